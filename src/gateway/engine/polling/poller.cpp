#include "gateway/engine/polling/poller.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace pego {
namespace {

constexpr int failures_before_unknown = 3;
constexpr Duration refused_read_pause = 2s;
constexpr Duration failed_read_retry_delay = 30s;
constexpr Duration shortest_time_between_full_reads = 1s;
// On a smaller line, leaving out a status word saves too little to be worth relying on the outputs.
constexpr std::size_t fewest_devices_for_rests = 10;
// In case a firmware's outputs do not follow its status as the manual implies.
constexpr Duration longest_rest = 5min;

}  // namespace

Instant Slot::first_after(Instant now, Duration interval) const {
    if (interval == 0s) {
        return now;
    }
    const Instant first = origin + std::chrono::duration_cast<Duration>(interval * phase);
    return now < first ? first : now + interval - (now - first) % interval;
}

Poller::Poller(const Profile& profile, const BusSettings& bus, LastKnown& last_known, Slot slot, Instant now,
               Reporter report)
    : profile_{&profile},
      last_known_{&last_known},
      validity_{profile, last_known},
      plausibility_{profile, last_known, bus.poll_interval},
      quiet_status_{profile},
      slot_{slot},
      report_{report} {
    for (const Pace pace : all_paces) {
        const Duration interval = interval_of(bus, pace);
        sweep(pace) = {.addresses = registers_at(profile, pace),
                       .interval = interval,
                       .due = pace == Pace::poll ? now + interval : slot_.first_after(now, interval)};
    }
    for (const Topic topic : {Topic::state, Topic::parameters, Topic::alarms}) {
        documents_.at(index_of(topic)).needs = registers_behind(profile, topic);
    }
    for (const Point& point : profile.points) {
        // The state's time is that of its live values: a setpoint read says nothing of their age.
        if (point.role != Role::setpoint && point.role != Role::status) {
            documents_.at(index_of(point.topic())).dated_by.add(point.span());
        }
    }
    replan();
    read_soon({0, 0x10000}, now);
}

std::optional<DueRead> Poller::next(Pace pace, const LateReplyGuard& guard, Instant now) const {
    const Sweep& current = sweep(pace);
    const auto rank = [&](const PlannedRead& read) {
        const Instant clear = earliest_time(read, guard);
        const Instant due = std::min({read.wanted_since, std::max(current.due, read.rests_until), current.asked_for});
        const bool first = read.is_wanted() && clear <= now && is_first(read.span);
        // A sweep is finished before the next is opened.
        return std::tuple{!first, !read.is_wanted() || read.wanted_since > now || clear > now,
                          clear > now ? std::max(due, clear) : due};
    };
    if (current.reads.empty()) {
        return std::nullopt;
    }
    const PlannedRead& best = *std::ranges::min_element(current.reads, {}, rank);
    const auto [routine, waits, due] = rank(best);
    return DueRead{best.span, pace, due, !routine};
}

Instant Poller::earliest_time(const PlannedRead& read, const LateReplyGuard& guard) const {
    return std::max({read.not_before, guard.clear_at(read.span.count), plausibility_.ask_again_at(read.span)});
}

void Poller::start(const DueRead& read, Instant now) {
    if (const PlannedRead* same = planned(read.span); same && same->wanted_since <= now) {
        return;
    }
    if (now >= retry_refused_at_) {
        forgive_refusals(now);
    }
    Sweep& opening = sweep(read.pace);
    if (const Instant asked_for = std::exchange(opening.asked_for, never); asked_for != never) {
        for (PlannedRead& each : opening.reads) {
            each.want(std::min(opening.due, asked_for));
        }
    } else {
        want_routine_reads(read.pace, now);
    }
    if (opening.due > now) {
        return;
    }
    if (read.pace != Pace::poll) {
        opening.due = slot_.first_after(now, opening.interval);
        return;
    }
    opening.due = std::max(opening.due + opening.interval, now);
    if (last_poll_ != never) {
        round_time_ = now - last_poll_;
    }
    last_poll_ = now;
}

// The parameters come one read to a round: a round that carried all of them would keep every alarm waiting.
void Poller::want_routine_reads(Pace pace, Instant now) {
    Sweep& opening = sweep(pace);
    const Duration widest = opening.interval / std::max<Duration::rep>(std::ssize(opening.reads), 1);
    const Duration spacing = pace == Pace::parameter ? std::min(round_time_.value_or(Duration{}), widest) : Duration{};
    Instant turn = opening.due;
    for (PlannedRead& each : opening.reads) {
        if (each.rests_until <= now) {
            each.want(turn);
            turn += spacing;
        }
    }
}

