#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "support/time.hpp"
#include "support/value.hpp"

namespace pego {

struct StandingAlarm {
    std::string key;
    std::string code;
    std::string text;
    std::string severity;
    WallTime since;
    std::optional<double> peak;
    std::optional<Instant> began;  // if in this run; then its duration is immune to clock changes
};

// What was last known of a device. It outlives a restart, so that only real news becomes an event.
struct Memory {
    std::string model;
    bool offline = false;
    std::vector<StandingAlarm> alarms;
    std::map<std::string, Value> settings;
};

std::string serialize(const Memory& memory);
// What cannot be understood gives an empty memory.
Memory parse_memory(const std::string& text);

}  // namespace pego
