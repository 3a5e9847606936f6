#include "gateway/engine/polling/device.hpp"

#include <fmt/format.h>

#include "io/modbus/line_settings.hpp"
#include "io/modbus/refusal_text.hpp"

namespace pego {
namespace {

constexpr int misses_before_offline = 3;
constexpr Duration longest_recheck_delay = 500ms;
// When a device that answers, but could not be made out, is asked again: it may have been swapped.
constexpr Duration second_look_delay = 30s;
constexpr Duration longest_silence = 20s;
// A device that refuses is alive, and gets longer to recover than a silent one.
constexpr Duration recheck_delay_after_refusal = 2s;

std::string describe_miss(const Operation& operation, const Reply& reply) {
    if (const auto* refusal = std::get_if<Refusal>(&reply)) {
        return fmt::format("{} in answer to {}", describe(*refusal), describe(operation));
    }
    const auto* silence = std::get_if<NoReply>(&reply);
    return fmt::format("{} to {}", silence && !silence->garbled ? "no reply" : "a garbled reply", describe(operation));
}

OfflineCause cause_of_miss(const Reply& reply) {
    const auto* silence = std::get_if<NoReply>(&reply);
    if (const auto* refusal = std::get_if<Refusal>(&reply)) {
        // From this code on, it is a converter that answers for a device which it cannot reach.
        constexpr int gateway_path_unavailable = 10;
        return refusal->code < gateway_path_unavailable ? OfflineCause::refusing : OfflineCause::silent;
    }
    return silence && !silence->garbled ? OfflineCause::silent : OfflineCause::garbled;
}

}  // namespace

Device::Device(const Catalog& catalog, const BusSettings& bus, UnitSettings settings, Slot slot, Reporter report)
    : catalog_{&catalog},
      bus_{&bus},
      settings_{std::move(settings)},
      slot_{slot},
      report_{report},
      guard_{bus.line.timeout},
      duplicates_{bus.line.timeout + exchange_time(bus.line, Identify{})},
      identification_{catalog, settings_.model, false} {}

void Device::change(UnitSettings settings, Slot slot) {
    const bool is_another_model = settings.model != settings_.model;
    settings_ = std::move(settings);
    slot_ = slot;
    if (poller_) {
        poller_->set_slot(slot);
        identity_->set_slot(slot);
    }
    if (is_another_model) {
        start_over();
    }
}

void Device::reset(UnitSettings settings, Slot slot) {
    change(std::move(settings), slot);
    start_over();
    last_known_ = {};
    presence_.reset();
    reidentifications_left_ = most_reidentifications;
    counters_ = {};
}

void Device::list_wants(std::span<Want, all_paces.size()> wants, Instant now) {
    std::ranges::fill(wants, Want{});
    if (!poller_) {
        wants[0] = identification_want(now);
        return;
    }
    if (const auto check = check_want(now)) {
        wants[0] = *check;
        return;
    }
    for (const Pace pace : all_paces) {
        if (const auto read = poller_->next(pace, guard_, now)) {
            const Purpose routine = pace == Pace::poll ? Purpose::poll : Purpose::slow_read;
            const Purpose urgent = pace == Pace::poll ? Purpose::first_poll : Purpose::first_state;
            wants[static_cast<std::size_t>(pace)] = {this, read->first ? urgent : routine, read->due,
                                                     ReadRegisters{read->span}, read};
        }
    }
    if (Want& slowest = wants.back(); identity_->routine_check_at() < slowest.due) {
        slowest = {.device = this,
                   .purpose = Purpose::slow_read,
                   .due = identity_->routine_check_at(),
                   .operation = Identify{},
                   .is_check = true};
    }
}

// After a miss or a doubtful reply, nothing is read or written until the device has caught up and is the same one.
std::optional<Want> Device::check_want(Instant now) {
    const bool must_catch_up = silent_ || duplicates_.length_in_doubt() || guard_.awaits_overtaking(now);
    if (!must_catch_up && !identity_->is_in_doubt()) {
        const auto question = identity_->map_question();
        if (!question) {
            return std::nullopt;
        }
        return Want{.device = this, .purpose = Purpose::recheck, .due = now, .operation = *question, .is_check = true};
    }
    const bool asks_identity = identity_->is_in_doubt() && (identity_->identifies_itself() || !silent_);
    const auto trial = asks_identity ? std::nullopt : trial_read(poller_->profile(), now);
    if (!trial && !asks_identity && !silent_) {
        return std::nullopt;
    }
    return Want{.device = this,
                .purpose = Purpose::recheck,
                .due = silent_ ? not_before_ : now,
                .operation = trial.value_or(Identify{}),
                .silences = silences_in_a_row_,
                .is_check = true};
}

std::optional<Want> Device::check_before(Purpose purpose, Instant now) {
    const bool writes = purpose == Purpose::command || purpose == Purpose::hold;
    if (writes ? identity_->has_been_out_of_sight(now) : identity_->has_long_been_out_of_sight(now)) {
        identity_->doubt();
    }
    auto check = check_want(now);
    if (check) {
        check->purpose = purpose;
    }
    return check;
}

Want Device::identification_want(Instant now) {
    Want want{this, Purpose::first_poll, not_before_, identification_.next()};
    want.first_contact = untried_;
    if (given_up_) {
        want.purpose = Purpose::probe;
    } else if (silent_ || identification_.is_repeating()) {
        want.purpose = Purpose::recheck;
        want.silences = silences_in_a_row_;
    }
    // A late answer must not pick the map.
    if (const Profile* certain = identification_.certain_part()) {
        const bool must_catch_up = guard_.awaits_overtaking(now) || duplicates_.length_in_doubt();
        const auto trial = must_catch_up ? trial_read(*certain, now) : std::nullopt;
        want.is_check = trial.has_value();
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
            if (guard_.clear_at(count) <= now && duplicates_.length_in_doubt() != count && block.span.covers(span) &&
                !(poller_ && poller_->unreadable().overlaps(span))) {
                return ReadRegisters{span};
            }
        }
    }
    return std::nullopt;
}

