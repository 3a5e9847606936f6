#pragma once

#include <span>

#include "domain/update.hpp"
#include "events/memory.hpp"

namespace pego {

// A probe's fault stands until it is seen to end, and so the probe stays null. The poller cannot see to that when it
// is new, after an absence or a restart, and has been unable to read the alarms.
void void_faulty_probes(Reading& reading, std::span<const StandingAlarm> standing);

}  // namespace pego
