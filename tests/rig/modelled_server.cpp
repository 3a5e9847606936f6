#include "modelled_server.hpp"

namespace pego::test {
namespace {

std::size_t characters_in(std::string_view utf8) {
    return static_cast<std::size_t>(std::ranges::count_if(utf8, [](unsigned char c) { return (c & 0xC0U) != 0x80U; }));
}

}  // namespace

notify::Outcome ModelledServer::take(const notify::Notification& message, Instant now) {
    const auto taken_within = [&](Duration time) { return taken.end() - std::ranges::upper_bound(taken, now - time); };
    const auto is_at = [&](int limit, Duration time) { return limit > 0 && taken_within(time) >= limit; };
    const Duration rest = now - std::exchange(asked_at, now);
    drained = bucket > 0 ? std::max(0.0, drained - to_seconds(rest) / to_seconds(refill)) : 0;

    notify::Outcome outcome{.may_have_arrived = false};
    if ((bucket > 0 && drained + 1 > bucket) || is_at(a_day, 24h) || is_at(a_minute, 1min) || is_at(1, least_pause)) {
        outcome.error = "HTTP 429";
        outcome.retry_after = 5s;
    } else if (is_at(connections, latency)) {
        outcome.error = "432 Concurrent connections limit exceeded";
    } else if (message.text.size() > largest_text || characters_in(message.text) > most_characters ||
               message.text.size() + dump(message.items).size() > largest_body) {
        outcome.error = "HTTP 413";
        outcome.is_permanent = outcome.is_too_large = true;
    } else {
        ++drained;
        taken.push_back(now);
        return {};
    }
    ++refusals;
    return outcome;
}

}  // namespace pego::test