// A status word rests while the polls show that it has not changed, and is read at once when an output moves.
void Poller::update_rests(Span just_read, Instant now) {
    if (slot_.count < fewest_devices_for_rests && !may_rest_) {
        return;
    }
    Sweep& control = sweep(Pace::control);
    const Duration pace = std::max(round_time_.value_or(control.interval), sweep(Pace::poll).interval);
    // Resting shortens the round, so without a margin it would switch itself on and off.
    const bool are_polls_quick = pace <= (may_rest_ ? control.interval / 2 : control.interval * 2 / 5);
    may_rest_ = slot_.count >= fewest_devices_for_rests && are_polls_quick;
    for (PlannedRead& read : control.reads) {
        const auto flags_on = quiet_status_.count_on(read.span, Decoder{profile(), registers_});
        const bool has_changed = std::exchange(read.flags_on, flags_on) != flags_on;
        if (just_read.covers(read.span)) {
            read.rests_until = may_rest_ && flags_on == 0 ? slot_.first_after(now, longest_rest) : Instant{};
        } else if (may_rest_ ? has_changed : read.rests_until > now) {
            read.rests_until = {};
            read.want(now);
        }
    }
}

void Poller::store(Span span, const std::vector<std::uint16_t>& words, const Now& now) {
    const bool changed = is_news(span, words);
    Registers changed_words;  // without those that are read for the first time
    if (changed) {
        const Registers reply = registers_of(span, words);
        for (int address = span.first; address < span.end(); ++address) {
            if (answered_.contains(address) && registers_.get(address) != reply.get(address)) {
                changed_words.set(address, *reply.get(address));
            }
        }
        for (const Span value : validity_.outdated_by(reply)) {
            registers_.forget(value);
            await(value, now.instant);
        }
        registers_.merge(reply);
        last_known_->store(reply);
        answered_.add(span);
    }
    for (const Span setting : validity_.settings_to_check(span, changed_words)) {
        await(setting, now.instant);
    }
    for (Document& document : documents_) {
        document.read_at = document.dated_by.overlaps(span) ? now.wall : document.read_at;
    }
    settle(span, changed, now);
}

// Holds back the documents that need these registers until they have been read again.
void Poller::await(Span span, Instant now) {
    // No read would come for a refused register.
    if (!unreadable_.overlaps(span)) {
        settled_.remove(span);
        read_soon(span, now);
    }
}

Poller::PlannedRead* Poller::planned(Span span) {
    for (Sweep& each : sweeps_) {
        if (const auto read = std::ranges::find(each.reads, span, &PlannedRead::span); read != each.reads.end()) {
            return &*read;
        }
    }
    return nullptr;
}

void Poller::refused(Span span, Refusal refusal, const Now& now) {
    // Only "no such address", of a register that has never answered, points to the firmware at once.
    const bool may_pass = refusal.code != illegal_address || answered_.covers(span);
    if (may_pass) {
        PlannedRead* read = planned(span);
        if (!read) {
            read_soon(span, now.instant);
            return;
        }
        if (++read->failures < failures_before_unknown) {
            read->not_before = now.instant + refused_read_pause;
            return;
        }
    }
    if (span.count > 1) {
        refused_.push_back(span);
    } else {
        unreadable_.add(span);
        forget(span, now);
        report_(now, Notice{"refused", fmt::format("register {} is refused{}. Its points are null until it answers.",
                                                   span.first, may_pass ? "" : ", probably by older firmware")});
    }
    // The longer it has lasted, the less likely it is to pass. But alarms and setpoints must not stay dark for long.
    first_refusal_ = std::min(first_refusal_, now.instant);
    const bool is_urgent = answered_.covers(span) || !sweep(Pace::parameter).addresses.overlaps(span);
    const Duration delay = std::clamp<Duration>(now.instant - first_refusal_, failed_read_retry_delay,
                                                is_urgent ? failed_read_retry_delay : 1h);
    retry_refused_at_ = std::min(retry_refused_at_, now.instant + delay);
    replan();
}

void Poller::forgive_refusals(Instant now) {
    retry_refused_at_ = never;
    const Addresses forgiven = std::exchange(unreadable_, {});
    refused_.clear();
    replan();
    for (const Span run : forgiven.runs()) {
        read_soon(run, now);
    }
}

void Poller::missed(Span span, const Now& now) {
    PlannedRead* read = planned(span);
    if (!read || ++read->failures < failures_before_unknown) {
        return;
    }
    // The device answers other reads, so it stays online; what this one fetched is no longer known.
    forget(span, now);
    read->failures = failures_before_unknown;
    read->is_given_up = true;
    read->want(now.instant + failed_read_retry_delay);
}

void Poller::forget(Span span, const Now& now) {
    registers_.forget(span);
    settle(span, true, now);
}

void Poller::settle(Span span, bool changed, const Now& now) {
    if (!settled_.covers(span)) {
        settled_.add(span);
    }
    for (Sweep& each : sweeps_) {
        for (PlannedRead& read : each.reads) {
            if (span.covers(read.span)) {
                read = {.span = read.span};
            }
        }
    }
    update_rests(span, now.instant);
    for (Document& document : documents_) {
        if (!document.needs.overlaps(span)) {
            continue;
        }
        document.changed = document.changed || changed;
        document.read_at = document.read_at.value_or(now.wall);
        if (!contains(document.news, span)) {
            document.news.push_back(span);
        }
    }
}