bool Device::complete(const Want& want, const Outcome& outcome, const std::string& advice, const Now& now) {
    const Reply& reply = outcome.reply;
    count(want.operation, reply, outcome.took);
    untried_ = false;
    const auto* silence = std::get_if<NoReply>(&reply);
    silences_in_a_row_ = silence && !silence->garbled ? std::min(silences_in_a_row_ + 1, misses_before_offline) : 0;
    const bool is_own_answer = guard_.is_own_answer(want.operation, is_answer(reply) ? reply : NoReply{}, now.instant);
    // Before its model is known, any answer will do to show that the device is there.
    bool answered = is_own_answer || (is_answer(reply) && !poller_ && !identification_.certain_part());
    const bool believed = is_answer(reply) && is_believable(want, outcome, is_own_answer, now);
    if (std::holds_alternative<Identify>(want.operation)) {
        identify_cost_ = outcome.took;
        if (identity_ && !identity_->confirm(reply, outcome.took, now.instant)) {
            start_over();
            return false;
        }
        if (identity_ && !std::holds_alternative<Identity>(reply)) {
            // From a device that never identifies itself, nothing else was expected.
            if (!identity_->identifies_itself() && !silent_) {
                return false;
            }
            answered = false;
        }
    }
    if (answered && believed && identity_ && identity_->map_question() == want.operation &&
        !identity_->confirm_map(reply)) {
        start_over();
        return false;
    }
    if (answered) {
        note_sign_of_life();
        if (identity_) {
            identity_->heard(outcome.sent, now.instant);
        }
        if (believed && !want.is_check) {
            take_answer(want, reply, now);
        }
    } else {
        take_miss(want, reply, advice, now);
    }
    if (poller_) {
        update_presence(now);
    }
    return answered && believed;
}

