#pragma once

#include <map>
#include <optional>
#include <string>

#include "support/time.hpp"

namespace pego {

// Turns a thousand like failures into a few log lines: the first at once, then ever more rarely.
class LogThrottle {
public:
    // `message`, with a count of those held back, if it is time to log about `subject` again.
    std::optional<std::string> admit(const std::string& subject, const std::string& message, Instant now);
    std::optional<std::string> admit(const std::string& message, Instant now) {
        return admit(message, message, now);
    }

private:
    struct History {
        Instant quiet_until;
        Instant last_seen;
        Duration pause;
        long long held_back = 0;
    };
    std::map<std::string, History> subjects_;
};

}  // namespace pego
