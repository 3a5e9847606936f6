#include "engine/clock_writes.hpp"

#include <array>

#include "profile/decode.hpp"

namespace pego {
WriteRegister field_write(const Point& clock, DateField field, LocalMinute time) {
    const auto day = std::chrono::floor<std::chrono::days>(time);
    const std::chrono::year_month_day date{day};
    const auto minutes = static_cast<unsigned>((time - day).count());
    const std::array<unsigned, 5> parts{static_cast<unsigned>(int{date.year()} - first_clock_year),
                                        unsigned{date.month()}, unsigned{date.day()}, minutes / 60, minutes % 60};
    const auto offset = std::ranges::find(clock.fields, field) - clock.fields.begin();
    return {clock.address + static_cast<int>(offset),
            static_cast<std::uint16_t>(parts.at(static_cast<std::size_t>(field)))};
}

std::deque<WriteRegister> date_and_hour_writes(const Point& clock, const Registers& current, LocalMinute target) {
    constexpr std::uint16_t day_in_every_month = 28;
    Registers state = current;
    std::deque<WriteRegister> writes;
    const auto differs = [&](WriteRegister write) { return state.get(write.address) != write.word; };
    const auto add = [&](WriteRegister write) {
        if (differs(write)) {
            writes.push_back(write);
            state.set(write.address, write.word);
        }
    };
    const WriteRegister year = field_write(clock, DateField::year, target);
    const WriteRegister month = field_write(clock, DateField::month, target);
    const WriteRegister day = field_write(clock, DateField::day, target);
    if ((differs(year) || differs(month)) && state.get(day.address) > day_in_every_month) {
        add({day.address, std::min(day.word, day_in_every_month)});
    }
    for (const WriteRegister write : {year, month, day, field_write(clock, DateField::hour, target)}) {
        add(write);
    }
    return writes;
}

}  // namespace pego
