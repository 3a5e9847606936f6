#include "engine/poller.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace pego {
namespace {

constexpr int misses_before_unknown = 3;

std::size_t index_of(Topic topic) {
    return static_cast<std::size_t>(topic);
}

}  // namespace

Instant Slot::first_after(Instant now, Duration interval) const {
    if (interval == 0s) {
        return now;
    }
    const Instant first = origin + std::chrono::duration_cast<Duration>(interval * phase);
    return now < first ? first : now + interval - (now - first) % interval;
}

Poller::Poller(const Profile& profile, const BusSettings& bus, Slot slot, Instant now, Reporter report)
    : profile_{&profile}, slot_{slot}, report_{std::move(report)} {
    for (const Pace pace : all_paces) {
        const Duration interval = interval_of(bus, pace);
        sweep(pace) = {.addresses = registers_at(profile, pace),
                       .interval = interval,
                       .opened = now,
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
        if (const Point* selector = profile.point(point.selected_by)) {
            selectors_.add(selector->span());
        }
    }
    replan();
}

std::optional<DueRead> Poller::next(Pace pace, const LateReplyGuard& guard, Instant now) const {
    const Sweep& current = sweep(pace);
    const auto rank = [&](const PlannedRead& read) {
        const Instant clear = guard.clear_at(read.span.count);
        const Instant due = read.wanted ? current.opened : current.due;
        const bool first = read.wanted && clear <= now && is_first(read.span);
        // On a tie, finish this sweep before opening the next.
        return std::tuple{!first, clear > now ? std::max(due, clear) : due, !read.wanted};
    };
    if (current.reads.empty()) {
        return std::nullopt;
    }
    const PlannedRead& best = *std::ranges::min_element(current.reads, {}, rank);
    const auto [routine, due, unwanted] = rank(best);
    return DueRead{best.span, pace, due, !routine};
}

bool Poller::is_wanted(Pace pace, Span span) const {
    return std::ranges::any_of(sweep(pace).reads,
                               [&](const PlannedRead& read) { return read.wanted && read.span == span; });
}

void Poller::start(const DueRead& read, Instant now) {
    if (is_wanted(read.pace, read.span)) {
        return;
    }
    if (now >= retry_refused_at_) {
        forgive_refusals();
    }
    Sweep& opening = sweep(read.pace);
    for (PlannedRead& each : opening.reads) {
        each.wanted = true;
    }
    opening.opened = opening.due;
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

void Poller::store(Span span, const std::vector<std::uint16_t>& words, const Now& now) {
    bool changed = false;
    for (int address = span.first; address < span.end(); ++address) {
        const std::uint16_t word = words.at(static_cast<std::size_t>(address - span.first));
        const auto before = registers_.get(address);
        changed = changed || before != word;
        if (before && before != word && selectors_.contains(address)) {
            drop_values_scaled_by(address, now.instant);
        }
        registers_.set(address, word);
    }
    for (Document& document : documents_) {
        document.read_at = document.dated_by.overlaps(span) ? now.wall : document.read_at;
    }
    settle(span, changed, now);
}

// A raw value read under one scale must never be shown under another.
void Poller::drop_values_scaled_by(int address, Instant now) {
    for (const Point& point : profile_->points) {
        const Point* selector = point.selected_by.empty() ? nullptr : profile_->point(point.selected_by);
        if (selector && selector->address == address) {
            registers_.forget(point.span());
            settled_.remove(point.span());
            read_soon(point.span(), now);
        }
    }
}

void Poller::refused(Span span, const Now& now) {
    if (span.count > 1) {
        refused_.push_back(span);
    } else {
        unreadable_.add(span);
        registers_.forget(span);
        settle(span, true, now);
        report_(now, Notice{"refused", fmt::format("register {} is refused, probably by older firmware. Its points "
                                                   "stay null.",
                                                   span.first)});
    }
    // A refusal may have been a passing fault, and alarms and setpoints must not stay dark for long.
    const bool live = !sweep(Pace::parameter).addresses.overlaps(span);
    retry_refused_at_ = std::min(retry_refused_at_, now.instant + (live ? Duration{1min} : Duration{1h}));
    replan();
}

void Poller::forgive_refusals() {
    retry_refused_at_ = never;
    unreadable_ = {};
    refused_.clear();
    replan();
}

void Poller::missed(Span span, const Now& now) {
    for (Sweep& each : sweeps_) {
        const auto read = std::ranges::find(each.reads, span, &PlannedRead::span);
        if (read != each.reads.end() && ++read->misses >= misses_before_unknown) {
            // The device answers other reads, so it stays online; what this one fetched is no longer known.
            registers_.forget(span);
            settle(span, true, now);
            read->misses = misses_before_unknown - 1;
        }
    }
}

void Poller::settle(Span span, bool changed, const Now& now) {
    if (changed) {
        settled_.add(span);
    }
    for (Sweep& each : sweeps_) {
        for (PlannedRead& read : each.reads) {
            if (span.covers(read.span)) {
                read.wanted = false;
                read.misses = 0;
            }
        }
    }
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
            report_(now, Reading{topic, document.read_at.value_or(now.wall), profile_, registers_,
                                 std::exchange(document.news, {}), std::exchange(document.changed, false)});
        }
    }
}

void Poller::read_everything(Instant now) {
    read_soon({0, 0x10000}, now);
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
                read.wanted = true;
                each.opened = std::min(each.opened, now);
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
            const auto still_to_read = [&](const PlannedRead& old) { return old.wanted && old.span.overlaps(span); };
            reads.push_back(
                {.span = span, .wanted = settled_.empty() || std::ranges::any_of(each.reads, still_to_read)});
        }
        each.reads = std::move(reads);
    }
}

bool Poller::is_mid_poll(const LateReplyGuard& guard, Instant now) const {
    return std::ranges::any_of(sweep(Pace::poll).reads, [&](const PlannedRead& read) {
        return read.wanted && guard.clear_at(read.span.count) <= now;
    });
}

bool Poller::is_first(Span span) const {
    for (int address = span.first; address < span.end(); ++address) {
        if (!settled_.contains(address) && (documents_.at(index_of(Topic::state)).needs.contains(address) ||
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
