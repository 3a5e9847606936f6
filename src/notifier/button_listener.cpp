#include "notifier/button_listener.hpp"

#include <fmt/format.h>

#include "model/language/language.hpp"

namespace pego::notify {
namespace {

constexpr Duration shortest_pause_between_looks = 1s;
constexpr Duration pause_after_a_failed_look = 5s;
// Telegram drops a press after 150 s.
constexpr Duration longest_pause_between_looks = 1min;
// ntfy locks an address out, for its messages too, after more than one wrong login a minute.
constexpr Duration longest_pause_after_a_refused_look = 5min;

}  // namespace

ButtonListener::ButtonListener(std::vector<Member> members, Policy& policy, StateLog& log, const ThreadLinks& links)
    : members_{std::move(members)},
      policy_{&policy},
      log_{&log},
      links_{links},
      looks_{leader().service->look_rate().burst, leader().service->look_rate().interval},
      thread_{"buttons", leader().settings.ca_file, links} {}

bool ButtonListener::suits(const Member& first) const {
    return first.service->button_source() == leader().service->button_source() &&
           first.settings.ca_file == leader().settings.ca_file;
}

void ButtonListener::change_members(std::vector<Member> members) {
    members_ = std::move(members);
    is_retired_ = false;
    end_look();
}

void ButtonListener::retire() {
    is_retired_ = true;
    end_look();
}

// A look that stays open, as at ntfy, hears only the topics that it began with, so a reload must end it.
void ButtonListener::end_look() {
    *std::exchange(is_wanted_, std::make_shared<std::atomic<bool>>(false)) = false;
}

void ButtonListener::step(const Now& now) {
    if (is_retired_) {
        return;
    }
    *is_wanted_ =
        std::ranges::any_of(members_, [this](const Member& each) { return policy_->awaits_presses(each.index); });
    if (now.instant < busy_until_) {
        return;
    }
    for (const Member& member : members_) {
        if (const auto receipt = policy_->ringing().next_to_withdraw(member.index, now)) {
            withdraw(member, *receipt);
            return;
        }
    }
    if (*is_wanted_ && looks_.allows(now.instant)) {
        begin_look(now);
    }
}

void ButtonListener::withdraw(const Member& member, const std::string& receipt) {
    busy_until_ = never;
    thread_.post([this, receipt, service = member.service, name = member.settings.name](Transfer& transfer) -> Report {
        return [this, receipt, name, outcome = service->withdraw(transfer, receipt)](const Now& now) {
            policy_->ringing().withdrawn(receipt, outcome, now);
            busy_until_ = now.instant + shortest_pause_between_looks;
            if (!outcome.error.empty()) {
                log_->say("ringing of " + name, LogLevel::warning,
                          fmt::format("The ringing of {} cannot be ended: {}.", name, outcome.error), now.instant);
            }
        };
    });
}

void ButtonListener::begin_look(const Now& now) {
    busy_until_ = never;
    looks_.spend(now.instant);
    Look look{.cursor = cursor_};
    for (const Member& member : members_) {
        look.recipients.push_back(member.service);
        for (const Receipt& each : policy_->ringing().unanswered(member.index)) {
            look.ringing.push_back({each.id, each.token});
        }
    }
    look.report = [this, reports = links_.reports](Presses presses) {
        reports->post([this, presses = std::move(presses)](const Now& then) { take(presses, then); });
    };
    look.is_wanted = [is_wanted = is_wanted_] { return is_wanted->load(); };
    thread_.post([this, look, service = leader().service](Transfer& transfer) -> Report {
        return [this, presses = service->collect(transfer, look)](const Now& then) {
            take(presses, then);
            rest(presses.outcome, then);
        };
    });
}

const ButtonListener::Member& ButtonListener::owner_of(const std::string& token) const {
    const std::vector<Button>& buttons = policy_->ledger().buttons;
    const auto button = std::ranges::find(buttons, token, &Button::token);
    const auto owner =
        button == buttons.end() ? members_.end() : std::ranges::find(members_, button->recipient, &Member::index);
    return owner == members_.end() ? leader() : *owner;
}

void ButtonListener::take(const Presses& presses, const Now& now) {
    if (is_retired_) {
        return;
    }
    const RecipientSettings& settings = leader().settings;
    cursor_ = presses.cursor;
    if (presses.outcome.error.empty()) {
        failures_ = 0;
    } else {
        failures_ = std::min(failures_ + 1, 10);
        log_->say("buttons of " + settings.name, LogLevel::warning,
                  fmt::format("The buttons of {} cannot be read: {}.", settings.name, presses.outcome.error),
                  now.instant);
    }
    for (const Member& member : members_) {
        policy_->looked_for_presses(member.index, presses.outcome, failures_, now);
    }
    for (const Press& press : presses.all) {
        const Language& say = Language::of(owner_of(press.token).settings.language);
        const bool is_taken = policy_->press(press.token, press.by, now);
        if (press.reply_to.empty()) {
            continue;
        }
        const std::string text = say(is_taken ? "notify.press_taken" : "notify.press_stale");
        thread_.post([service = leader().service, press, text](Transfer& transfer) -> Report {
            service->reply(transfer, press, text);
            return [](const Now&) {};
        });
    }
}

void ButtonListener::rest(const Outcome& outcome, const Now& now) {
    const Duration longest = outcome.is_permanent ? longest_pause_after_a_refused_look : longest_pause_between_looks;
    const Duration pause = failures_ == 0 ? shortest_pause_between_looks
                                          : std::min(pause_after_a_failed_look * (1 << (failures_ - 1)), longest);
    busy_until_ = now.instant + std::max(pause, std::min<Duration>(outcome.retry_after.value_or(0s), 1h));
}

}  // namespace pego::notify
