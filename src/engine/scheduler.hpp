#pragma once

#include <optional>
#include <span>

#include "engine/device.hpp"

namespace pego {

// Decides which of the things that are due goes on the line next.
class Scheduler {
public:
    struct Choice {
        std::optional<Want> want;
        Instant look_again;  // if there is nothing to send now
    };

    Choice choose(std::span<const Want> wants, Instant now);
    void completed(const Want& want, bool answered, Instant sent, Instant now);

    // After the line has been reopened.
    void start_over() { *this = {}; }

private:
    bool commands_must_yield(const Want* command, Instant now);

    Instant next_probe_;
    Instant rechecks_yield_until_;
    Instant commands_waiting_since_ = never;
    bool last_was_command_ = false;
    bool slow_reads_turn_ = false;
    bool met_a_dead_device_ = false;
};

}  // namespace pego
