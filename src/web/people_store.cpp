#include "web/people_store.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>
#include <sys/stat.h>

#include "base/replace_file.hpp"
#include "base/stored_file.hpp"
#include "web/users/users_file.hpp"

namespace pego::web {
namespace {

// The kernel answers this from memory, so it can be asked before every request.
std::string version_of(const std::filesystem::path& file) {
    struct stat facts{};
    return ::stat(file.c_str(), &facts) != 0
               ? std::to_string(errno)
               : fmt::format("{} {} {}.{}", facts.st_ino, facts.st_size, facts.st_ctim.tv_sec, facts.st_ctim.tv_nsec);
}

}  // namespace

// Two pages may share a folder, and so their users.
PeopleStore::PeopleStore(const WebSettings& settings)
    : users_file_{settings.users_file()},
      sessions_file_{settings.directory / fmt::format("sessions-{}.json", settings.listen.port)} {
    refresh();
}

void PeopleStore::refresh() {
    const std::string version = version_of(users_file_);
    if (std::exchange(version_read_, version) == version && trouble_.empty()) {
        return;
    }
    try {
        users_ = read_users(users_file_);
        trouble_.clear();
    } catch (const std::runtime_error& error) {
        users_ = {};
        if (std::exchange(trouble_, error.what()) != error.what()) {
            spdlog::error("No user can sign in: {}", trouble_);
        }
    }
}

std::string PeopleStore::read_sessions() const {
    try {
        return read_stored(sessions_file_).value_or("");
    } catch (const std::runtime_error& error) {
        spdlog::warn("Everybody must sign in again: {}", error.what());
        return "";
    }
}

void PeopleStore::save_sessions(std::string stored) {
    unsaved_->post(std::move(stored));
    writer_.post([unsaved = unsaved_, file = sessions_file_] {
        const std::vector<std::string> versions = unsaved->take({});
        if (const std::error_code error = versions.empty() ? std::error_code{} : replace_file(file, versions.back())) {
            spdlog::warn("{} cannot be written: {}. A restart will end every session.", file.string(), error.message());
            // The old file would bring back a session that has been closed.
            std::error_code ignored;
            remove(file, ignored);
        }
    });
}

}  // namespace pego::web
