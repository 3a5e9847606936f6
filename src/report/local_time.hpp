#pragma once

#include <string>

#include "journal/archive.hpp"

namespace pego {

// Calendar days in the machine's time zone (TZ). A day has 23 or 25 hours when daylight saving changes.
struct DayRange {
    std::chrono::local_days first;
    std::chrono::local_days last;

    Period period() const;
};

std::chrono::sys_seconds start_of_day(std::chrono::local_days day);
std::chrono::local_days day_of(std::chrono::sys_seconds time);

// "2026-01-31"; a month, "2026-01", gives all its days. Throws InputError that names `option`.
DayRange parse_days(const std::string& text, std::string_view option);

// "2026-01-31"
std::string format_day(std::chrono::local_days day);
// "2026-10-25T02:30:00+02:00": the offset tells apart the two hours that daylight saving repeats.
std::string format_with_offset(std::chrono::sys_seconds time);
// With a strftime pattern.
std::string format_in_zone(std::chrono::sys_seconds time, const char* pattern);

}  // namespace pego
