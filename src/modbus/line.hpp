#pragma once

#include <memory>

#include "modbus/line_settings.hpp"
#include "modbus/port.hpp"

namespace pego {

// One open line, carrying one transaction at a time. After a LineError, open a new one.
class Line {
public:
    explicit Line(LineSettings settings);

    // Waits until the line has been silent for long enough, discarding what comes meanwhile.
    void await_silence();
    Reply exchange(const Request& request);

    // Whether the adapter is known to hear its own requests.
    bool echoes() const { return echoes_; }

private:
    template <typename Reader>
    Reply transact(const Request& request, const Bytes& frame, Reader& reader);
    Bytes receive(Instant deadline);
    void learn_echo(bool seen, const Request& request, const Reply& reply);

    LineSettings settings_;
    Transport transport_;
    std::unique_ptr<Port> port_;
    Instant last_byte_;
    bool echoes_;
    bool doubted_echo_ = false;
    std::uint16_t transaction_ = 0;
};

// How long an exchange occupies the line when the device answers at once, both gaps included.
Duration exchange_time(const LineSettings& line, const Operation& operation);

}  // namespace pego
