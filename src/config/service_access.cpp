#include "config/service_access.hpp"

#include <fmt/format.h>
#include <pwd.h>
#include <sys/stat.h>

#include <optional>
#include <set>

namespace pego {
namespace {

std::set<std::filesystem::path> files_named_in(const Settings& settings) {
    const MqttSettings& mqtt = settings.mqtt;
    std::set<std::filesystem::path> files{mqtt.password_file, mqtt.ca_file, mqtt.cert_file, mqtt.key_file};
    const auto add = [&](const Secret& secret) {
        files.insert(secret.source == Secret::Source::file ? secret.text : "");
    };
    if (settings.notify) {
        add(settings.notify->heartbeat_url);
        for (const RecipientSettings& each : settings.notify->recipients) {
            std::ranges::for_each(std::array{each.url, each.token, each.topic, each.acknowledge_token}, add);
            files.insert(each.ca_file);
        }
    }
    if (settings.web) {
        add(settings.web->password);
        files.insert({settings.web->cert_file, settings.web->key_file});
    }
    files.erase("");
    return files;
}

struct Reader {
    std::optional<uid_t> user;
    gid_t group;

    // `right` is as others have it: S_IROTH or S_IXOTH.
    bool lacks(mode_t right, const std::filesystem::path& path) const {
        struct stat facts{};
        if (::stat(path.c_str(), &facts) != 0) {
            return false;
        }
        const unsigned unless_owner = facts.st_gid == group ? 3 : 0;
        return (facts.st_mode & right << (facts.st_uid == user ? 6 : unless_owner)) == 0;
    }
};

// Empty if the file can be read, or is missing: reading it reports that.
std::string advice_on(const std::filesystem::path& named, Reader reader) {
    std::error_code missing;
    const std::filesystem::path file = canonical(named, missing);
    for (auto folder = file.parent_path(); folder.has_relative_path(); folder = folder.parent_path()) {
        // The services' sandbox hides these, whatever their modes.
        if (folder == "/home" || folder == "/root" || reader.lacks(S_IXOTH, folder)) {
            return fmt::format("The service cannot read {}, since {} is closed to it. Copy the file to /etc/pego2mqtt.",
                               named.string(), folder.string());
        }
    }
    return reader.lacks(S_IROTH, file)
               ? fmt::format("The service cannot read {0}. Run: sudo chgrp pego2mqtt {0} && sudo chmod 640 {0}",
                             named.string())
               : "";
}

}  // namespace

std::vector<std::string> files_hidden_from(ServiceAccount account, const Settings& settings,
                                           const std::filesystem::path& path) {
    const Reader reader{settings.notify || settings.web ? std::nullopt : std::optional{account.gateway}, account.group};
    std::set<std::filesystem::path> files = files_named_in(settings);
    files.insert(path);
    std::vector<std::string> advice;
    for (const std::filesystem::path& file : files) {
        if (std::string sentence = advice_on(file, reader); !sentence.empty()) {
            advice.push_back(std::move(sentence));
        }
    }
    return advice;
}

std::vector<std::string> advice_on_file_access(const Settings& settings, const std::filesystem::path& path) {
    const bool is_the_services = absolute(path).lexically_normal().parent_path() == "/etc/pego2mqtt";
    const passwd* service = is_the_services ? ::getpwnam("pego2mqtt") : nullptr;
    return service ? files_hidden_from({service->pw_uid, service->pw_gid}, settings, path) : std::vector<std::string>{};
}

}  // namespace pego
