#include "notifier/policy/item_figures.hpp"

#include "base/text.hpp"
#include "model/language/alarm_words.hpp"
#include "model/room/health.hpp"

namespace pego::notify {

Crossing limit_crossed(const Item& item) {
    return health_warning_named(item.subject.key) ? Crossing{} : item.incident.crossing.value_or(Crossing{});
}

Measurement measurement_shown(const Picture& picture, const Item& item) {
    const Crossing crossing = limit_crossed(item);
    return measurement_of(picture, item.subject)
        .value_or(Measurement{crossing.value ? Value{*crossing.value} : Value{}, printable(crossing.unit),
                              item.incident.since});
}

std::string detail_of(const Item& item, const Language& language) {
    return item.phase == Phase::ended
               ? ""
               : printable(health_detail(item.subject.key, item.incident.crossing, language), 500);
}

}  // namespace pego::notify
