#include "record/record_settings.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "base/toml/paths.hpp"
#include "record/schema.hpp"

namespace pego {
namespace {

// The earliest time there is, for a journal that cannot be seen.
std::filesystem::file_time_type last_written(const std::filesystem::path& journal) {
    std::error_code unknown;
    return std::max(last_write_time(journal, unknown), last_write_time(wal_file_of(journal), unknown));
}

std::filesystem::path journal_of_the_service(const JournalSettings& journal) {
    return "/var/lib/pego2mqtt" / journal.file.filename();
}

}  // namespace

JournalSettings read_journal_section(SettingsFile& file) {
    const TomlTable table = file.root().table("journal");
    JournalSettings journal;
    journal.enabled = table.boolean("enabled").value_or(true);
    const std::filesystem::path directory = read_path(table, "directory", file.folder());
    // Named after the base topic, so that two gateways can share a directory.
    journal.file = (directory.empty() ? default_state_directory() : directory) /
                   (slug(file.common().mqtt.base_topic) + ".sqlite3");
    journal.directory_is_chosen = !directory.empty() || !service_state_directory().empty();
    journal.is_of_the_service = !journal.directory_is_chosen && is_the_services_file(file.path());
    journal.interval = table.duration("interval", 1s, 1h).value_or(journal.interval);
    if (journal.interval % 1s != 0s || 1h % journal.interval != 0s) {
        table.reject("interval",
                     R"(interval must divide an hour into whole seconds, as "1min", "5min" and "15min" do.)");
    }
    journal.retention = table.duration("retention", 24h, 36500 * 24h).value_or(journal.retention);
    return journal;
}

BackupSettings read_backup_section(SettingsFile& file) {
    const TomlTable table = file.root().table("backup");
    BackupSettings backup{read_path(table, "directory", file.folder())};
    backup.keep = table.integer("keep", 1, 1000).value_or(backup.keep);
    if (file.root().kind("backup") == TomlKind::table && backup.directory.empty()) {
        table.reject("directory", R"([backup] needs a directory, such as directory = "/mnt/backup".)");
    }
    if (const std::string typed{
            trim(table.kind("directory") == TomlKind::text ? table.text("directory").value_or("") : "")};
        typed.starts_with('~') || typed.starts_with("//") || typed.starts_with('\\') ||
        typed.find(':') != std::string::npos) {
        table.reject(
            "directory",
            R"(directory must be a folder of this machine, written out, such as "/mnt/backup". Mount a share there first.)");
    }
    backup.mails_reports = std::ranges::any_of(file.unchecked_root().table("notify").tables("to"), [](TomlTable each) {
        return each.has("reports") && each.boolean("enabled") != false;
    });
    return backup;
}

Catalog read_profiles_section(SettingsFile& file) {
    Catalog catalog;
    if (const auto directory = read_path(file.root().table("profiles"), "directory", file.folder());
        !directory.empty()) {
        file.attempt([&] { catalog.add_directory(directory); });
    }
    return catalog;
}

RecordSettings read_record_settings(const SettingsText& text) {
    SettingsFile file{text, {"journal", "profiles"}};
    RecordSettings settings{file.common(), read_profiles_section(file), read_journal_section(file), file.room_names()};
    file.finish();
    return settings;
}

std::filesystem::path journal_to_restore_into(const JournalSettings& journal) {
    return journal.is_of_the_service ? journal_of_the_service(journal) : journal.file;
}

std::filesystem::path find_journal(const JournalSettings& journal) {
    auto of_the_service = journal_of_the_service(journal);
    std::error_code error;
    if (exists(journal.file, error)) {
        // A trial run by hand leaves a journal in the user's own folder, which must not hide the service's for good.
        const bool is_stale = journal.is_of_the_service && last_written(of_the_service) > last_written(journal.file);
        return is_stale ? of_the_service : journal.file;
    }
    if (!journal.directory_is_chosen && (exists(of_the_service, error) || error)) {
        return of_the_service;
    }
    throw std::runtime_error{
        fmt::format("There is no journal at {}. Has the daemon run with these settings? If it keeps "
                    "the journal elsewhere, set [journal] directory.",
                    journal.file.string())};
}

}  // namespace pego
