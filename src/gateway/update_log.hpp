#pragma once

#include <map>

#include "mqtt/payloads.hpp"
#include "support/log_throttle.hpp"

namespace pego {

// Tells the log what happens on the buses, in few lines however often it happens.
class UpdateLog {
public:
    void log(const Update& update);
    void log(const Event& event);
    // Each warning once, for as long as it lasts.
    void log(const std::string& device, const std::vector<Warning>& warnings);
    // Call it now and then.
    void catch_up(Instant now);

private:
    LogThrottle throttle_;
    std::map<std::string, std::vector<Warning>> warnings_;
};

}  // namespace pego
