#include "base/url.hpp"

#include <algorithm>

#include "base/tcp.hpp"
#include "base/text.hpp"

namespace pego {

Url::Url(std::string_view text) {
    if (const std::size_t end = text.find("://"); end != std::string_view::npos) {
        scheme = text.substr(0, end);
        text.remove_prefix(end + 3);
    }
    const std::size_t path = std::min(text.find_first_of("/?#"), text.size());
    rest = text.substr(path);
    server = text.substr(0, path);
    if (const std::size_t at = server.rfind('@'); at != std::string::npos) {
        login = server.substr(0, at);
        server.erase(0, at + 1);
    }
}

bool Url::is_local() const {
    const std::string host = lowercase(parse_host_and_port("any://" + server, 1).value_or(HostAndPort{}).host);
    return is_loopback(host) || host == "::" || host == "0.0.0.0";
}

}  // namespace pego
