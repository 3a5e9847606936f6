#include "modbus/line.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "modbus/reply_reader.hpp"
#include "support/descriptor.hpp"

namespace pego {
namespace {

void log_frame(const LineSettings& line, std::string_view direction, const Bytes& bytes) {
    static const bool wanted = spdlog::should_log(spdlog::level::debug);
    if (wanted) {
        spdlog::debug("{} {} {:02X}", line.port, direction, fmt::join(bytes, " "));
    }
}

}  // namespace

Duration exchange_time(const LineSettings& line, const Operation& operation) {
    const std::size_t request_size = request_message({.operation = operation}).size() + crc_size;
    return line.wire_time(request_size + usual_reply_size(operation)) + 2 * line.frame_gap();
}

Line::Line(LineSettings settings)
    : settings_{std::move(settings)},
      transport_{settings_.transport()},
      port_{transport_ == Transport::serial ? open_serial_port(settings_) : open_tcp_port(settings_)},
      last_byte_{steady_now()},
      echoes_{settings_.echo} {}

void Line::await_silence() {
    // A Modbus TCP gateway keeps the silence on its own side.
    const Duration gap = transport_ == Transport::modbus_tcp ? 0s : settings_.frame_gap();
    // A line that never falls silent must not hang the bus.
    const Instant patience_over = steady_now() + settings_.timeout;
    while (!receive(last_byte_ + gap).empty() && steady_now() < patience_over) {
    }
}

Reply Line::exchange(const Request& request) {
    await_silence();
    if (transport_ == Transport::modbus_tcp) {
        TcpReplyReader reader{request, ++transaction_};
        return transact(request, reader.request_frame(), reader);
    }
    RtuReplyReader reader{request, echoes_};
    Reply reply = transact(request, with_crc(request_message(request)), reader);
    learn_echo(reader.saw_echo(), request, reply);
    return reply;
}

template <typename Reader>
Reply Line::transact(const Request& request, const Bytes& frame, Reader& reader) {
    log_frame(settings_, "->", frame);
    port_->send(frame);
    // Sending returns before the first bit has left: at 300 baud the request alone takes a quarter second.
    last_byte_ = steady_now() + settings_.wire_time(frame.size());
    const Instant deadline =
        last_byte_ + settings_.frame_gap() + request.timeout + settings_.wire_time(usual_reply_size(request.operation));
    do {
        if (auto reply = reader.feed(receive(deadline))) {
            return *reply;
        }
    } while (steady_now() < deadline);
    return reader.give_up();
}

Bytes Line::receive(Instant deadline) {
    while (const int events = wait_for(port_->descriptor(), POLLIN, deadline)) {
        std::array<std::uint8_t, longest_frame> buffer{};
        const auto count = ::read(port_->descriptor(), buffer.data(), buffer.size());
        if (count > 0) {
            last_byte_ = steady_now();
            Bytes bytes(buffer.begin(), buffer.begin() + count);
            log_frame(settings_, "<-", bytes);
            return bytes;
        }
        if (count < 0 && errno != EAGAIN && errno != EINTR) {
            throw LineError{fmt::format("cannot read: {}.", system_message(errno))};
        }
        // On a serial port, reading nothing is not the end; a hang-up is.
        if (count == 0 && transport_ != Transport::serial) {
            throw LineError{"the server closed the connection."};
        }
        if ((events & (POLLHUP | POLLERR | POLLNVAL)) != 0) {
            throw LineError{"the port has gone away. Was the adapter unplugged?"};
        }
        if (steady_now() >= deadline) {
            break;
        }
    }
    return {};
}

// Once seen, an echo is always expected: forgetting it would let a write confirm itself.
void Line::learn_echo(bool seen, const Request& request, const Reply& reply) {
    if (seen && !echoes_) {
        echoes_ = true;
        spdlog::warn("{}: the adapter hears its own requests. Set echo = true for this bus.", settings_.port);
    }
    const bool read_answered =
        std::holds_alternative<ReadRegisters>(request.operation) && std::holds_alternative<Words>(reply);
    if (!seen && echoes_ && read_answered && !std::exchange(doubted_echo_, true)) {
        spdlog::warn(
            "{}: an echo was expected, but a reply came without one. If the adapter does not echo, no "
            "write can be confirmed: set echo = false.",
            settings_.port);
    }
}

}  // namespace pego
