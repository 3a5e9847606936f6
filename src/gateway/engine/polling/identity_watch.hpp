#pragma once

#include "gateway/engine/polling/poller.hpp"

namespace pego {

// Units get swapped, and another model's registers read as plausible nonsense. This says when an identified device
// must show again that it is the same one.
class IdentityWatch {
public:
    // `cost` is how long the last identification request took.
    IdentityWatch(const Identified& identified, Slot slot, Duration cost, Instant now);

    void set_slot(Slot slot) { slot_ = slot; }

    // False for a device that works only because its model is set.
    bool identifies_itself() const { return identity_ != Identity{}; }

    // It has missed a reply, or refused what it used to answer.
    void doubt() {
        in_doubt_ = true;
        map_in_doubt_ = false;
    }
    // It has answered a request that was sent at `sent`.
    void heard(Instant sent, Instant now);
    // Takes the outcome of an identification request. False if another unit has answered.
    bool confirm(const Reply& reply, Duration cost, Instant now);

    // Units with different maps may give the same identity. Then this read follows each confirmation.
    std::optional<Operation> map_question() const;
    // Takes the answer to it. False if the unit has another map.
    bool confirm_map(const Reply& reply);

    bool is_in_doubt() const { return in_doubt_; }
    // Whether a swap could have gone unnoticed between two requests. Nothing is written then.
    bool has_been_out_of_sight(Instant now) const;
    // The same, for so long that the line can afford a check before a read too.
    bool has_long_been_out_of_sight(Instant now) const;
    Instant routine_check_at() const { return routine_check_at_; }

private:
    void plan_routine_check(Duration cost, Instant now);

    Identity identity_;
    std::optional<MapTest> map_test_;
    Slot slot_;
    bool in_doubt_ = false;
    bool map_in_doubt_ = false;
    bool was_out_of_sight_ = false;
    Instant last_heard_;
    Duration routine_interval_{};
    Instant routine_check_at_;
};

}  // namespace pego
