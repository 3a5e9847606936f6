#pragma once

#include "interface/device_payloads.hpp"
#include "profile/decode.hpp"

namespace pego {

// The limits of the temperature alarm are as far out as they go, so it can never be raised.
std::optional<Warning> alarm_limits_warning(const Profile& profile, const Registers& registers);

// `device` must show the clock as just read.
std::optional<Warning> clock_warning(const Point& clock, const Decoder& device, const Now& now);

}  // namespace pego
