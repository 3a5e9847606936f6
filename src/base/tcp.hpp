#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/descriptor.hpp"

namespace pego {

struct HostAndPort {
    std::string host;
    int port = 0;
};

// "host:port" or "[::1]:port"
std::string to_text(const HostAndPort& server);

// The host and port of "scheme://host:port" or "scheme://[::1]:port". Without `default_port`, a port is
// required.
std::optional<HostAndPort> parse_host_and_port(std::string_view url, std::optional<int> default_port);

// Whether `host`, in lower case, is a name or an address of the loopback interface.
bool is_loopback(std::string_view host);

// A connected, non-blocking socket. Throws std::runtime_error with the cause.
Descriptor connect_tcp(const HostAndPort& server);

// This machine's own, in lower case.
std::string host_name();

}  // namespace pego
