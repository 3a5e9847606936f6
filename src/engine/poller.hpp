#pragma once

#include <array>
#include <optional>

#include "engine/late_reply_guard.hpp"
#include "engine/read_plan.hpp"
#include "engine/update.hpp"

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
    double phase = 1;  // above 0, up to 1

    Instant first_after(Instant now, Duration interval) const;
};

// What is due to be read from one identified device, and all that has been read from it.
class Poller {
public:
    Poller(const Profile& profile, const BusSettings& bus, Slot slot, Instant now, Reporter report);

    // The next read at this pace. It may be due in the future.
    std::optional<DueRead> next(Pace pace, const LateReplyGuard& guard, Instant now) const;
    void start(const DueRead& read, Instant now);

    // The outcome of any read, whether from next() or on behalf of a command.
    void store(Span span, const std::vector<std::uint16_t>& words, const Now& now);
    void refused(Span span, const Now& now);
    void missed(Span span, const Now& now);

    // Reports each document that is complete and has news, unless more of it is about to be read.
    void publish(const LateReplyGuard& guard, const Now& now);

    void read_everything(Instant now);
    void read_soon(Span span, Instant now);
    void read_soon(Pace pace, Instant now);
    // Reads for `addresses`, within what this device has shown that it accepts.
    std::vector<Span> plan(const Addresses& addresses) const;

    const Profile& profile() const { return *profile_; }
    const Registers& registers() const { return registers_; }
    const Addresses& unreadable() const { return unreadable_; }
    bool is_mid_poll(const LateReplyGuard& guard, Instant now) const;
    bool has_polled() const;
    bool has_live_data() const;
    // The time between the last two polls.
    std::optional<Duration> round_time() const { return round_time_; }

private:
    struct PlannedRead {
        Span span;
        bool wanted = true;
        int misses = 0;
    };
    // One pass over the registers of a pace.
    struct Sweep {
        Addresses addresses;
        std::vector<PlannedRead> reads;
        Duration interval;
        Instant opened;
        Instant due;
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
    bool is_wanted(Pace pace, Span span) const;
    bool is_first(Span span) const;

    void settle(Span span, bool changed, const Now& now);
    void replan();
    void forgive_refusals();
    void drop_values_scaled_by(int address, Instant now);

    const Profile* profile_;
    Addresses selectors_;  // registers that select another's scale
    Slot slot_;
    Reporter report_;
    std::array<Sweep, 3> sweeps_;
    std::array<Document, 3> documents_;
    Registers registers_;
    Addresses settled_;          // read, or known to be unreadable
    Addresses unreadable_;       // refused one by one
    std::vector<Span> refused_;  // refused as a whole, for a reason not yet pinned to a register
    Instant retry_refused_at_ = never;
    Instant last_poll_ = never;
    std::optional<Duration> round_time_;
};

}  // namespace pego
