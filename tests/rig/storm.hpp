#pragma once

#include <random>
#include <set>

#include "site.hpp"

namespace pego::test {

// The same draws with every standard library.
class Dice {
public:
    explicit Dice(unsigned seed) : random_{seed} {}

    int between(int low, int high) { return low + static_cast<int>(random_() % static_cast<unsigned>(high - low + 1)); }
    bool one_in(int count) { return between(1, count) == 1; }
    Duration up_to(Duration longest) { return 1ms * between(1, static_cast<int>(longest / 1ms)); }
    template <typename Items>
    const auto& pick(const Items& items) {
        return items.at(static_cast<std::size_t>(between(0, static_cast<int>(items.size()) - 1)));
    }

private:
    std::mt19937 random_;
};

// Faults of the line, the converter, the broker, the disk, the clock and the power, that begin and end by chance.
class Storm {
public:
    // `on_swap` is called just before and just after a unit is replaced.
    Storm(Site& site, Dice& dice, std::function<void(int address)> on_swap);

    // Plans a few faults that overlap.
    void plan();
    bool is_over() const { return steps_.empty(); }
    // Begins and ends those whose time has come.
    void blow();

    // The kinds in this storm, for a failure's message.
    const std::string& description() const { return description_; }
    bool hampers_broker() const { return !site_->broker.is_up || quota_ > 0; }
    // Whether the event was on a disk that failed at a start, so that newer ones could go out before it.
    bool may_be_overtaken(std::int64_t event_id) const { return overtakable_.contains(event_id); }

private:
    struct Fault {
        const char* name;
        std::function<void()> begin;
        std::function<void()> end;
    };
    // Each is the inverse of its chance for one exchange; 0 is never.
    struct Odds {
        int lost = 0;
        int late = 0;
        int corrupt = 0;
        int duplicate = 0;
        int exception_to_write = 0;
        int refusal = 0;
        int blank_run = 0;
    };

    std::vector<Fault> line_faults(int address);
    std::vector<Fault> machine_faults();
    std::vector<Wire::Delivery> spoil(const Request& request, Wire::Delivery reply);
    void blank_out(const Request& request, Bytes& reply);
    int judge_message();
    void swap_unit(int address);
    void restart(bool cuts_power);

    Site* site_;
    Dice* dice_;
    std::function<void(int)> on_swap_;
    std::multimap<Instant, std::function<void()>> steps_;
    std::string description_;
    std::set<std::int64_t> overtakable_;
    Odds odds_;
    int refusal_code_ = illegal_value;
    int blank_replies_left_ = 0;
    std::uint16_t blank_word_ = 0;
    Instant next_blank_run_;
    std::map<int, Instant> busy_until_;
    std::map<int, int> reasons_to_be_off_;
    bool floods_ = false;
    int quota_ = 0;  // messages a second; 0 is none
    std::pair<Duration::rep, int> quota_used_;
};

}  // namespace pego::test
