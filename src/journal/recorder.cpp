#include "journal/recorder.hpp"

#include <cmath>

namespace pego {
namespace {

namespace chrono = std::chrono;

std::optional<Thousandths> thousandths_of(const Value& value) {
    const auto number = as_number(value);
    return number ? std::optional<Thousandths>{std::llround(*number * 1000)} : std::nullopt;
}

chrono::sys_seconds second_of(WallTime time) {
    return chrono::floor<chrono::seconds>(time);
}

}  // namespace

void Recorder::Tally::count_until(Instant now) {
    if (outside_since < now) {
        outside_limits += now - std::exchange(outside_since, now);
    }
}

Recorder::Recorder(Duration interval, EraId era, const Now& now)
    : interval_{chrono::floor<chrono::seconds>(interval)},
      era_{era},
      start_{second_of(now.wall)},
      last_moved_{now.instant} {}

void Recorder::add(const std::string& device, const Reading& reading, const Now& now) {
    move_to(now);
    const Decoder decoder = reading.decoder();
    const auto& watch = reading.profile->temperature_alarm;
    for (const Point& point : reading.profile->points) {
        if (point.role != Role::measurement || !reading.is_fresh(point)) {
            continue;
        }
        const bool has_limits = watch && watch->measurement == point.key;
        const auto value = thousandths_of(decoder.value(point));
        if (!value) {
            if (has_limits) {
                interrupt(device, now);
            }
            continue;
        }
        Tally& tally = tallies_[{device, point.key, decoder.scale(point)->unit, point.name, point.everyday}];
        Summary& summary = tally.summary;
        summary.min = summary.samples == 0 ? *value : std::min(summary.min, *value);
        summary.max = summary.samples == 0 ? *value : std::max(summary.max, *value);
        ++summary.samples;
        tally.sum += *value;
        if (has_limits) {
            summary.low_limit = thousandths_of(decoder.value(watch->low_limit));
            summary.high_limit = thousandths_of(decoder.value(watch->high_limit));
        }
        tally.count_until(now.instant);
        const bool is_outside =
            *value < summary.low_limit.value_or(*value) || *value > summary.high_limit.value_or(*value);
        tally.outside_since = is_outside ? now.instant : never;
    }
}

void Recorder::interrupt(const std::string& device, const Now& now) {
    move_to(now);
    for (auto entry = tallies_.lower_bound({device}); entry != tallies_.end() && entry->first.device == device;
         ++entry) {
        entry->second.count_until(now.instant);
        entry->second.outside_since = never;
    }
}

void Recorder::change_clock(EraId era, const Now& before, const Now& now) {
    move_to(before);
    finish_interval(now.instant, std::max(second_of(before.wall), start_ + 1s), true);
    era_ = era;
    start_ = second_of(now.wall);
}

void Recorder::trust_clock(WallTime not_before) {
    // With nothing recorded yet, it can continue an interval that the last run left unfinished.
    if (era_ != trusted_era && tallies_.empty()) {
        start_ = start_of_interval(std::max(start_, second_of(not_before)));
    }
    era_ = trusted_era;
}

void Recorder::begin_no_earlier_than(WallTime not_before) {
    start_ = tallies_.empty() ? std::max(start_, second_of(not_before)) : start_;
}

chrono::sys_seconds Recorder::start_of_interval(chrono::sys_seconds time) const {
    return time - time.time_since_epoch() % interval_;
}

// Never back: buses report side by side, and a clock may be put back by a moment.
void Recorder::move_to(const Now& now) {
    // Nobody has watched while this program stood still.
    if (now.instant - last_moved_ > 1min) {
        for (auto& [series, tally] : tallies_) {
            tally.count_until(last_moved_);
            tally.outside_since = never;
        }
    }
    last_moved_ = std::max(last_moved_, now.instant);
    if (const auto end = start_of_interval(start_) + interval_; now.wall >= end) {
        finish_interval(now.instant - (now.wall - end), end, false);
        start_ = start_of_interval(second_of(now.wall));
    }
}

void Recorder::finish_interval(Instant at, chrono::sys_seconds end, bool is_unfinished) {
    for (auto& [series, tally] : tallies_) {
        tally.count_until(at);
        // With no sample there is no row, and the time outside waits for the next.
        if (tally.summary.samples == 0) {
            continue;
        }
        Summary summary = std::exchange(tally.summary, {});
        summary.start = start_;
        summary.length = end - start_;
        summary.mean =
            std::llround(static_cast<double>(std::exchange(tally.sum, 0)) / static_cast<double>(summary.samples));
        summary.outside_limits = chrono::round<chrono::seconds>(std::exchange(tally.outside_limits, {}));
        finished_.push_back({series, summary, era_, is_unfinished});
    }
}

std::vector<SeriesSummary> Recorder::take_finished(const Now& now) {
    move_to(now);
    return std::exchange(finished_, {});
}

std::vector<SeriesSummary> Recorder::take_all(const Now& now) {
    move_to(now);
    finish_interval(now.instant, start_of_interval(start_) + interval_, true);
    return std::exchange(finished_, {});
}

}  // namespace pego
