#include "gateway/bus_driver.hpp"

namespace pego {
namespace {

// An idle line is looked at this often, so that an unplugged adapter shows at once.
constexpr Duration longest_idle = 500ms;
constexpr Duration shortest_reopen_delay = 250ms;
constexpr Duration longest_reopen_delay = 2s;

}  // namespace

BusDriver::BusDriver(Engine& engine, const LineSettings& line, PortOpener open, std::function<Now()> clock)
    : engine_{&engine}, settings_{&line}, open_{std::move(open)}, clock_{std::move(clock)} {}

// No variable is assigned in the try block: GCC 12 at -O2 can drop its first value when the block throws.
std::optional<Instant> BusDriver::step(const std::function<void()>& before_choosing) {
    try {
        return try_step(before_choosing);
    } catch (const LineError& error) {
        lose_line(error);
        return std::nullopt;
    }
}

std::optional<Instant> BusDriver::try_step(const std::function<void()>& before_choosing) {
    if (!line_ && !engine_->is_stopping() && clock_().instant >= reopen_at_) {
        line_.emplace(*settings_, open_);
        opened_at_ = clock_().instant;
        engine_->line_restored();
    }
    if (line_) {
        line_->await_silence();
    }
    before_choosing();
    const Now now = clock_();
    if (line_ && engine_->should_reopen(now)) {
        line_->reopen();
        return std::nullopt;
    }
    const Engine::Step next = engine_->next(now);
    if (!next.request) {
        return std::min({next.look_again, now.instant + longest_idle, line_ ? never : reopen_at_});
    }
    const Reply reply = line_.value().exchange(*next.request);
    engine_->complete(reply, clock_());
    return std::nullopt;
}

void BusDriver::lose_line(const LineError& error) {
    const Now now = clock_();
    // A server that accepts and then hangs up must not reset the back-off.
    const bool had_worked = line_ && now.instant - opened_at_ > 10s;
    reopen_delay_ =
        std::clamp(had_worked ? Duration{} : 2 * reopen_delay_, shortest_reopen_delay, longest_reopen_delay);
    reopen_at_ = now.instant + reopen_delay_;
    line_.reset();
    engine_->line_lost(error.what(), now);
}

}  // namespace pego
