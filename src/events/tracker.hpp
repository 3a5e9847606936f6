#pragma once

#include <map>
#include <set>
#include <vector>

#include "config/settings.hpp"
#include "domain/update.hpp"
#include "events/event.hpp"
#include "events/memory.hpp"
#include "interface/event_payload.hpp"

namespace pego {

// Compares each update of one device with what was known before, and tells the difference as events.
class Tracker {
public:
    Tracker(const DeviceSettings& device, const Calendar& calendar, EventIds& ids);

    // Takes what the last run knew. If the disk is late with that, it tells what has changed in between.
    std::vector<Event> recall(const Memory& stored, const Now& now);
    std::vector<Event> observe(const Update& update);
    void redate(const Redating& redating);

    const Memory& memory() const { return memory_; }
    // Whether the memory has changed since take_changed() was last called.
    bool has_changed() const { return changed_; }
    bool take_changed() { return std::exchange(changed_, false); }

private:
    struct Expectation {
        std::shared_ptr<const Origin> origin;
        const Point* point;
        Instant until;
        bool under_way = true;  // whatever the device makes of the value now, the command caused it
    };

    // What was seen before recall().
    struct FirstSight {
        std::map<std::string, Value> settings;
        std::set<std::string> alarms_off;
        std::set<std::string> alarms_cleared;
        bool online = false;
        bool told_online = false;
    };

    void recall_alarms(const Memory& stored, const FirstSight& seen, const Now& now);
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
    void announce_online(const std::optional<Onset>& offline_since, const Now& now);
    void announce_change(const Point& point, const Value& old, const Value& value, bool by_command, const Now& now);
    void compare_setting(const Point& point, const Value& value, const Now& now);
    void emit(EventPayload event, const Now& now);

    const DeviceSettings* device_;
    const Calendar* calendar_;
    EventIds* ids_;
    const Profile* profile_ = nullptr;
    std::optional<FirstSight> first_sight_ = FirstSight{};
    Memory memory_;
    bool changed_ = false;
    std::map<std::string, Expectation> expected_;
    std::vector<Event> events_;
};

}  // namespace pego
