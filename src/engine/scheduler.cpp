#include "engine/scheduler.hpp"

#include <array>

namespace pego {
namespace {

// Each unanswered probe is followed by this many times its length for the living: probes take under 10%.
constexpr int probe_rest_factor = 10;
// Once commands have had the line to themselves for this long, they take turns with the reads.
constexpr Duration longest_command_run = 1s;

// The most deserving want of each errand, among those that are due.
class Candidates {
public:
    void consider(const Want& want) {
        const Want*& best = best_.at(static_cast<std::size_t>(want.errand));
        if (!best || rank(want) < rank(*best)) {
            best = &want;
        }
    }

    const Want* operator[](Errand errand) const { return best_.at(static_cast<std::size_t>(errand)); }

private:
    // A device that has begun to answer is served before one that may be dead.
    static std::pair<bool, Instant> rank(const Want& want) { return {want.first_contact, want.due}; }

    std::array<const Want*, static_cast<std::size_t>(Errand::slow_read) + 1> best_{};
};

const Want* first_of(std::initializer_list<const Want*> wants) {
    const auto* const found = std::ranges::find_if(wants, [](const Want* want) { return want != nullptr; });
    return found == wants.end() ? nullptr : *found;
}

}  // namespace

Scheduler::Choice Scheduler::choose(std::span<const Want> wants, Instant now) {
    Candidates due;
    Instant look_again = never;
    for (const Want& want : wants) {
        const Instant ready = want.errand == Errand::probe ? std::max(want.due, next_probe_) : want.due;
        if (ready <= now) {
            due.consider(want);
        }
        look_again = std::min(look_again, ready);
    }

    const Want* routine = slow_reads_turn_ ? first_of({due[Errand::slow_read], due[Errand::poll]})
                                           : first_of({due[Errand::poll], due[Errand::slow_read]});
    const Want* doubtful = first_of({due[Errand::recheck], due[Errand::probe]});
    const Want* read = now < rechecks_yield_until_
                           ? first_of({due[Errand::greet], due[Errand::first_state], routine, doubtful})
                           : first_of({due[Errand::greet], due[Errand::first_state], doubtful, routine});
    const Want* chosen = commands_must_yield(due[Errand::command], now)
                             ? first_of({due[Errand::hold], read, due[Errand::command]})
                             : first_of({due[Errand::hold], due[Errand::command], read});
    if (!chosen) {
        return {std::nullopt, look_again};
    }
    Want want = *chosen;
    // Where one device is dead more may be, and the living should not wait for each one's full time-out.
    want.hurried = met_a_dead_device_ && want.first_contact;
    return {want, now};
}

bool Scheduler::commands_must_yield(const Want* command, Instant now) {
    commands_waiting_since_ = command ? std::min(commands_waiting_since_, now) : never;
    return command && last_was_command_ && now - commands_waiting_since_ > longest_command_run;
}

void Scheduler::completed(const Want& want, bool answered, Instant sent, Instant now) {
    last_was_command_ = want.errand == Errand::command;
    if (want.errand == Errand::slow_read) {
        slow_reads_turn_ = false;
    } else if (const Poller* poller = want.device->poller(); poller && want.errand == Errand::poll) {
        slow_reads_turn_ = !poller->is_mid_poll(want.device->guard(), now);
    }
    if (answered) {
        return;
    }
    if (want.errand == Errand::probe) {
        next_probe_ = now + probe_rest_factor * (now - sent);
    } else if (want.errand == Errand::recheck) {
        rechecks_yield_until_ = now + (now - sent);
    } else if (want.errand == Errand::greet) {
        met_a_dead_device_ = true;
    }
}

}  // namespace pego
