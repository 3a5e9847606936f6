#pragma once

#include "model/language/language.hpp"
#include "notifier/policy/agenda.hpp"
#include "notifier/policy/measurement.hpp"

// The figures of an item, which are the same in a message's text and in its JSON.
namespace pego::notify {

// Empty for a health warning, whose figures may be starts or hours.
Crossing limit_crossed(const Item& item);
// The room's reading, or else the one at which the alarm began.
Measurement measurement_shown(const Picture& picture, const Item& item);
// What a health warning has seen. Empty for any other item.
std::string detail_of(const Item& item, const Language& language);

}  // namespace pego::notify
