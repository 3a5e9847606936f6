#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "events/calendar.hpp"
#include "support/value.hpp"

namespace pego {

struct StandingAlarm {
    std::string key;
    std::string code;
    std::string text;
    std::string severity;
    Onset since;
    std::optional<double> peak;
};

// What was last known of a device. It outlives a restart, so that only real news becomes an event.
struct Memory {
    std::string model;
    bool offline = false;
    std::optional<Onset> offline_since;
    std::vector<StandingAlarm> alarms;
    std::map<std::string, Value> settings;
    std::map<std::string, Value> commanded;  // written, and not yet seen to have taken effect or failed
};

// Returns whether anything in it was of that era.
bool redate(Memory& memory, const Redating& redating);

std::string serialize(const Memory& memory);
// What cannot be understood gives an empty memory.
Memory parse_memory(const std::string& text);

}  // namespace pego
