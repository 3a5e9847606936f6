#include "gateway/bus_thread.hpp"

#include <fmt/format.h>

#include "support/named_thread.hpp"

namespace pego {
namespace {

// An idle line is looked at this often, so that an unplugged adapter shows at once.
constexpr Duration longest_idle = 500ms;
constexpr Duration shortest_reopen_delay = 250ms;
constexpr Duration longest_reopen_delay = 2s;

}  // namespace

BusThread::BusThread(const Settings& settings, const BusSettings& bus, Handlers handlers)
    : bus_{&bus},
      stats_interval_{settings.mqtt.stats_interval},
      handlers_{std::move(handlers)},
      engine_{settings.catalog, bus, settings.forcing, steady_now()},
      stats_due_{steady_now() + std::min<Duration>(stats_interval_, 2s)},
      heartbeat_{steady_now().time_since_epoch().count()} {}

BusThread::~BusThread() {
    ask_to_stop();
    join();
}

void BusThread::start() {
    thread_ = named_thread("bus", [this] { run(); });
}

bool BusThread::is_swamped() const {
    return tasks_.size() >= 8 * CommandQueue::capacity;
}

void BusThread::ask_to_stop() {
    post([this](Engine& engine, const Now& now) {
        stopping_ = true;
        engine.stop(now);
    });
}

void BusThread::join() {
    if (thread_.joinable()) {
        thread_.join();
    }
}

bool BusThread::is_alive(Instant now) const {
    // One round may wait for silence and then for a reply, or for a TCP connection.
    const Duration longest_round = 2 * bus_->line.timeout + 5s;
    return now - Instant{Duration{heartbeat_.load()}} < longest_round;
}

void BusThread::run() {
    while (!done_) {
        heartbeat_ = steady_now().time_since_epoch().count();
        const Instant idle_until = try_step();
        pass_on_news();
        if (!done_) {
            run_tasks(idle_until);
        }
    }
}

// A function of its own: GCC 12 at -O2 can drop a variable's first value when a try block assigns to it and throws.
Instant BusThread::try_step() {
    try {
        return step();
    } catch (const LineError& error) {
        lose_line(error);
        return Instant::min();
    }
}

// Returns when there will next be something to do.
Instant BusThread::step() {
    if (!line_ && !stopping_ && steady_now() >= reopen_at_) {
        open_line();
    }
    if (line_) {
        // Deciding after the gap, not before it, lets a command that comes meanwhile go first.
        line_->await_silence();
    }
    run_tasks(Instant::min());
    const Now now = read_clocks();
    const Engine::Step next = engine_.next(now);
    if (next.request) {
        const Reply reply = line_.value().exchange(*next.request);
        engine_.complete(reply, read_clocks());
        return Instant::min();
    }
    done_ = stopping_;
    return std::min({next.look_again, now.instant + longest_idle, stats_due_, line_ ? never : reopen_at_});
}

void BusThread::open_line() {
    line_.emplace(bus_->line);
    opened_at_ = steady_now();
    engine_.line_restored();
}

void BusThread::lose_line(const LineError& error) {
    const Now now = read_clocks();
    // A server that accepts and then hangs up must not reset the back-off.
    const bool had_worked = line_ && now.instant - opened_at_ > 10s;
    reopen_delay_ =
        std::clamp(had_worked ? Duration{} : 2 * reopen_delay_, shortest_reopen_delay, longest_reopen_delay);
    reopen_at_ = now.instant + reopen_delay_;
    const std::string reason = line_ ? fmt::format("{}: {}", bus_->line.port, error.what()) : error.what();
    line_.reset();
    handlers_.updated({{"", now, Notice{reason, reason + " Trying again."}}});
    engine_.line_lost(reason, now);
}

void BusThread::run_tasks(Instant wait_until) {
    for (const Task& task : tasks_.take(wait_until)) {
        task(engine_, read_clocks());
    }
}

void BusThread::pass_on_news() {
    if (std::vector<Update> updates = engine_.take_updates(); !updates.empty()) {
        handlers_.updated(std::move(updates));
    }
    if (const Instant now = steady_now(); now >= stats_due_) {
        stats_due_ = std::max(stats_due_ + stats_interval_, now);
        handlers_.counted(engine_.take_stats(now));
    }
}

}  // namespace pego
