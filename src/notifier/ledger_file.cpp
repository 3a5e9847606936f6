#include "notifier/ledger_file.hpp"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/random.hpp"
#include "base/replace_file.hpp"
#include "base/stored_file.hpp"

namespace pego::notify {
namespace {

constexpr Duration longest_write = 20s;

// A notifier that nobody visits must go on with a new ledger, and not overwrite the old.
void set_aside(const std::filesystem::path& path, const std::string& why) {
    std::error_code error;
    rename(path, path.string() + ".damaged", error);
    spdlog::error("{} {}Whatever stands is told again.", why, error ? "" : "It has been set aside. ");
}

}  // namespace

LedgerFile::LedgerFile(const NotifySettings& settings) : settings_{&settings} {
    std::error_code ignored;
    create_directories(settings.ledger_file.parent_path(), ignored);
    lock_ = Descriptor{::open((settings.ledger_file.string() + ".lock").c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0600)};
    if (lock_ && ::flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw std::runtime_error{
            fmt::format("Another notifier is using {}. Stop it, or give this one its own [notify] directory.",
                        settings.ledger_file.string())};
    }
}

Ledger LedgerFile::load(const Now& now) {
    const std::filesystem::path& path = settings_->ledger_file;
    try {
        if (const auto text = read_stored(path)) {
            if (auto ledger = parse_ledger(*text, *settings_, now)) {
                return std::move(*ledger);
            }
            set_aside(path, path.string() + " is damaged.");
        }
    } catch (const NewerLedger& newer) {
        is_off_limits_ = true;
        error_ = fmt::format("{} is left untouched: {}", path.string(), newer.what());
        spdlog::error("{}.", error_);
    } catch (const FileFailure& unreadable) {
        set_aside(path, fmt::format("{} cannot be read: {}.", path.string(), system_message(unreadable.cause())));
    }
    return {.id = random_token().substr(0, 8), .recipients = settings_->recipients.size(), .has_changed = true};
}

void LedgerFile::collect_result(Ledger& ledger, Duration patience) {
    if (!writing_.valid()) {
        return;
    }
    const bool is_done = writing_.wait_for(patience) == std::future_status::ready;
    if (!is_done && steady_now() - began_writing_ < longest_write) {
        return;
    }
    const std::string error = is_done ? writing_.get() : "the disk does not answer";
    if (std::exchange(error_, error) != error) {
        error.empty() ? spdlog::info("The ledger is stored again.")
                      : spdlog::error("The ledger cannot be stored: {}.", error);
    }
    ledger.has_changed = ledger.has_changed || !error.empty();
}

void LedgerFile::save(Ledger& ledger, const Now& now, Duration patience) {
    collect_result(ledger, error_.empty() ? patience : 0s);
    if (is_off_limits_ || !ledger.has_changed || writing_.valid() || (patience == 0s && now.instant < next_write_)) {
        return;
    }
    ledger.has_changed = false;
    const Instant began_making = steady_now();
    const auto result = std::make_shared<std::promise<std::string>>();
    writing_ = result->get_future();
    worker_.post([result, path = settings_->ledger_file, text = ledger_text(ledger, *settings_, now)] {
        const std::error_code error = replace_file(path, text);
        result->set_value(error ? path.string() + ": " + error.message() : "");
    });
    began_writing_ = steady_now();
    // A large ledger is written more rarely, so that it takes little of the processor and of an SD card's life.
    next_write_ = began_writing_ + std::max<Duration>(error_.empty() ? 1s : 10s, 200 * (began_writing_ - began_making));
    collect_result(ledger, patience);
}

}  // namespace pego::notify