bool Device::overhear(const Operation& operation, const Reply& reply, Instant sent, Instant now) {
    if (const auto* read = std::get_if<ReadRegisters>(&operation); read && is_answer(reply)) {
        duplicates_.judge(read->span, reply, false, sent, now);
    }
    return guard_.is_own_answer(operation, is_answer(reply) ? reply : NoReply{}, now);
}

bool Device::is_believable(const Want& want, const Outcome& outcome, bool is_own_answer, const Now& now) {
    const auto* read = std::get_if<ReadRegisters>(&want.operation);
    if (!read) {
        duplicates_.overtaken();
        return true;
    }
    bool is_news = false;
    const auto* data = std::get_if<Words>(&outcome.reply);
    if (data && !want.is_check) {
        const bool differs = poller_ ? poller_->is_news(read->span, data->words) : identification_.is_testing_map();
        is_news = want.expected ? data->words.front() != *want.expected : differs;
        // DuplicateGuard has passed a repeat's first reply, and would take the second for a copy of it.
        is_news = is_news && !(poller_ && poller_->plausibility().is_repeat(read->span, data->words));
    }
    const auto verdict = duplicates_.judge(read->span, outcome.reply, is_news, outcome.sent, now.instant);
    if (verdict == DuplicateGuard::Verdict::hold_off) {
        guard_.hold_off(read->span.count, now.instant);
    }
    if (verdict != DuplicateGuard::Verdict::believe) {
        return false;
    }
    return !data || !poller_ || !is_own_answer || is_plausible(want, read->span, *data, now.instant);
}

