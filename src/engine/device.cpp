#include "engine/device.hpp"

#include <fmt/format.h>

namespace pego {
namespace {

constexpr int misses_before_offline = 3;
constexpr Duration longest_recheck_delay = 500ms;
// When a device that answers, but could not be made out, is asked again: it may have been swapped.
constexpr Duration second_look_delay = 30s;

// "Busy" and "device failure" are no verdict on the request, so they count as no answer.
bool is_answer(const Reply& reply) {
    const auto* refusal = std::get_if<Refusal>(&reply);
    return refusal ? refusal->code >= illegal_function && refusal->code <= illegal_value
                   : !std::holds_alternative<NoReply>(reply);
}

std::string describe_miss(const Operation& operation, const Reply& reply) {
    if (const auto* refusal = std::get_if<Refusal>(&reply)) {
        return fmt::format("{} in answer to {}", describe(*refusal), describe(operation));
    }
    const auto* silence = std::get_if<NoReply>(&reply);
    return fmt::format("{} to {}", silence && !silence->garbled ? "no reply" : "a garbled reply", describe(operation));
}

}  // namespace

Device::Device(const Catalog& catalog, const BusSettings& bus, const DeviceSettings& settings, Slot slot,
               Reporter report)
    : catalog_{&catalog},
      bus_{&bus},
      settings_{&settings},
      slot_{slot},
      report_{std::move(report)},
      guard_{bus.line.timeout},
      identification_{catalog, settings, false} {}

void Device::list_wants(std::span<Want, all_paces.size()> wants, Instant now) {
    std::ranges::fill(wants, Want{});
    if (!poller_) {
        wants[0] = identification_want(now);
        return;
    }
    if (silent_) {
        const Operation trial = trial_read(poller_->profile(), now).value_or(Identify{});
        wants[0] = {.device = this, .errand = Errand::recheck, .due = not_before_, .operation = trial, .trial = true};
        return;
    }
    for (const Pace pace : all_paces) {
        if (const auto read = poller_->next(pace, guard_, now)) {
            const Errand routine = pace == Pace::poll ? Errand::poll : Errand::slow_read;
            const Errand urgent = pace == Pace::poll ? Errand::greet : Errand::first_state;
            wants[static_cast<std::size_t>(pace)] = {this, read->first ? urgent : routine, read->due,
                                                     ReadRegisters{read->span}, read};
        }
    }
}

Want Device::identification_want(Instant now) {
    Want want{this, Errand::greet, not_before_, identification_.next()};
    want.first_contact = untried_;
    if (given_up_) {
        want.errand = Errand::probe;
    } else if (silent_ || identification_.is_repeating()) {
        want.errand = Errand::recheck;
    }
    // A late answer must not pick the map.
    if (const Profile* certain = identification_.certain_part()) {
        const auto trial = guard_.awaits_overtaking(now) ? trial_read(*certain, now) : std::nullopt;
        want.trial = trial.has_value();
        want.operation = trial.value_or(want.operation);
        want.due = trial ? want.due : std::max(want.due, guard_.all_clear_at());
    }
    return want;
}

// A read whose length no owed answer has: if it is answered, the device has caught up.
std::optional<Operation> Device::trial_read(const Profile& profile, Instant now) const {
    for (int count = 1; count <= most_registers_per_read; ++count) {
        for (const Block& block : profile.blocks) {
            const Span span{block.span.first, count};
            if (guard_.clear_at(count) <= now && block.span.covers(span) &&
                !(poller_ && poller_->unreadable().overlaps(span))) {
                return ReadRegisters{span};
            }
        }
    }
    return std::nullopt;
}

bool Device::complete(const Want& want, const Reply& reply, Duration took, const Now& now) {
    count(want.operation, reply, took);
    untried_ = false;
    const bool vouched = guard_.vouch_for(want.operation, is_answer(reply) ? reply : NoReply{}, now.instant);
    // Before its model is known, any answer will do to show that the device is there.
    const bool answered = vouched || (is_answer(reply) && !poller_ && !identification_.certain_part());
    if (answered) {
        take_answer(want, reply, now);
    } else {
        take_miss(want, reply, now);
    }
    if (poller_) {
        take_stock(now);
    }
    return answered;
}

void Device::count(const Operation& operation, const Reply& reply, Duration took) {
    line_time_ += took;
    ++counters_.requests;
    counters_.writes += std::holds_alternative<WriteRegister>(operation) ? 1 : 0;
    counters_.exceptions += std::holds_alternative<Refusal>(reply) ? 1 : 0;
    if (const auto* silence = std::get_if<NoReply>(&reply)) {
        ++(silence->garbled ? counters_.bad_frames : counters_.timeouts);
    }
}

void Device::take_answer(const Want& want, const Reply& reply, const Now& now) {
    misses_in_a_row_ = 0;
    silent_ = false;
    given_up_ = false;
    const auto* read = std::get_if<ReadRegisters>(&want.operation);
    if (want.trial) {
        return;
    }
    if (!poller_) {
        adopt(identification_.answered(reply), now);
    } else if (const auto* data = std::get_if<Words>(&reply); read && data) {
        poller_->store(read->span, data->words, now);
    } else if (read) {
        poller_->refused(read->span, now);
    }
}

void Device::take_miss(const Want& want, const Reply& reply, const Now& now) {
    silent_ = true;
    not_before_ = now.instant + std::min(bus_->poll_interval, longest_recheck_delay);
    const std::string what = describe_miss(want.operation, reply);
    if (given_up_) {
        return;
    }
    if (!presence_) {
        set_presence(Presence::unheard, what, now);
    }
    if (!want.hurried && ++misses_in_a_row_ >= misses_before_offline) {
        go_offline(fmt::format("Three misses in a row at address {}; last, {}.", settings_->address, what), now);
        return;
    }
    if (presence_ == Presence::online) {
        report_(now, Notice{"miss", what + "."});
    }
    const auto* read = std::get_if<ReadRegisters>(&want.operation);
    if (!want.trial && !poller_) {
        adopt(identification_.missed(), now);
    } else if (!want.trial && read) {
        poller_->missed(read->span, now);
    }
}

void Device::adopt(const std::optional<Identified>& identified, const Now& now) {
    if (!identified) {
        return;
    }
    report_(now, *identified);
    if (identified->profile) {
        poller_.emplace(*identified->profile, *bus_, slot_, now.instant, report_);
        identify_again_at_ = identification_.is_inconclusive() ? now.instant + 2 * second_look_delay : never;
    } else {
        go_offline(identified->problem, now);
        not_before_ = now.instant + second_look_delay;
    }
}

void Device::take_stock(const Now& now) {
    if (poller_->has_polled() && !poller_->has_live_data()) {
        go_offline(fmt::format("It answers, but not with the registers of a {}.", poller_->profile().model), now);
        not_before_ = now.instant + second_look_delay;
        return;
    }
    poller_->publish(guard_, now);
    if (poller_->has_polled()) {
        set_presence(Presence::online, "", now);
    }
    if (now.instant >= identify_again_at_) {
        start_over();
    }
}

void Device::go_offline(const std::string& reason, const Now& now) {
    // Nothing known of it can be relied on any more: units get swapped.
    poller_.reset();
    identification_ = {*catalog_, *settings_, true};
    given_up_ = true;
    offline_reason_ = reason;
    set_presence(Presence::offline, reason, now);
}

void Device::start_over() {
    poller_.reset();
    identification_ = {*catalog_, *settings_, false};
    untried_ = true;
    silent_ = false;
    given_up_ = false;
    misses_in_a_row_ = 0;
    not_before_ = {};
}

void Device::set_presence(Presence presence, const std::string& reason, const Now& now) {
    if (std::exchange(presence_, presence) != presence) {
        report_(now, PresenceChanged{presence, reason});
    }
}

std::string Device::unreachable_because() const {
    if (presence_ == Presence::offline) {
        return "The device is offline. " + offline_reason_;
    }
    return poller_ ? "" : "The device has not been identified yet.";
}

DeviceStats Device::take_stats(Duration period) {
    return {.name = settings_->name,
            .online = presence_ == Presence::online,
            .counters = counters_,
            .load = period > 0s ? to_seconds(std::exchange(line_time_, 0s)) / to_seconds(period) : 0,
            .round_time = poller_ ? poller_->round_time() : std::nullopt};
}

}  // namespace pego
