#pragma once

#include <map>
#include <vector>

#include "config/settings.hpp"
#include "engine/update.hpp"
#include "events/event.hpp"
#include "events/memory.hpp"
#include "support/json.hpp"

namespace pego {

// Compares each update of one device with what was known before, and tells the difference as events.
class Tracker {
public:
    Tracker(const DeviceSettings& device, Memory memory, EventIds& ids);

    std::vector<Event> observe(const Update& update);

    const Memory& memory() const { return memory_; }
    // Whether the memory has changed since this was last asked.
    bool take_changed() { return std::exchange(changed_, false); }

private:
    struct Expectation {
        std::shared_ptr<const Origin> origin;
        const Point* point;
        Value value;
        Instant until;
        bool under_way = true;  // whatever the device makes of the value now, the command caused it
    };

    void on(const Identified& identified, const Now& now);
    void on(const PresenceChanged& change, const Now& now);
    void on(const Reading& reading, const Now& now);
    void on(const Writing& writing, const Now& now);
    void on(const CommandResult& result, const Now& now);
    void on(const HoldEnded& ended, const Now& now);
    void on(const Notice& /*notice*/, const Now& /*now*/) {}

    void compare_alarms(const Reading& reading, const Now& now);
    void follow_peak(StandingAlarm& alarm, const Reading& reading);
    void announce_cleared(const StandingAlarm& alarm, const Now& now);
    void compare_setting(const Point& point, const Value& value, const Now& now);
    void emit(std::string_view type, const std::string& text, const Json& details, const Now& now);

    const DeviceSettings* device_;
    EventIds* ids_;
    Memory memory_;
    bool changed_ = false;
    std::map<std::string, Expectation> expected_;
    std::vector<Event> events_;
};

}  // namespace pego
