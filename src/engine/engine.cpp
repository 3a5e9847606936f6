#include "engine/engine.hpp"

#include <fmt/format.h>

#include "modbus/line.hpp"

namespace pego {
namespace {

// Holds end and commands expire to within this.
constexpr Duration review_interval = 100ms;
constexpr std::size_t shared_wants = 2;

Duration hurried_timeout(Duration timeout) {
    return std::min<Duration>(timeout, std::max<Duration>(60ms, timeout / 5));
}

}  // namespace

Engine::Engine(const Catalog& catalog, const BusSettings& bus, const ForcingSettings& forcing, Instant now)
    : bus_{&bus},
      holds_{forcing, bus.line.timeout + exchange_time(bus.line, Identify{})},
      wants_(shared_wants + bus.devices.size() * all_paces.size()),
      stats_taken_{now} {
    for (const DeviceSettings& settings : bus.devices) {
        const double phase = static_cast<double>(devices_.size() + 1) / static_cast<double>(bus.devices.size());
        stale_.insert(
            &devices_.emplace_back(catalog, bus, settings, Slot{now, phase}, Reporter{settings.name, updates_}));
    }
}

void Engine::refresh_wants(const Now& now) {
    // Moving a command on may ask for reads.
    stale_.merge(commands_.devices());
    wants_[0] = commands_.next(now).value_or(Want{});
    holds_.review(broker_lost_at_, now);
    wants_[1] = holds_.next(now.instant).value_or(Want{});
    std::erase_if(stale_, [&](Device* each) {
        const auto index = static_cast<std::size_t>(&each->settings() - bus_->devices.data());
        each->list_wants(std::span{wants_}.subspan(shared_wants + index * all_paces.size()).first<all_paces.size()>(),
                         now.instant);
        return !each->is_restless();
    });
}

Engine::Step Engine::next(const Now& now) {
    refresh_wants(now);
    const std::size_t considered = line_is_up_ && !stopping_ ? wants_.size() : shared_wants;
    const auto [want, look_again] = scheduler_.choose(std::span{wants_}.first(considered), now.instant);
    if (!want) {
        const bool has_timers = !holds_.empty() || !commands_.empty();
        return {std::nullopt, has_timers ? std::min(look_again, now.instant + review_interval) : look_again};
    }
    if (want->read) {
        want->device->poller()->start(*want->read, now.instant);
    }
    under_way_ = want;
    sent_ = now.instant;
    const Duration timeout = want->hurried ? hurried_timeout(bus_->line.timeout) : bus_->line.timeout;
    return {Request{want->device->settings().address, want->operation, timeout}, now.instant};
}

void Engine::complete(const Reply& reply, const Now& now) {
    const Want want = std::exchange(under_way_, std::nullopt).value();
    stale_.insert(want.device);
    const bool was_identified = want.device->poller() != nullptr;
    // The silence that follows a reply is the line's time too.
    const bool answered = want.device->complete(want, reply, now.instant - sent_ + bus_->line.frame_gap(), now);
    scheduler_.completed(want, answered, sent_, now.instant);
    if (want.errand == Errand::command) {
        commands_.complete(want, reply, answered, sent_, now);
    } else if (want.errand == Errand::hold) {
        holds_.complete(want, reply, sent_, now);
    }
    if (!was_identified && want.device->poller()) {
        warn_if_overloaded(now);
    }
}

void Engine::warn_if_overloaded(const Now& now) {
    if (warned_of_overload_ || bus_->line.transport() == Transport::modbus_tcp) {
        return;
    }
    double demand = 0;
    for (Device& each : devices_) {
        demand += each.poller() ? line_share(*bus_, each.poller()->profile()) : 0;
    }
    if (demand > 1) {
        warned_of_overload_ = true;
        updates_.push_back(
            {"", now,
             Notice{"overload", fmt::format("{}: the intervals ask for more than the line can carry at {} "
                                            "baud, so all devices are read equally less often. "
                                            "`pego2mqtt check` shows the load.",
                                            bus_->line.port, bus_->line.baud)}});
    }
}

Device& Engine::device(std::string_view name) {
    const auto found = std::ranges::find(bus_->devices, name, &DeviceSettings::name);
    return devices_.at(static_cast<std::size_t>(found - bus_->devices.begin()));
}

void Engine::submit(Command command, const Now& now) {
    Device& target = device(command.device);
    if (stopping_) {
        refuse(target, command, stopping_objection(), now);
    } else {
        commands_.submit(target, std::move(command), now);
    }
}

void Engine::read_everything(std::string_view device_name, const Now& now) {
    if (Poller* poller = device(device_name).poller()) {
        poller->read_everything(now.instant);
        stale_.insert(&device(device_name));
    }
}

void Engine::line_lost(const std::string& reason, const Now& now) {
    if (under_way_) {
        complete(NoReply{}, now);
    }
    line_is_up_ = false;
    for (Device& each : devices_) {
        each.go_offline(reason, now);
    }
}

void Engine::line_restored() {
    if (!std::exchange(line_is_up_, true)) {
        scheduler_.start_over();
        for (Device& each : devices_) {
            each.start_over();
            stale_.insert(&each);
        }
    }
}

void Engine::stop(const Now& now) {
    stopping_ = true;
    commands_.fail_all(stopping_objection(), now);
    holds_.end_all(now);
}

BusStats Engine::take_stats(Instant now) {
    const Duration period = now - std::exchange(stats_taken_, now);
    BusStats stats{.port = bus_->line.port, .connected = line_is_up_};
    for (Device& each : devices_) {
        const DeviceStats& device_stats = stats.devices.emplace_back(each.take_stats(period));
        stats.counters += device_stats.counters;
        stats.load = std::min(1.0, stats.load + device_stats.load);
        stats.round_time = std::max(stats.round_time, device_stats.round_time);
    }
    return stats;
}

}  // namespace pego