bool Device::is_plausible(const Want& want, Span span, const Words& reply, Instant now) {
    PlausibilityGuard& plausibility = poller_->plausibility();
    plausibility.observe(reply.words);
    if (want.is_check) {
        return true;
    }
    const auto verdict = plausibility.judge(span, reply.words, want.expected == reply.words.front(), now);
    if (verdict == PlausibilityGuard::Verdict::ask_another_first) {
        poller_->read_nonblank_soon(now);
    }
    return verdict == PlausibilityGuard::Verdict::believe;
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

void Device::note_sign_of_life() {
    misses_in_a_row_ = 0;
    silent_ = false;
    silent_since_ = never;
    given_up_ = false;
}

void Device::take_answer(const Want& want, const Reply& reply, const Now& now) {
    const auto* read = std::get_if<ReadRegisters>(&want.operation);
    if (!poller_) {
        adopt(identification_.answered(reply), now);
    } else if (const auto* data = std::get_if<Words>(&reply); read && data) {
        poller_->store(read->span, data->words, now);
    } else if (read) {
        if (poller_->has_answered(read->span)) {
            identity_->doubt();
        }
        poller_->refused(read->span, std::get<Refusal>(reply), now);
    }
}

void Device::take_miss(const Want& want, const Reply& reply, const std::string& advice, const Now& now) {
    silent_ = true;
    not_before_ = now.instant + (is_answer(reply) ? recheck_delay_after_refusal
                                                  : std::min(bus_->poll_interval, longest_recheck_delay));
    const std::string what = describe_miss(want.operation, reply);
    // One that has just answered a read is not silent, even if it never identifies itself.
    if (presence_ != Presence::offline || given_up_ || !std::holds_alternative<Identify>(want.operation)) {
        offline_cause_ = cause_of_miss(reply);
    }
    if (given_up_) {
        return;
    }
    if (!presence_) {
        set_presence(Presence::unheard, what, now);
    }
    if (!want.has_short_timeout && ++misses_in_a_row_ >= misses_before_offline) {
        go_offline(offline_cause_,
                   fmt::format("Three misses in a row at address {}; last, {}.{}", settings_.address, what, advice),
                   now);
        return;
    }
    silent_since_ = want.has_short_timeout ? silent_since_ : std::min(silent_since_, now.instant);
    if (identity_) {
        identity_->doubt();
    }
    if (presence_ == Presence::online) {
        report_(now, Notice{"miss", what + "."});
    }
    const auto* read = std::get_if<ReadRegisters>(&want.operation);
    if (!want.is_check && !poller_) {
        adopt(identification_.missed(), now);
    } else if (!want.is_check && read) {
        poller_->missed(read->span, now);
    }
}

void Device::review(const Now& now) {
    if (silent_since_ != never && now.instant - silent_since_ > longest_silence + bus_->line.timeout) {
        go_offline(offline_cause_,
                   fmt::format("No answer at address {} for {}.", settings_.address, format_duration(longest_silence)),
                   now);
    }
}

void Device::adopt(const std::optional<Identified>& identified, const Now& now) {
    if (!identified) {
        return;
    }
    report_(now, *identified);
    if (identified->profile) {
        last_known_.use(*identified->profile);
        poller_.emplace(*identified->profile, *bus_, last_known_, slot_, now.instant, report_);
        identity_.emplace(*identified, slot_, identify_cost_, now.instant);
        // Even refusals that seem to decide that no map fits may be a passing fault.
        reidentifications_left_ =
            identified->problem.empty() ? most_reidentifications : std::max(reidentifications_left_ - 1, 0);
        const bool is_unsure =
            identification_.is_inconclusive() || (!identified->problem.empty() && reidentifications_left_ > 0);
        identify_again_at_ = is_unsure ? now.instant + 2 * second_look_delay : never;
    } else {
        go_offline(OfflineCause::wrong_model, identified->problem, now);
        // Only a read can show that one which does not identify itself is still there.
        identification_ = {*catalog_, settings_.model, identified->identity == Identity{}};
        not_before_ = now.instant + second_look_delay;
    }
}

void Device::update_presence(const Now& now) {
    if (poller_->has_polled() && !poller_->has_live_data()) {
        go_offline(OfflineCause::wrong_model,
                   fmt::format("It answers, but not with the registers of a {}.", poller_->profile().model), now);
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

void Device::go_offline(OfflineCause cause, const std::string& reason, const Now& now) {
    // Another unit may be at this address when it answers again, so it is identified and read afresh.
    poller_.reset();
    identity_.reset();
    identification_ = {*catalog_, settings_.model, true};
    given_up_ = true;
    silent_since_ = never;
    offline_cause_ = cause;
    offline_reason_ = reason;
    set_presence(Presence::offline, reason, now);
}

void Device::mark_unwatched(const std::string& reason, const Now& now) {
    const bool has_had_its_turn = silent_;
    go_offline(OfflineCause::silent, reason, now);
    start_over();
    untried_ = !has_had_its_turn;
    silent_ = has_had_its_turn;
}

void Device::start_over() {
    poller_.reset();
    identity_.reset();
    identification_ = {*catalog_, settings_.model, false};
    untried_ = true;
    note_sign_of_life();
    not_before_ = {};
}

void Device::set_presence(Presence presence, const std::string& reason, const Now& now) {
    if (std::exchange(presence_, presence) != presence) {
        report_(now, PresenceChanged{presence, reason});
    }
}

bool Device::is_overdue(Instant time) const {
    if (presence_ == Presence::offline) {
        return false;
    }
    const auto poll = poller_ ? poller_->next(Pace::poll, guard_, time) : std::nullopt;
    return !poll || poll->due <= time;
}

std::string Device::unreachable_because() const {
    if (presence_ == Presence::offline) {
        return "The device is offline. " + offline_reason_;
    }
    return poller_ ? "" : "The device has not been identified yet.";
}

DeviceStats Device::take_stats(Duration period) {
    return {.online = is_online(),
            .counters = counters_,
            .load = period > 0s ? to_seconds(std::exchange(line_time_, 0s)) / to_seconds(period) : 0,
            .round_time = poller_ ? poller_->round_time() : std::nullopt,
            .address = settings_.address,
            .offline_cause = presence_ == Presence::offline ? std::optional{offline_cause_} : std::nullopt};
}

}  // namespace pego
