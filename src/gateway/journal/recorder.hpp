#pragma once

#include <array>
#include <map>
#include <vector>

#include "model/room/room_settings.hpp"
#include "model/room/update.hpp"
#include "model/rules/calendar.hpp"
#include "record/summary.hpp"

namespace pego {

// Sums up every measurement and activity over intervals that start on the clock, so that all are stored in one
// transaction.
class Recorder {
public:
    // `now` is dated by the calendar, here and below.
    Recorder(Duration interval, EraId era, const Now& now);

    void add(const DeviceSettings& device, const Reading& reading, const Now& now);
    // The device's last values hold no longer.
    void interrupt(const std::string& device, const Now& now);

    // The clock has been set, and showed `before` until now. The interval under way ends here.
    void change_clock(EraId era, const Now& before, const Now& now);
    // The same clock, now trusted. The record is complete up to `not_before`, and its last interval began at
    // `newest_row`.
    void trust_clock(WallTime not_before, WallTime newest_row);
    // The same clock, still in doubt.
    void begin_no_earlier_than(WallTime not_before);

    // The intervals that are over.
    IntervalRows take_finished(const Now& now);
    // The unfinished one too.
    IntervalRows take_all(const Now& now);
    // What take_all() would give, but ending now. It changes nothing.
    IntervalRows so_far(const Now& now) const;

private:
    // A value holds until the next, however slow the line.
    struct Stopwatch {
        Duration total{};
        Instant running_since = never;
        bool is_in_use = false;

        void set(std::optional<bool> is_on, Instant now);
        std::optional<std::chrono::seconds> take(Instant now);
    };
    // When a measurement had a reading.
    struct Coverage {
        std::vector<std::pair<std::chrono::sys_seconds, std::chrono::sys_seconds>> stretches;
        bool is_running = false;

        // Returns whether it goes on from the last reading.
        bool start(std::chrono::sys_seconds now);
        void stop(std::chrono::sys_seconds now);
        std::vector<IntervalPart> take(const Summary& interval, std::chrono::sys_seconds now);
    };
    using States = ByActivity<std::optional<bool>>;
    struct Tally {
        Summary summary;
        Thousandths sum = 0;
        Stopwatch outside_limits;
        Stopwatch defrost;
        Stopwatch standby;
        Stopwatch door_open;
        Coverage coverage;
        bool was_within_limits = false;  // at the last reading
        Instant left_limits_at;
        ByActivity<std::optional<Instant>> last_on;

        void follow(Thousandths value, const States& states, const Now& now);
        void stop(const Now& now);
    };

    struct ActivityTally {
        Stopwatch on;
        Stopwatch watched;
        std::optional<bool> is_on;
        int starts = 0;

        void set(std::optional<bool> is_now_on, Instant now);
        std::optional<ActivityTime> take(Instant now, std::chrono::seconds length);
    };

    void set_activities(const std::string& device, const States& states, Instant now);
    // Of every measurement, if `key` is empty.
    void stop_tallies(const std::string& device, const std::string& key, const Now& now);
    void move_to(const Now& now);
    void finish_interval(const Now& at, std::chrono::sys_seconds end, bool is_unfinished);
    void finish_activities(Instant at, std::chrono::sys_seconds end, bool is_unfinished);
    std::chrono::sys_seconds start_of_interval(std::chrono::sys_seconds time) const;
    bool has_begun() const { return !tallies_.empty() || !activities_.empty(); }

    std::chrono::seconds interval_;
    EraId era_;
    std::chrono::sys_seconds start_;  // off the interval's own start where a doubtful clock begins or ends
    Instant last_moved_;
    std::map<Series, Tally> tallies_;
    std::map<std::string, ByActivity<ActivityTally>> activities_;  // by device
    IntervalRows finished_;
};

}  // namespace pego
