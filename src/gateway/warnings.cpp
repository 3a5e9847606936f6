#include "gateway/warnings.hpp"

#include <fmt/format.h>

namespace pego {

std::optional<Warning> alarm_limits_warning(const Profile& profile, const Registers& registers) {
    const auto& alarm = profile.temperature_alarm;
    const Point* low = alarm ? profile.point(alarm->low_limit) : nullptr;
    const Point* high = alarm ? profile.point(alarm->high_limit) : nullptr;
    if (!low || !high) {
        return std::nullopt;
    }
    const Decoder device{profile, registers};
    const auto lowest = as_number(device.value(*low));
    const auto highest = as_number(device.value(*high));
    if (!highest || *highest < high->scale.max) {
        return std::nullopt;
    }
    // A2 alone at its extreme already silences the alarm that protects the food.
    if (!lowest || *lowest > low->scale.min) {
        return Warning{"high_temperature_alarm_disabled",
                       fmt::format("The controller cannot raise a high temperature alarm: {} is at its extreme. Set it "
                                   "to the room's upper limit.",
                                   high->code)};
    }
    return Warning{"temperature_alarm_disabled",
                   fmt::format("The controller cannot raise a temperature alarm: {} and {} are at their extremes. Set "
                               "them to the room's limits.",
                               low->code, high->code)};
}

std::optional<Warning> clock_warning(const Point& clock, const Decoder& device, const Now& now) {
    const auto shown = device.date_time(clock);
    if (!device.count(clock) || (shown && std::chrono::abs(*shown - now.local()) <= 5min)) {
        return std::nullopt;
    }
    return Warning{"clock_wrong",
                   "The device's clock is more than five minutes off the gateway's local time. Send "
                   "\"now\" to set/clock."};
}

}  // namespace pego
