#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "support/tcp.hpp"
#include "support/time.hpp"

namespace pego {

enum class Parity { none, even, odd };
enum class Transport { serial, rtu_over_tcp, modbus_tcp };

inline const std::vector<std::string> parity_names{"none", "even", "odd"};
// Those of the manuals, likeliest first.
inline constexpr std::array baud_rates{9600, 19200, 38400, 4800, 14400, 2400, 1200, 600, 300};

inline constexpr Duration longest_frame_gap = 1s;

// How to reach one RS-485 line. Behind a device server, baud and parity describe the far side.
struct LineSettings {
    std::string port;
    int baud = 9600;
    Parity parity = Parity::none;
    Duration timeout = 500ms;
    bool echo = false;
    bool rs485 = false;
    Duration frame_gap{};  // a longer silence than the devices need, for repeaters and slow drivers

    Transport transport() const;
    Duration wire_time(std::size_t bytes) const;
    // The silence that the devices need between frames.
    Duration least_gap() const;
    Duration gap_before_request() const;
};

// The server of a tcp:// or modbus-tcp:// line.
std::optional<HostAndPort> server_of(const LineSettings& line);

// What is wrong with `line.port` as written, with the fix; empty if nothing.
std::string port_mistake(const LineSettings& line);

// For a network line on which nothing has ever answered: the other scheme may be the right one. Else empty.
std::string scheme_advice(const LineSettings& line);

// "9600 8N1"
std::string describe(const LineSettings& line);
const std::string& name_of(Parity parity);
char letter_of(Parity parity);
// "none", "E", "Odd"
std::optional<Parity> parse_parity(std::string_view text);

}  // namespace pego
