#pragma once

#include <set>

#include "plant_truth.hpp"

namespace pego::test {

// Each surface says what is true or says that it does not know, and they agree.

// The page, its API, `watch` and the MQTT documents, at this moment. When `is_calm`, nothing may be unknown.
void check_displays(TrueSite& world, bool is_calm);
// The CSV, the report and the history, once the gateway has stopped.
void check_record(TrueSite& world);

// Once the notifier has a person trapped from the broker, every phone that works has it within 2 s. Only at
// ntfy.sh may a room wait that has called five times, once the day's first hundred messages have gone.
class TrappedCheck {
public:
    explicit TrappedCheck(TrueSite& world);
    TrappedCheck(const TrappedCheck&) = delete;
    TrappedCheck& operator=(const TrappedCheck&) = delete;
    ~TrappedCheck() { world_->site.on_news = nullptr; }

    // Call it often.
    void check();
    Duration slowest() const { return slowest_; }
    int calls_checked() const { return calls_checked_; }

private:
    struct Call {
        Instant heard;  // by the notifier
        int press;      // which of its room's it is
        std::string device;
        std::int64_t occurrence;
    };

    Instant first_raised(const Call& call) const;

    TrueSite* world_;
    std::set<std::int64_t> occurrences_;
    std::map<std::string, int> presses_;  // by room
    std::vector<Call> pending_;
    Duration slowest_{};
    int calls_checked_ = 0;
};

// Follows what the first phone has been told.
class MessageCheck {
public:
    explicit MessageCheck(TrueSite& world) : world_{&world} {}

    // Call it often.
    void check(bool is_calm);

private:
    struct Belief {
        bool stands = false;
        bool flaps = false;
        Instant told_at;
    };

    void take(const Json& item, Instant at);
    void take_alarm(const JsonFields& item, int address, Instant at);
    void check_what_stands(int address, const std::string& key, bool is_calm);
    bool knows_of_an_outage(int address) const;

    TrueSite* world_;
    std::size_t taken_ = 0;
    std::map<std::pair<int, std::string>, Belief> alarms_;
    std::map<std::int64_t, Instant> occurrences_;    // when each was told
    std::set<std::pair<int, std::string>> outages_;  // by address, or 0, and type
    std::map<int, Instant> unwatched_at_;            // by address: when an outage was last known
    Instant watching_since_;
    Instant last_check_;
};

}  // namespace pego::test
