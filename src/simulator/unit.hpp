#pragma once

#include <map>
#include <set>

#include "modbus/transaction.hpp"
#include "profile/decode.hpp"

namespace pego::sim {

// One simulated device, as its manual describes it on the wire: what it answers, what it refuses, and what a
// write does. What its sensors see is up to Life.
class Unit {
public:
    Unit(const Profile& profile, const Now& now);

    // `Reply` is never NoReply.
    Reply answer(const Operation& operation, Instant now);
    // Lets its clock run and its forcing lapse.
    void advance(Instant now);

    const Profile& profile() const { return *profile_; }
    Decoder decoder() const { return {*profile_, registers_}; }
    Registers& registers() { return registers_; }

    // By key, in the point's unit, whatever the rules on broken probes say. A point that it lacks reads 0.
    double get(std::string_view key) const;
    bool is_on(std::string_view key) const { return get(key) != 0; }
    // Does nothing if the unit lacks the point, or if it is pinned.
    void put(std::string_view key, double value);
    void switch_to(std::string_view key, bool on) { put(key, on ? 1 : 0); }

    // A pinned point keeps its value against put().
    void pin(const Point& point, int count);
    void unpin(const Point& point) { pinned_.erase(point.key); }
    void set_clock(LocalMinute time, Instant now);
    // Copies the clock into a datetime point.
    void stamp(std::string_view key);

private:
    Reply read(Span span) const;
    Reply write(WriteRegister request, Instant now);
    Reply write_bits(WriteRegister request, Instant now);
    Reply write_clock(const Point& clock, WriteRegister request, Instant now);
    void put_date_time(const Point& point, LocalMinute time);
    void follow_status(const Point& point, int count);
    void take(const Point& point, int count, Instant now);

    const Profile* profile_;
    Registers registers_;
    std::set<std::string> pinned_;
    std::map<const Point*, Instant> forcing_lapses_;
    const Point* clock_ = nullptr;
    Instant next_minute_ = never;
};

}  // namespace pego::sim