void Poller::publish(const LateReplyGuard& guard, const Now& now) {
    // A probe's value and its fault bit come in separate reads, and must be told together.
    if (is_mid_poll(guard, now.instant)) {
        return;
    }
    for (const Topic topic : {Topic::alarms, Topic::state, Topic::parameters}) {
        Document& document = documents_.at(index_of(topic));
        if (!document.news.empty() && settled_.covers(document.needs)) {
            report_(now,
                    Reading{topic, document.read_at.value_or(now.wall), profile_, validity_.valid_part_of(registers_),
                            std::exchange(document.news, {}), std::exchange(document.changed, false)});
        }
    }
}

void Poller::read_everything(Instant now) {
    if (last_asked_for_everything_ <= now) {
        last_asked_for_everything_ = std::max(now, last_asked_for_everything_ + shortest_time_between_full_reads);
    }
    for (Sweep& each : sweeps_) {
        each.asked_for = std::min(each.asked_for, last_asked_for_everything_);
    }
    // Not while a refusal is being narrowed down, which would then never end.
    if (refused_.empty() && !unreadable_.empty()) {
        retry_refused_at_ = now;
    }
}

void Poller::read_soon(Pace pace, Instant now) {
    for (const Span run : sweep(pace).addresses.runs()) {
        read_soon(run, now);
    }
}

void Poller::read_soon(Span span, Instant now) {
    for (Sweep& each : sweeps_) {
        for (PlannedRead& read : each.reads) {
            if (read.span.overlaps(span)) {
                read.want(now);
            }
        }
    }
}

void Poller::read_nonblank_soon(Instant now) {
    for (Sweep& each : sweeps_) {
        for (PlannedRead& read : each.reads) {
            std::vector<std::uint16_t> words;
            for (int address = read.span.first; address < read.span.end(); ++address) {
                words.push_back(registers_.get(address).value_or(0));
            }
            if (!PlausibilityGuard::is_blank(words) && plausibility_.ask_again_at(read.span) <= now) {
                read.want(now);
                return;
            }
        }
    }
}

std::vector<Span> Poller::plan(const Addresses& addresses) const {
    std::vector<Span> reads = plan_reads(*profile_, addresses, unreadable_);
    // Halving a refused read finds the registers at fault in a few steps.
    for (std::size_t i = 0; i < reads.size();) {
        const Span read = reads[i];
        const auto explains = [&](Span refusal) { return read.covers(refusal); };
        if (std::ranges::none_of(refused_, explains)) {
            ++i;
            continue;
        }
        reads[i].count = read.count / 2;
        reads.insert(reads.begin() + static_cast<std::ptrdiff_t>(i) + 1,
                     Span{reads[i].end(), read.count - read.count / 2});
    }
    return reads;
}

void Poller::replan() {
    std::erase_if(refused_, [&](Span refusal) { return unreadable_.overlaps(refusal); });
    for (Sweep& each : sweeps_) {
        std::vector<PlannedRead> reads;
        for (const Span span : plan(each.addresses)) {
            PlannedRead& read = reads.emplace_back(PlannedRead{.span = span});
            for (const PlannedRead& old : each.reads) {
                if (old.span.overlaps(span)) {
                    read.want(old.wanted_since);
                    read.not_before = std::max(read.not_before, old.not_before);
                    read.failures = std::max(read.failures, old.failures);
                }
            }
        }
        each.reads = std::move(reads);
    }
}

bool Poller::is_mid_poll(const LateReplyGuard& guard, Instant now) const {
    return std::ranges::any_of(sweep(Pace::poll).reads, [&](const PlannedRead& read) {
        return std::max(read.wanted_since, earliest_time(read, guard)) <= now;
    });
}

bool Poller::is_reading() const {
    return std::ranges::any_of(sweeps_, [](const Sweep& each) {
        return (each.asked_for != never && !each.reads.empty()) ||
               std::ranges::any_of(each.reads,
                                   [](const PlannedRead& read) { return read.is_wanted() && !read.is_given_up; });
    });
}

bool Poller::is_first(Span span) const {
    for (int address = span.first; address < span.end(); ++address) {
        if (!settled_.contains(address) && !registers_.get(address) &&
            (documents_.at(index_of(Topic::state)).needs.contains(address) ||
             documents_.at(index_of(Topic::alarms)).needs.contains(address))) {
            return true;
        }
    }
    return false;
}

bool Poller::has_polled() const {
    return settled_.covers(sweep(Pace::poll).addresses);
}

bool Poller::has_live_data() const {
    return std::ranges::any_of(sweep(Pace::poll).reads,
                               [&](const PlannedRead& read) { return registers_.get(read.span.first).has_value(); });
}

}  // namespace pego
