#pragma once

#include "base/allowance.hpp"
#include "base/state_log.hpp"
#include "notifier/policy/policy.hpp"
#include "notifier/services/service.hpp"
#include "notifier/transfer_thread.hpp"

namespace pego::notify {

// Collects the presses of all the recipients that share a bot or a server, while any of their buttons is out.
class ButtonListener {
public:
    struct Member {
        std::size_t index;  // among the recipients
        RecipientSettings settings;
        std::shared_ptr<const Service> service;
    };

    // `policy` and `log` must outlive it. There is at least one member.
    ButtonListener(std::vector<Member> members, Policy& policy, StateLog& log, const ThreadLinks& links);

    // Whether it can listen for recipients of which this is the first.
    bool suits(const Member& first) const;
    void change_members(std::vector<Member> members);
    // For when none of its members is left. It must live until has_ended().
    void retire();
    bool has_ended() const { return is_retired_ && busy_until_ != never; }

    void step(const Now& now);
    void stop(Instant deadline) { thread_.stop(deadline); }

private:
    const Member& leader() const { return members_.front(); }
    // The leader, for a button that is no longer known.
    const Member& owner_of(const std::string& token) const;
    void withdraw(const Member& member, const std::string& receipt);
    void end_look();
    void begin_look(const Now& now);
    void take(const Presses& presses, const Now& now);
    // Plans the next request by the outcome of the last.
    void rest(const Outcome& outcome, const Now& now);

    std::vector<Member> members_;
    Policy* policy_;
    StateLog* log_;
    ThreadLinks links_;
    std::shared_ptr<std::atomic<bool>> is_wanted_ = std::make_shared<std::atomic<bool>>(false);
    Allowance looks_;
    std::string cursor_;
    Instant busy_until_;  // never while a request is under way
    int failures_ = 0;
    bool is_retired_ = false;
    TransferThread thread_;
};

}  // namespace pego::notify
