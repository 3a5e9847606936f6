#include "cli/record.hpp"

#include <fmt/format.h>

#include "cli/output_file.hpp"
#include "config/settings_reader.hpp"
#include "support/error.hpp"

namespace pego {
namespace {

// The service gets its state folder from systemd, which a person at the shell does not.
std::filesystem::path find_journal(const JournalSettings& journal) {
    auto of_the_service = std::filesystem::path{"/var/lib/pego2mqtt"} / journal.file.filename();
    std::error_code error;
    if (exists(journal.file, error)) {
        return journal.file;
    }
    if (!journal.directory_is_chosen && (exists(of_the_service, error) || error)) {
        return of_the_service;
    }
    throw std::runtime_error{
        fmt::format("There is no journal at {}. Has the daemon run with these settings? If it keeps "
                    "the journal elsewhere, set [journal] directory.",
                    journal.file.string())};
}

}  // namespace

void write_from_record(const RecordOptions& options, DayRange default_days,
                       const std::function<void(const Archive&, const Selection&, std::ostream&)>& write) {
    const Settings settings = read_settings(options.config);
    const auto last = options.to.empty() ? default_days.last : parse_days(options.to, "--to").last;
    const auto usual_first = std::max(std::chrono::local_days{}, last - (default_days.last - default_days.first));
    const DayRange days{options.from.empty() ? usual_first : parse_days(options.from, "--from").first, last};
    if (days.first > days.last) {
        throw InputError{fmt::format("--from, {}, is after --to, {}.", format_day(days.first), format_day(days.last))};
    }
    require_new_file(options.output);

    const std::filesystem::path file = find_journal(settings.journal);
    try {
        const Archive archive{file};
        const Selection selection{choose_devices(settings, archive, options.devices), days};
        write_output(options.output, [&](std::ostream& out) { write(archive, selection, out); });
    } catch (const DatabaseError& error) {
        throw std::runtime_error{fmt::format("The journal {} cannot be read: {}.", file.string(), error.what())};
    }
}

}  // namespace pego
