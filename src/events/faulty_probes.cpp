#include "events/faulty_probes.hpp"

#include <algorithm>

namespace pego {

void void_faulty_probes(Reading& reading, std::span<const StandingAlarm> standing) {
    if (standing.empty()) {
        return;
    }
    const Profile& profile = *reading.profile;
    const auto stands_unseen = [&](const Condition& condition) {
        const Point* fault = profile.point(condition.key);
        return fault && condition.count == 1 && !reading.registers.get(fault->address) &&
               std::ranges::find(standing, fault->key, &StandingAlarm::key) != standing.end();
    };
    for (const Point& point : profile.points) {
        if (std::ranges::any_of(point.null_when, stands_unseen)) {
            reading.registers.forget(point.span());
        }
    }
}

}  // namespace pego
