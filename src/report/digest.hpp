#pragma once

#include <optional>
#include <vector>

#include "report/selection.hpp"

namespace pego {

// The figures of any stretch of one series, in its unit.
struct Figures {
    double min = 0;
    double max = 0;
    double weighted_sum = 0;
    std::chrono::seconds recorded{};
    std::chrono::seconds outside_limits{};

    void add(const Summary& summary);
    bool empty() const { return recorded == 0s; }
    double mean() const { return weighted_sum / static_cast<double>(recorded.count()); }
};

// An unbroken stretch under the same limits, about one pixel of a chart wide.
struct Stretch {
    Period period;
    Figures figures;
    std::optional<double> low_limit;
    std::optional<double> high_limit;
};

struct SeriesDigest {
    Series series;
    Figures whole;
    std::vector<Figures> days;
    std::vector<Stretch> stretches;
};

// An alarm, or a time in which the device did not answer.
struct Incident {
    std::string text;
    bool is_alarm = false;
    bool critical = false;
    std::chrono::sys_seconds began;
    std::optional<std::chrono::sys_seconds> ended;
    std::optional<std::chrono::seconds> duration;
    std::optional<double> peak;
    // Then the clock was wrong, and the time given is only the last one known to have passed.
    bool began_undated = false;
    bool ended_undated = false;
};

// Readings that were taken while the clock was wrong, and have not been dated since.
struct UndatedDigest {
    Series series;
    std::chrono::sys_seconds not_before;
    Figures figures;
};

struct DeviceDigest {
    ChosenDevice device;
    std::vector<SeriesDigest> series;
    std::vector<Incident> incidents;
    std::vector<UndatedDigest> undated;
};

// All that a report shows.
struct Digest {
    DayRange days;
    std::vector<Period> day_periods;  // those of the future are cut to nothing
    Period period;
    std::chrono::sys_seconds made;
    std::vector<DeviceDigest> devices;
};

Digest make_digest(const Archive& archive, const Selection& selection, std::chrono::sys_seconds now);

}  // namespace pego
