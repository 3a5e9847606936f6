#include "report/local_time.hpp"

#include <fmt/format.h>

#include <array>
#include <ctime>

#include "support/error.hpp"
#include "support/text.hpp"

namespace pego {

namespace chrono = std::chrono;

Period DayRange::period() const {
    return {start_of_day(first), start_of_day(last + chrono::days{1})};
}

chrono::local_days day_of(chrono::sys_seconds time) {
    return chrono::floor<chrono::days>(
        chrono::local_seconds{time.time_since_epoch() + chrono::seconds{in_local_zone(time).tm_gmtoff}});
}

// Found by halving, since in some zones midnight is skipped or comes twice.
chrono::sys_seconds start_of_day(chrono::local_days day) {
    chrono::sys_seconds before{day.time_since_epoch() - 15h};
    chrono::sys_seconds within{day.time_since_epoch() + 13h};
    while (within - before > 1s) {
        const chrono::sys_seconds middle = before + (within - before) / 2;
        (day_of(middle) < day ? before : within) = middle;
    }
    return within;
}

DayRange parse_days(const std::string& text, std::string_view option) {
    const bool is_day = has_shape(text, "0000-00-00");
    if (is_day || has_shape(text, "0000-00")) {
        const auto month = chrono::year{digits_at(text, 0, 4)} / digits_at(text, 5, 2);
        const auto first = month / (is_day ? digits_at(text, 8, 2) : 1);
        if (first.ok() && first.year() >= chrono::year{1970} && first.year() < chrono::year{2200}) {
            return {chrono::local_days{first},
                    is_day ? chrono::local_days{first} : chrono::local_days{month / chrono::last}};
        }
    }
    throw InputError{fmt::format("{} takes a date such as 2026-01-31, or a month such as 2026-01, not \"{}\".", option,
                                 printable(text))};
}

std::string format_day(chrono::local_days day) {
    return format_local(day).substr(0, 10);
}

std::string format_with_offset(chrono::sys_seconds time) {
    std::string text = format_in_zone(time, "%Y-%m-%dT%H:%M:%S%z");
    return text.insert(text.size() - 2, ":");
}

std::string format_in_zone(chrono::sys_seconds time, const char* pattern) {
    const std::tm local = in_local_zone(time);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), pattern, &local)};
}

}  // namespace pego
