#include "gateway/settings/page_url.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include <array>
#include <cstring>
#include <span>

#include "base/tcp.hpp"
#include "base/text.hpp"

namespace pego {
namespace {

// Home Assistant drops every entity of a device whose link it cannot read, so this is strict.
bool is_plain_web_address(std::string_view url) {
    if (!url.starts_with("http://") && !url.starts_with("https://")) {
        return false;
    }
    const std::size_t path = std::min(url.find('/', url.find("://") + 3), url.size());
    const auto server = parse_host_and_port(url.substr(0, path), 80);
    if (!server) {
        return false;
    }
    const auto has_only = [](std::string_view text, const std::string& signs) {
        return lowercase(text).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789" + signs) == std::string::npos;
    };
    in6_addr ignored{};
    return has_only(url.substr(path), "/._~%-") &&
           (contains(url, '[') ? ::inet_pton(AF_INET6, server->host.c_str(), &ignored) == 1
                               : has_only(server->host, "._-"));
}

// Empty in a container, whose address is not the one that people reach. The service's sandbox forbids getifaddrs().
std::string address_on_the_network() {
    std::error_code ignored;
    if (std::filesystem::exists("/.dockerenv", ignored) || std::filesystem::exists("/run/.containerenv", ignored)) {
        return "";
    }
    const Descriptor socket{::socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)};
    std::array<ifreq, 32> interfaces{};
    ifconf list{};
    list.ifc_len = sizeof interfaces;
    list.ifc_req = interfaces.data();
    if (!socket || ::ioctl(socket.get(), SIOCGIFCONF, &list) != 0) {
        return "";
    }
    for (ifreq& each : std::span{interfaces}.first(static_cast<std::size_t>(list.ifc_len) / sizeof(ifreq))) {
        sockaddr_in address{};
        std::memcpy(&address, &each.ifr_addr, sizeof address);
        std::array<char, INET_ADDRSTRLEN> text{};
        if (::ioctl(socket.get(), SIOCGIFFLAGS, &each) == 0 &&
            (each.ifr_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING &&
            ::inet_ntop(AF_INET, &address.sin_addr, text.data(), text.size())) {
            return text.data();
        }
    }
    return "";
}

// A mistake under [web] is the page's to report.
std::string implied_page_url(const TomlTable& web) {
    const std::string listen = lowercase(trim(web.scalar("listen").value_or("")));
    auto server = parse_host_and_port("http://" + listen, 8080);
    const bool is_bare_port = listen.find_first_not_of("0123456789") == std::string::npos;
    if (!server || is_bare_port || is_loopback(server->host)) {
        return "";
    }
    if (const std::vector<std::string> hosts = web.texts("hosts"); !hosts.empty()) {
        server->host = trim(hosts.front());
    } else if (server->host == "0.0.0.0" || server->host == "::") {
        server->host = address_on_the_network();
    }
    const std::string url = fmt::format("{}://{}/", web.has("cert_file") ? "https" : "http", to_text(*server));
    return is_plain_web_address(url) ? url : "";
}

}  // namespace

std::string read_page_url(SettingsFile& file) {
    const TomlTable table = file.root().table("homeassistant");
    const auto typed = table.text("page_url");
    if (!typed) {
        return implied_page_url(file.unchecked_root().table("web"));
    }
    std::string url{trim(*typed)};
    if (const std::size_t scheme_end = url.find("://"); scheme_end != std::string::npos) {
        url.replace(0, scheme_end, lowercase(url.substr(0, scheme_end)));
    }
    if (!url.empty() && !is_plain_web_address(url)) {
        // It is not quoted, since it may hold a password.
        table.reject("page_url", R"(page_url must be an address such as "https://cold.example.org", with no login, )"
                                 R"(space, ? or #; or "" for no link.)");
    }
    return url.empty() || url.ends_with('/') ? url : url + "/";
}

}  // namespace pego
