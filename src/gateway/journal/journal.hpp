#pragma once

#include <functional>
#include <map>
#include <set>

#include "base/state_log.hpp"
#include "contract/stamp.hpp"
#include "gateway/journal/audit.hpp"
#include "gateway/journal/journal_queue.hpp"
#include "gateway/journal/recorder.hpp"

namespace pego {

// What the machine says of its time.
struct ClockReading {
    Now now;
    bool is_synchronised = false;
};

// The journal as the gateway's main thread has it. It dates events and readings, and sees them to the disk with the
// rooms' memories. It does no I/O: the disk's work goes out as jobs.
class Journal {
public:
    // What the rooms must follow.
    struct News {
        bool has_just_recalled = false;

        std::vector<Redating> redatings;
        std::map<std::int64_t, std::optional<Event>> looked_up;
        bool has_new_id = false;
    };

    // The references must outlive it.
    Journal(const JournalSettings& settings, std::string boot_id, const Now& now, Stamps& stamps, StateLog& log);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;

    // Call it before each of the others, and so at least once a second.
    News read_clock(const ClockReading& clock);
    News take(DiskResult result);
    // Call both after any of the others, and at queue().work_due(). The events are stored, or cannot be.
    std::vector<Event> take_events_to_publish();
    std::optional<DiskJob> next_job();

    // For a room's tracker. `room` must outlive it.
    TrackerState state_for(const DeviceSettings& room) { return {room, calendar_, event_ids_}; }
    // Takes what is new in it. Returns its events.
    std::vector<EventPayload> keep(TrackerState& state);
    void record(const DeviceSettings& room, const Update& update);

    // Hands over what was last known of a room, once the disk has answered.
    std::optional<RoomMemory> claim_memory(const DeviceSettings& room, const std::set<std::string>& present_ids);
    // Keeps a room's memory for the day that it returns, or for its new id.
    void release_memory(const std::string& id, RoomMemory memory) { unclaimed_[id] = std::move(memory); }
    bool remembers_removed(const std::string& id) const { return unclaimed_.contains(id); }
    // Call it once each room of the settings has claimed its memory. Closes what stood in the others.
    std::vector<EventPayload> take_stock(const std::vector<const DeviceSettings*>& rooms);
    // Call it before the rooms follow the changes.
    void record_changes(const std::vector<SettingsChange>& changes, const std::string& by);
    // An earlier run has told the broker which journal it had.
    void compare_with_earlier(const std::string& journal_id);
    // Call it about twice a second. `rooms` is called only after a power cut. Returns what bridge/power_cut is to
    // become, if that has changed.
    std::optional<std::string> follow_power_cut(const std::function<std::vector<RoomOnReturn>()>& rooms,
                                                bool has_a_broker);
    // For the end: the interval under way goes to disk too.
    void close();

    // The interval that is not on disk yet. Nothing while the clock is wrong, since it could not be dated.
    IntervalRows open_interval() const { return clock_is_wrong() ? IntervalRows{} : recorder_.so_far(clock_.now); }

    JournalQueue& queue() { return queue_; }
    const JournalQueue& queue() const { return queue_; }
    JournalStatus status() const;
    // Empty until the disk has answered.
    const std::string& id() const { return id_; }
    bool follows_a_crash() const { return audit_.follows_a_crash(); }
    std::int64_t crashes() const { return audit_.crashes(); }
    // 0 if there has been none in this run.
    std::int64_t newest_event_id() const { return newest_event_id_; }
    bool clock_is_wrong() const { return calendar_.is_wrong(); }
    // Why the times that are given out now are wrong; empty unless they are known to be.
    std::string clock_trouble() const;

private:
    News recall(const StoredState& stored);
    void apply(const Calendar::Change& change, const Now& before);
    void add(const DatedEvent& event, const std::string& id);
    void add(IntervalRows rows);
    void keep_audit();
    void tell_loss(RecordLoss loss);
    void log_disk_trouble();
    Now dated(const Now& time) const { return {time.instant, calendar_.date(time.instant), time.utc_offset}; }

    const JournalSettings* settings_;
    Stamps* stamps_;
    StateLog* log_;
    ClockReading clock_;
    Calendar calendar_;
    EventIds event_ids_;
    Recorder recorder_;
    Onset newest_row_;  // of the last run
    JournalQueue queue_;
    Audit audit_{calendar_, event_ids_};
    std::map<std::string, RoomMemory> unclaimed_;  // by id
    // By room id: who has asked for the limits that the rooms are about to take on.
    std::map<std::string, std::string> limit_changers_;
    std::string id_;
    std::string earlier_id_;
    std::int64_t newest_event_id_ = 0;
    bool has_recalled_ = false;
    bool is_new_ = false;
    bool has_told_a_loss_ = false;
    std::string logged_disk_error_;
    bool logged_clock_wrong_ = false;
};

}  // namespace pego
