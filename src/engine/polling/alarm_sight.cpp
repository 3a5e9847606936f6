#include "engine/polling/alarm_sight.hpp"

namespace pego {
namespace {

// Longer than the poller waits to try a failed read again, and short enough to tell within a minute.
constexpr Duration longest_darkness = 40s;

}  // namespace

bool AlarmSight::is_lost(const Poller& poller, bool is_offline, Instant now) {
    if (profile_ != &poller.profile()) {
        profile_ = &poller.profile();
        registers_.clear();
        const Addresses polled = registers_at(*profile_, Pace::poll);
        for (const Point& point : profile_->points) {
            if (point.role == Role::alarm && polled.contains(point.address) &&
                std::ranges::find(registers_, point.address, &AlarmRegister::address) == registers_.end()) {
                registers_.push_back({point.address});
            }
        }
    }
    bool is_dark = false;
    for (AlarmRegister& each : registers_) {
        const bool is_known = poller.registers().get(each.address).has_value();
        each.has_answered = each.has_answered || is_known;
        is_dark = is_dark || (!is_known && (each.has_answered || !poller.firmware_may_lack(each.address)));
    }
    dark_since_ = is_dark ? std::min(dark_since_, now) : never;
    if (!is_dark || (!is_offline && now - dark_since_ < longest_darkness)) {
        return false;
    }
    dark_since_ = never;
    return true;
}

}  // namespace pego
