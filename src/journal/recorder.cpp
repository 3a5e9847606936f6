#include "journal/recorder.hpp"

#include <cmath>

namespace pego {
namespace {

std::optional<Thousandths> thousandths_of(const Value& value) {
    const auto number = as_number(value);
    return number ? std::optional<Thousandths>{std::llround(*number * 1000)} : std::nullopt;
}

}  // namespace

Recorder::Recorder(Duration interval) : interval_{std::chrono::floor<std::chrono::seconds>(interval)} {}

void Recorder::add(const std::string& device, const Reading& reading, Duration poll_interval, const Now& now) {
    move_to(now.wall);
    const Decoder decoder = reading.decoder();
    const auto& watch = reading.profile->temperature_alarm;
    for (const Point& point : reading.profile->points) {
        const bool sampled = point.role == Role::measurement && reading.is_fresh(point);
        const auto value = sampled ? thousandths_of(decoder.value(point)) : std::nullopt;
        if (!value) {
            continue;
        }
        Tally& tally = tallies_[{device, point.key, decoder.scale(point)->unit, point.name, point.everyday}];
        Summary& summary = tally.summary;
        summary.min = summary.samples == 0 ? *value : std::min(summary.min, *value);
        summary.max = summary.samples == 0 ? *value : std::max(summary.max, *value);
        ++summary.samples;
        tally.sum += *value;
        if (watch && watch->measurement == point.key) {
            summary.low_limit = thousandths_of(decoder.value(watch->low_limit));
            summary.high_limit = thousandths_of(decoder.value(watch->high_limit));
        }
        const Instant previous = std::exchange(tally.last_sample, now.instant);
        const bool continuous =
            previous != never && now.instant - previous <= std::max<Duration>(1min, 2 * poll_interval);
        if (continuous &&
            (*value < summary.low_limit.value_or(*value) || *value > summary.high_limit.value_or(*value))) {
            tally.outside_limits += now.instant - previous;
        }
    }
}

void Recorder::move_to(WallTime now) {
    const auto second = std::chrono::floor<std::chrono::seconds>(now);
    const auto start = second - second.time_since_epoch() % interval_;
    // Buses report side by side, so a sample can be a moment older than the one before it.
    const bool is_straggler = start < start_ && start_ - second <= 2s;
    if (start != start_ && !is_straggler) {
        finish_interval();
        start_ = start;
    }
}

void Recorder::finish_interval() {
    for (auto& [series, tally] : tallies_) {
        Summary summary = std::exchange(tally.summary, {});
        if (summary.samples > 0) {
            summary.start = start_;
            summary.length = interval_;
            summary.mean = std::llround(static_cast<double>(tally.sum) / static_cast<double>(summary.samples));
            summary.outside_limits = std::chrono::round<std::chrono::seconds>(tally.outside_limits);
            finished_.push_back({series, summary});
        }
        tally = {.last_sample = tally.last_sample};
    }
}

std::vector<SeriesSummary> Recorder::take_finished(WallTime now) {
    move_to(now);
    return std::exchange(finished_, {});
}

std::vector<SeriesSummary> Recorder::take_all() {
    finish_interval();
    return std::exchange(finished_, {});
}

}  // namespace pego
