#include "web/users/users_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "base/descriptor.hpp"
#include "base/json_fields.hpp"
#include "base/replace_file.hpp"
#include "base/stored_file.hpp"

namespace pego {
namespace {

// Held until it is closed.
Descriptor lock_folder(const std::filesystem::path& path) {
    std::error_code error;
    if (create_directories(path, error)) {
        permissions(path, std::filesystem::perms::owner_all, error);
    }
    Descriptor folder{::open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)};
    if (!folder || ::flock(folder.get(), LOCK_EX) != 0) {
        throw FileFailure(path, "opened", error ? error.value() : errno);
    }
    return folder;
}

}  // namespace

UserList read_users(const std::filesystem::path& file) {
    const auto text = read_stored(file);
    if (!text) {
        return {};
    }
    const Json json = parse_object(*text).value_or(Json::object());
    const JsonFields fields{json};
    if (fields.integer("version") > users_format_version) {
        throw std::runtime_error{fmt::format("{} is from a later release. Upgrade pego2mqtt.", file.string())};
    }
    std::vector<User> users;
    for (const JsonFields& each : fields.objects("users")) {
        users.push_back({each.text("name"), each.text("role"), each.text("secret")});
    }
    const auto is_whole = [](const User& user) {
        return !user.name.empty() && user.right() != Right::none && !user.secret.empty();
    };
    if (fields.integer("version") != users_format_version || !fields.raw("users").is_array() ||
        !std::ranges::all_of(users, is_whole)) {
        throw std::runtime_error{
            fmt::format("{} is damaged. Put back a copy, or delete it and add the users again.", file.string())};
    }
    return UserList{std::move(users)};
}

void change_users(const std::filesystem::path& file, const std::function<void(UserList&)>& change) {
    const Descriptor lock = lock_folder(file.parent_path());
    UserList users = read_users(file);
    change(users);
    Json json{{"version", users_format_version}, {"users", Json::array()}};
    for (const User& user : users.all()) {
        json["users"].push_back({{"name", user.name}, {"role", user.role}, {"secret", user.secret}});
    }
    if (const std::error_code error = replace_private_file(file, dump(json, 2) + "\n")) {
        throw FileFailure(file, "written", error.value());
    }
}

}  // namespace pego
