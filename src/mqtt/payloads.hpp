#pragma once

#include <span>

#include "config/settings.hpp"
#include "engine/stats.hpp"
#include "engine/update.hpp"
#include "events/memory.hpp"
#include "journal/journal.hpp"
#include "support/json.hpp"

namespace pego {

struct Warning {
    std::string key;
    std::string text;

    bool operator==(const Warning&) const = default;
};

// Each trouble is empty if there is none.
struct GatewayHealth {
    JournalStatus journal;
    std::string broker_trouble;
    std::string clock_trouble;
};

// The values of the points in a topic, in the profile's order.
std::vector<Value> values_in(Topic topic, const Profile& profile, const Registers& registers);

// The state or the parameters, from values_in().
Json values_payload(Topic topic, const Profile& profile, std::span<const Value> values, std::optional<WallTime> time);
// An alarm that cannot be read is null, unless it was standing: then it stands until it is seen to end.
Json alarms_payload(const Profile& profile, std::span<const Value> values, std::span<const StandingAlarm> standing,
                    std::optional<WallTime> time);

Json info_payload(const DeviceSettings& device, const Identified& identified, const Registers& registers,
                  std::span<const Warning> warnings);
Json result_payload(const CommandResult& result);

Json bridge_info_payload(const Settings& settings, const std::map<std::string, Identified>& identified);
Json stats_payload(std::span<const BusStats> buses, const GatewayHealth& health, Duration uptime, WallTime time);

}  // namespace pego
