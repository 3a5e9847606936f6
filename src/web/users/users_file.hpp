#pragma once

#include <filesystem>
#include <functional>

#include "web/users/user_list.hpp"

// The file that the page and `pego2mqtt user` share. Each call throws std::runtime_error with the cause and the fix.
namespace pego {

inline constexpr int users_format_version = 1;

// Empty if there is no such file.
UserList read_users(const std::filesystem::path& file);
// Reads, changes and replaces it, while other writers wait. If `change` throws, the file stays as it was.
void change_users(const std::filesystem::path& file, const std::function<void(UserList&)>& change);

}  // namespace pego
