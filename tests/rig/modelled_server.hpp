#pragma once

#include <deque>

#include "notifier/policy/delivery.hpp"

namespace pego::test {

// A service's limits as its own documentation gives them. It knows nothing of the traits that our adapters state.
struct ModelledServer {
    double bucket = 0;  // requests at once; 0: any number
    Duration refill{};
    int a_day = 0;  // in any 24 hours
    int a_minute = 0;
    Duration least_pause{};
    int connections = 0;
    std::size_t largest_text = SIZE_MAX;  // in bytes
    std::size_t most_characters = SIZE_MAX;
    std::size_t largest_body = SIZE_MAX;
    Duration latency = 100ms;

    int refusals = 0;
    double drained = 0;
    Instant asked_at;
    std::deque<Instant> taken;

    notify::Outcome take(const notify::Notification& message, Instant now);
};

}  // namespace pego::test
