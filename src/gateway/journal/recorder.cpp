#include "gateway/journal/recorder.hpp"

#include <cmath>

#include "model/room/limits.hpp"
#include "record/activity_rows.hpp"

namespace pego {
namespace {

namespace chrono = std::chrono;

// A probe in its sleeve follows the air by about this much.
constexpr Duration probe_lag = 1min;
// Stand-by is read less often than a probe, and so may be seen this much later.
constexpr Duration poll_lag = 15s;

std::optional<Thousandths> thousandths_of(const Value& value) {
    const auto number = as_number(value);
    return number ? std::optional<Thousandths>{std::llround(*number * 1000)} : std::nullopt;
}

chrono::sys_seconds second_of(WallTime time) {
    return chrono::floor<chrono::seconds>(time);
}

}  // namespace

void Recorder::Stopwatch::set(std::optional<bool> is_on, Instant now) {
    total += running_since < now ? now - running_since : Duration{};
    running_since = is_on == true ? now : never;
    is_in_use = is_in_use || is_on.has_value();
}

std::optional<chrono::seconds> Recorder::Stopwatch::take(Instant now) {
    if (running_since < now) {
        set(true, now);
    }
    return is_in_use ? std::optional{chrono::round<chrono::seconds>(std::exchange(total, {}))} : std::nullopt;
}

bool Recorder::Coverage::start(chrono::sys_seconds now) {
    const bool goes_on = !stretches.empty() && now - stretches.back().second < shortest_interruption;
    if (!goes_on) {
        stretches.emplace_back(now, now);
    }
    is_running = true;
    return goes_on;
}

void Recorder::Coverage::stop(chrono::sys_seconds now) {
    if (std::exchange(is_running, false)) {
        stretches.back().second = std::max(stretches.back().second, now);
    }
}

std::vector<IntervalPart> Recorder::Coverage::take(const Summary& interval, chrono::sys_seconds now) {
    const bool goes_on = is_running;
    stop(now);
    std::vector<IntervalPart> parts;
    for (const auto& [began, ended] : std::exchange(stretches, {})) {
        const chrono::seconds from = began - interval.start;
        const chrono::seconds to = std::max(ended, began + 1s) - interval.start;
        if (to > 0s && from < interval.length) {
            parts.push_back({from < shortest_interruption ? 0s : from,
                             interval.length - to < shortest_interruption ? interval.length : to});
        }
    }
    if (goes_on) {
        start(now);
    }
    return parts_in(text_of(parts), interval.length);
}

// Call it once `summary` has the limits.
void Recorder::Tally::follow(Thousandths value, const States& states, const Now& now) {
    const bool is_outside = value < summary.low_limit.value_or(value) || value > summary.high_limit.value_or(value);
    outside_limits.set(is_outside, now.instant);
    defrost.set(states[Activity::defrost], now.instant);
    standby.set(states[Activity::standby], now.instant);
    door_open.set(states[Activity::door], now.instant);

    for (const Activity activity : all_activities) {
        last_on[activity] = states[activity] == true ? now.instant : last_on[activity];
    }
    const auto was_on = [&](Activity activity) { return last_on[activity] >= left_limits_at - probe_lag; };
    if (coverage.start(second_of(now.wall)) && was_within_limits && is_outside && !summary.left_limits_in) {
        summary.left_limits_in.emplace();
        left_limits_at = now.instant;
    }
    if (summary.left_limits_in && now.instant - left_limits_at <= poll_lag) {
        summary.left_limits_in = {was_on(Activity::defrost), was_on(Activity::standby), was_on(Activity::door)};
    }
    was_within_limits = !is_outside && (summary.low_limit || summary.high_limit);
}

void Recorder::Tally::stop(const Now& now) {
    for (Stopwatch* each : {&outside_limits, &defrost, &standby, &door_open}) {
        each->set(std::nullopt, now.instant);
    }
    coverage.stop(second_of(now.wall));
}

// What is on when it is first seen, or seen again after a gap, was not seen to start.
void Recorder::ActivityTally::set(std::optional<bool> is_now_on, Instant now) {
    starts += is_on == false && is_now_on == true ? 1 : 0;
    is_on = is_now_on;
    on.set(is_on, now);
    watched.set(is_on.has_value(), now);
}

std::optional<ActivityTime> Recorder::ActivityTally::take(Instant now, chrono::seconds length) {
    const ActivityTime time{on.take(now).value_or(0s), watched.take(now).value_or(0s), std::exchange(starts, 0)};
    return time.watched > 0s || time.starts > 0 ? std::optional{fitted(time, length)} : std::nullopt;
}

Recorder::Recorder(Duration interval, EraId era, const Now& now)
    : interval_{chrono::floor<chrono::seconds>(interval)},
      era_{era},
      start_{second_of(now.wall)},
      last_moved_{now.instant} {}

void Recorder::add(const DeviceSettings& device, const Reading& reading, const Now& now) {
    move_to(now);
    const Decoder decoder = reading.decoder();
    const auto value_of_key = [&](std::string_view key) { return decoder.value(key); };
    States states;
    for (const Activity activity : all_activities) {
        states[activity] = reading.profile->activities.is_on(activity, value_of_key);
    }
    set_activities(device.id(), states, now.instant);
    for (const Point& point : reading.profile->points) {
        if (point.role != Role::measurement || !reading.is_fresh(point)) {
            continue;
        }
        // Also those of a unit that this input no longer has.
        stop_tallies(device.id(), point.key, now);
        const auto value = thousandths_of(decoder.value(point));
        if (!value) {
            continue;
        }
        Tally& tally = tallies_[{device.id(), point.key, decoder.scale(point)->unit, point.name, point.everyday}];
        Summary& summary = tally.summary;
        summary.min = summary.samples == 0 ? *value : std::min(summary.min, *value);
        summary.max = summary.samples == 0 ? *value : std::max(summary.max, *value);
        ++summary.samples;
        tally.sum += *value;

        const auto [low, high] = limits_in_force(device, *reading.profile, decoder, point);
        summary.low_limit = low ? thousandths_of(low->value) : std::nullopt;
        summary.high_limit = high ? thousandths_of(high->value) : std::nullopt;
        summary.low_is_site_limit = low && low->is_site_limit;
        summary.high_is_site_limit = high && high->is_site_limit;
        tally.follow(*value, states, now);
    }
}

void Recorder::interrupt(const std::string& device, const Now& now) {
    move_to(now);
    stop_tallies(device, "", now);
    set_activities(device, {}, now.instant);
}

void Recorder::set_activities(const std::string& device, const States& states, Instant now) {
    if (states == States{} && !activities_.contains(device)) {
        return;
    }
    ByActivity<ActivityTally>& tallies = activities_[device];
    for (const Activity activity : all_activities) {
        tallies[activity].set(states[activity], now);
    }
}

void Recorder::stop_tallies(const std::string& device, const std::string& key, const Now& now) {
    for (auto entry = tallies_.lower_bound({device, key});
         entry != tallies_.end() && entry->first.device == device && (key.empty() || entry->first.key == key);
         ++entry) {
        entry->second.stop(now);
    }
}

void Recorder::change_clock(EraId era, const Now& before, const Now& now) {
    move_to(before);
    finish_interval({now.instant, before.wall}, std::max(second_of(before.wall), start_ + 1s), true);
    for (auto& [series, tally] : tallies_) {
        const bool goes_on = std::exchange(tally.coverage, {}).is_running;
        if (goes_on) {
            tally.coverage.start(second_of(now.wall));
        }
    }
    era_ = era;
    start_ = second_of(now.wall);
}

void Recorder::trust_clock(WallTime not_before, WallTime newest_row) {
    // With nothing recorded yet, it can continue the row that the last run left unfinished. If that run's clock was in
    // doubt, the row begins when that run did, and not at the start of the interval.
    if (era_ != trusted_era && !has_begun()) {
        const chrono::sys_seconds present = std::max(start_, second_of(not_before));
        const chrono::sys_seconds earlier = second_of(newest_row);
        start_ = earlier <= present ? std::max(start_of_interval(present), earlier) : start_of_interval(present);
    }
    era_ = trusted_era;
}

void Recorder::begin_no_earlier_than(WallTime not_before) {
    start_ = has_begun() ? start_ : std::max(start_, second_of(not_before));
}

chrono::sys_seconds Recorder::start_of_interval(chrono::sys_seconds time) const {
    return time - time.time_since_epoch() % interval_;
}

// Never back: buses report side by side, and a clock may be put back by a moment.
void Recorder::move_to(const Now& now) {
    // Nobody has watched while this program stood still.
    if (now.instant - last_moved_ > 1min) {
        for (auto& [series, tally] : tallies_) {
            tally.stop({last_moved_, now.wall - chrono::floor<chrono::milliseconds>(now.instant - last_moved_)});
        }
        for (const auto& [device, tallies] : activities_) {
            set_activities(device, {}, last_moved_);
        }
    }
    last_moved_ = std::max(last_moved_, now.instant);
    if (const auto end = start_of_interval(start_) + interval_; now.wall >= end) {
        finish_interval({now.instant - (now.wall - end), end}, end, false);
        start_ = start_of_interval(second_of(now.wall));
    }
}

void Recorder::finish_interval(const Now& at, chrono::sys_seconds end, bool is_unfinished) {
    for (auto& [series, tally] : tallies_) {
        // With no sample there is no row, and the time outside waits for the next.
        if (tally.summary.samples == 0) {
            continue;
        }
        Summary summary = std::exchange(tally.summary, {});
        summary.start = start_;
        summary.length = end - start_;
        summary.mean =
            std::llround(static_cast<double>(std::exchange(tally.sum, 0)) / static_cast<double>(summary.samples));
        summary.outside_limits = tally.outside_limits.take(at.instant).value_or(0s);
        summary.defrost = tally.defrost.take(at.instant);
        summary.standby = tally.standby.take(at.instant);
        summary.door_open = tally.door_open.take(at.instant);
        summary.parts_read = tally.coverage.take(summary, second_of(at.wall));
        finished_.readings.push_back({series, std::move(summary), era_, is_unfinished});
    }
    finish_activities(at.instant, end, is_unfinished);
}

void Recorder::finish_activities(Instant at, chrono::sys_seconds end, bool is_unfinished) {
    for (auto& [device, tallies] : activities_) {
        ActivityRow row{start_, end - start_};
        for (const Activity activity : all_activities) {
            row.times[activity] = tallies[activity].take(at, row.length);
        }
        if (row.times != decltype(row.times){}) {
            finished_.activities.push_back({device, row, era_, is_unfinished});
        }
    }
}

IntervalRows Recorder::take_finished(const Now& now) {
    move_to(now);
    return std::exchange(finished_, {});
}

IntervalRows Recorder::take_all(const Now& now) {
    move_to(now);
    finish_interval(now, start_of_interval(start_) + interval_, true);
    return std::exchange(finished_, {});
}

IntervalRows Recorder::so_far(const Now& now) const {
    Recorder copy = *this;
    copy.move_to(now);
    copy.finish_interval(now, std::max(second_of(now.wall), copy.start_) + 1s, true);
    return std::move(copy.finished_);
}

}  // namespace pego
