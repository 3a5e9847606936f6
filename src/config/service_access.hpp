#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

#include "config/settings.hpp"

// Root can read anything, so a check with sudo would pass where the service then fails.
namespace pego {

// For each file of `settings` that the services could not read, a sentence with the fix. Empty unless `path`, from
// which they were read, is in the services' folder.
std::vector<std::string> advice_on_file_access(const Settings& settings, const std::filesystem::path& path);

struct ServiceAccount {
    uid_t gateway;  // the notifier and the page get a new user at each start
    gid_t group;
};

// The same for any account and any folder.
std::vector<std::string> files_hidden_from(ServiceAccount account, const Settings& settings,
                                           const std::filesystem::path& path);

}  // namespace pego
