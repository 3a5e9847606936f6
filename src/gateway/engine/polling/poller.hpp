#pragma once

#include <array>
#include <optional>

#include "gateway/engine/polling/late_reply_guard.hpp"
#include "gateway/engine/polling/plausibility_guard.hpp"
#include "gateway/engine/polling/quiet_status.hpp"
#include "gateway/engine/polling/read_plan.hpp"
#include "gateway/engine/polling/validity.hpp"
#include "model/room/update.hpp"

namespace pego {

struct DueRead {
    Span span;
    Pace pace;
    Instant due;
    bool first = false;  // the state or the alarms cannot be published without it
};

// A device's place in each interval. It spreads the slow reads of a bus evenly, whenever each device came
// online.
struct Slot {
    Instant origin;
    double phase = 1;       // above 0, up to 1
    std::size_t count = 1;  // of the devices that share the line

    Instant first_after(Instant now, Duration interval) const;
};

// What is due to be read from one identified device, and all that has been read from it.
class Poller {
public:
    // `last_known` must outlive it, and gets every word that is stored.
    Poller(const Profile& profile, const BusSettings& bus, LastKnown& last_known, Slot slot, Instant now,
           Reporter report);

    // For when devices have joined or left the line.
    void set_slot(Slot slot) { slot_ = slot; }

    // The next read at this pace. It may be due in the future.
    std::optional<DueRead> next(Pace pace, const LateReplyGuard& guard, Instant now) const;
    void start(const DueRead& read, Instant now);

    // The outcome of any read, whether from next() or on behalf of a command.
    void store(Span span, const std::vector<std::uint16_t>& words, const Now& now);
    void refused(Span span, Refusal refusal, const Now& now);
    void missed(Span span, const Now& now);
    bool is_news(Span span, const std::vector<std::uint16_t>& words) const {
        return !has_words(registers_, span, words);
    }

    // Reports each document that is complete and has news, unless more of it is about to be read.
    void publish(const LateReplyGuard& guard, const Now& now);

    // Refused registers too. However often it is asked for, each pass is finished first.
    void read_everything(Instant now);
    void read_soon(Span span, Instant now);
    void read_soon(Pace pace, Instant now);
    // Asks for one read that was not blank last time, to learn whether the device now answers everything so.
    void read_nonblank_soon(Instant now);
    // Reads for `addresses`, within what this device has shown that it accepts.
    std::vector<Span> plan(const Addresses& addresses) const;

    const Profile& profile() const { return *profile_; }
    const Registers& registers() const { return registers_; }
    PlausibilityGuard& plausibility() { return plausibility_; }
    const Addresses& unreadable() const { return unreadable_; }
    bool has_answered(Span span) const { return answered_.covers(span); }
    // Whether something that was asked for has yet to be read, or given up.
    bool is_reading() const;
    bool is_mid_poll(const LateReplyGuard& guard, Instant now) const;
    bool has_polled() const;
    bool has_live_data() const;
    // The time between the last two polls.
    std::optional<Duration> round_time() const { return round_time_; }

private:
    struct PlannedRead {
        Span span;
        Instant wanted_since = never;
        Instant not_before;
        Instant rests_until;          // the routine sweeps leave it out until then
        std::optional<int> flags_on;  // as QuietStatus last counted them
        int failures = 0;             // in a row
        bool is_given_up = false;     // its points are null, and it is only tried now and then

        bool is_wanted() const { return wanted_since != never; }
        void want(Instant since) { wanted_since = std::min(wanted_since, since); }
    };
    // One pass over the registers of a pace.
    struct Sweep {
        Addresses addresses;
        std::vector<PlannedRead> reads;
        Duration interval;
        Instant due;
        Instant asked_for = never;  // ahead of its time
    };
    struct Document {
        Addresses needs;
        Addresses dated_by;  // the registers whose reading sets its time
        std::optional<WallTime> read_at;
        std::vector<Span> news;
        bool changed = false;
    };

    Sweep& sweep(Pace pace) { return sweeps_.at(static_cast<std::size_t>(pace)); }
    const Sweep& sweep(Pace pace) const { return sweeps_.at(static_cast<std::size_t>(pace)); }
    bool is_first(Span span) const;
    Instant earliest_time(const PlannedRead& read, const LateReplyGuard& guard) const;

    void settle(Span span, bool changed, const Now& now);
    void want_routine_reads(Pace pace, Instant now);
    void update_rests(Span just_read, Instant now);
    PlannedRead* planned(Span span);
    void forget(Span span, const Now& now);
    void replan();
    void forgive_refusals(Instant now);
    void await(Span span, Instant now);

    const Profile* profile_;
    LastKnown* last_known_;
    Validity validity_;
    PlausibilityGuard plausibility_;
    QuietStatus quiet_status_;
    Slot slot_;
    Reporter report_;
    std::array<Sweep, 3> sweeps_;
    std::array<Document, 3> documents_;
    Registers registers_;
    Addresses settled_;          // read and not awaited again, or known to be unreadable
    Addresses answered_;         // at some time
    Addresses unreadable_;       // refused one by one
    std::vector<Span> refused_;  // refused as a whole, for a reason not yet pinned to a register
    Instant first_refusal_ = never;
    Instant retry_refused_at_ = never;
    Instant last_asked_for_everything_ = Instant::min();
    Instant last_poll_ = never;
    std::optional<Duration> round_time_;
    bool may_rest_ = false;
};

}  // namespace pego
