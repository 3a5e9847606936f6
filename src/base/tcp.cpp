#include "base/tcp.hpp"

#include <fmt/format.h>
#include <netdb.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <memory>
#include <stdexcept>

#include "base/text.hpp"

namespace pego {
namespace {

constexpr Duration connect_timeout = 3s;

// Returns 0 or an errno value.
int connect_socket(int fd, const addrinfo& address) {
    if (::connect(fd, address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS) {
        return errno;
    }
    if (wait_for(fd, POLLOUT, steady_now() + connect_timeout) == 0) {
        return ETIMEDOUT;
    }
    int error = 0;
    socklen_t size = sizeof error;
    return ::getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

}  // namespace

std::string to_text(const HostAndPort& server) {
    return fmt::format("{}:{}", contains(server.host, ':') ? "[" + server.host + "]" : server.host, server.port);
}

std::optional<HostAndPort> parse_host_and_port(std::string_view url, std::optional<int> default_port) {
    const auto scheme_end = url.find("://");
    if (scheme_end == std::string_view::npos) {
        return std::nullopt;
    }
    std::string_view rest = url.substr(scheme_end + 3);
    if (rest.ends_with('/')) {
        rest.remove_suffix(1);
    }
    const bool bracketed = rest.starts_with('[');
    const auto host_end = bracketed ? rest.find(']') : std::min(rest.find(':'), rest.size());
    if (host_end == std::string_view::npos) {
        return std::nullopt;
    }
    const std::string_view host = bracketed ? rest.substr(1, host_end - 1) : rest.substr(0, host_end);
    const std::string_view port = rest.substr(host_end + (bracketed ? 1 : 0));
    std::optional<int> number = port.empty() ? default_port : std::nullopt;
    if (port.size() > 1 && port.size() <= 6 && has_shape(port, std::string_view{":00000"}.substr(0, port.size()))) {
        number = digits_at(port, 1, 5);
    }
    if (host.empty() || host.find_first_of("/@ ?#") != std::string_view::npos || !number || *number < 1 ||
        *number > 0xFFFF) {
        return std::nullopt;
    }
    return HostAndPort{std::string{host}, *number};
}

bool is_loopback(std::string_view host) {
    return host == "localhost" || host == "::1" ||
           (host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string_view::npos);
}

Descriptor connect_tcp(const HostAndPort& server) {
    const addrinfo wanted{.ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = ::getaddrinfo(server.host.c_str(), std::to_string(server.port).c_str(), &wanted, &found)) {
        throw std::runtime_error{fmt::format("cannot find the host {}: {}.", server.host, ::gai_strerror(error))};
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> addresses{found, ::freeaddrinfo};
    int error = 0;
    for (const addrinfo* address = found; address; address = address->ai_next) {
        Descriptor socket{::socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)};
        error = socket ? connect_socket(socket.get(), *address) : errno;
        if (error == 0) {
            return socket;
        }
    }
    throw std::runtime_error{
        fmt::format("cannot connect to {} port {}: {}.", server.host, server.port, system_message(error))};
}

std::string host_name() {
    std::array<char, 256> buffer{};
    ::gethostname(buffer.data(), buffer.size() - 1);
    return lowercase(buffer.data());
}

}  // namespace pego
