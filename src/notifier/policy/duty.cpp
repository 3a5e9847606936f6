#include "notifier/policy/duty.hpp"

#include "notifier/policy/change_watch.hpp"

namespace pego::notify {
namespace {

// After this long, a critical message has arrived or its recipient counts as failing.
constexpr Duration longest_wait_for_a_failure = 10min;
// If nobody on duty has got the message by then, those off duty are called: for E8, and behind a spent allowance.
constexpr Duration longest_wait_for_a_person = 10s;
constexpr Duration longest_wait_for_an_allowance = 1min;

bool is_ever_off_duty(const RecipientSettings& recipient) {
    return !recipient.is_enabled || !recipient.hours.is_always();
}

// A test message and a changed setting wait for a recipient's next duty, although they are over at once.
bool keeps(Trouble trouble) {
    return trouble == Trouble::test || trouble == Trouble::change;
}

// `severity` and `after` do not hold for these.
bool is_of_any_severity(Trouble trouble) {
    return keeps(trouble) || is_about_delivery(trouble) || trouble == Trouble::unknown_device;
}

Duration delay_of(const RecipientSettings& recipient, Trouble trouble) {
    return is_of_any_severity(trouble) ? 0s : recipient.after;
}

bool is_owed(const Told& told, const Incident& incident) {
    return told.count < incident.count;
}

// Whether one who is called about a critical alarm has yet to get it. If that fails, others may be called instead.
bool is_on_its_way(const NotifySettings& settings, const Duty& duty, const Subject& subject, const Incident& incident,
                   Instant now) {
    for (std::size_t i = 0; i < incident.told.size(); ++i) {
        if (incident.is_critical && now - incident.changed < longest_wait_for_a_failure &&
            is_owed(incident.told[i], incident) && duty.delay_for(settings.recipients[i], subject, incident) == 0s) {
            return true;
        }
    }
    return false;
}

}  // namespace

Duty::Duty(const NotifySettings& settings, const Ledger& ledger, const Now& now)
    : settings_{&settings},
      ledger_{&ledger},
      now_{now},
      has_rota_{std::ranges::any_of(settings.recipients, is_ever_off_duty)} {}

bool Duty::is_of_its_rooms(const RecipientSettings& recipient, const Subject& subject) const {
    const auto site = ledger_->watched.find(subject.site);
    static const WatchedSite unknown;
    const WatchedSite& rooms_of_site = site == ledger_->watched.end() ? unknown : site->second;
    const auto is_wanted = [&](const std::string& device) {
        return std::ranges::any_of(recipient.devices, [&](const std::string& wanted) {
            return rooms_of_site.is_named(wanted, subject.site, device);
        });
    };
    if (!subject.device.empty()) {
        return is_wanted(subject.device);
    }
    return rooms_of_site.rooms.empty() ||
           std::ranges::any_of(rooms_of_site.rooms, [&](const auto& each) { return is_wanted(each.first); });
}

bool Duty::wants(const RecipientSettings& recipient, const Subject& subject, const Incident& incident) const {
    const auto is_declined = [&](std::string_view word) { return !word.empty() && declines(recipient, subject, word); };
    const bool is_alarm = is_an_alarm(subject.trouble);
    if (!recipient.except.empty() && (is_declined(type_of_beginning(subject.trouble)) ||
                                      (is_alarm && (is_declined(subject.key) || is_declined(incident.code))))) {
        return false;
    }
    switch (subject.trouble) {
        case Trouble::test: return subject.key.empty();
        case Trouble::recipient_failing: return subject.key != recipient.name;
        case Trouble::unknown_device: return recipient.devices.empty() || contains(recipient.devices, subject.key);
        case Trouble::change:
            if (!recipient.hears_of_changes ||
                (!recipient.except.empty() && is_declined(name_of(change_in(subject, incident).value().type)))) {
                return false;
            }
            break;
        default: break;
    }
    return (incident.is_critical || !recipient.only_critical || is_of_any_severity(subject.trouble)) &&
           (recipient.devices.empty() || is_of_its_rooms(recipient, subject));
}

bool Duty::reaches(std::size_t recipient, const Subject& subject, const Incident& incident) const {
    const RecipientSettings& settings = settings_->recipients[recipient];
    const auto has = [&](Trouble trouble) { return ledger_->is_raised(about_recipient(trouble, settings.name)); };
    const Duration waited = is_owed(incident.told[recipient], incident) && !incident.told[recipient].believes_it_stands
                                ? now_.instant - incident.changed - settings.after
                                : 0s;
    return !has(Trouble::recipient_failing) && !(is_person_trapped(subject) && waited > longest_wait_for_a_person) &&
           !(waited > longest_wait_for_an_allowance && has(Trouble::recipient_limited));
}

Duty::Cover Duty::cover_of(const Subject& subject, const Incident& incident, LocalMinute time) const {
    Cover cover;
    for (std::size_t i = 0; i < settings_->recipients.size(); ++i) {
        const RecipientSettings& each = settings_->recipients[i];
        if (!each.counts_as_on_duty || !wants(each, subject, incident)) {
            continue;
        }
        const Duration delay = delay_of(each, subject.trouble);
        cover.is_any_enabled = cover.is_any_enabled || each.is_enabled;
        if (!cover.first_delay || delay < *cover.first_delay) {
            cover = {delay, cover.is_any_enabled};
        }
        if (delay == cover.first_delay && each.is_on_duty(time)) {
            cover.is_on_duty = true;
            cover.is_reached = cover.is_reached || reaches(i, subject, incident);
        }
    }
    return cover;
}

std::optional<Duration> Duty::delay_for(const RecipientSettings& recipient, const Subject& subject,
                                        const Incident& incident) const {
    if (!recipient.is_enabled) {
        return std::nullopt;
    }
    // A test for one recipient shows that it works again. Until then the heartbeat rests, so it cannot wait.
    if (subject.trouble == Trouble::test && subject.key == recipient.identity) {
        return 0s;
    }
    const bool is_wanted = wants(recipient, subject, incident);
    // What is over belongs to whoever was on duty at its end.
    const bool is_present = incident.stands() || keeps(subject.trouble);
    const LocalMinute time = (is_present ? now_ : now_ + (incident.changed - now_.instant)).local();
    bool is_called = recipient.is_on_duty(time);
    const bool needs_somebody = (incident.is_critical && incident.is_unanswered()) ||
                                (subject.trouble == Trouble::recipient_failing && incident.is_raised);
    if ((has_rota_ || is_person_trapped(subject)) && needs_somebody && recipient.counts_as_on_duty) {
        const Cover cover = cover_of(subject, incident, time);
        if (!cover.is_on_duty || (!cover.is_reached && is_person_trapped(subject))) {
            return is_wanted || !cover.is_any_enabled ? cover.first_delay : std::nullopt;
        }
        // A Raspberry Pi that has lost power and the internet does not know whose hour it is.
        is_called = is_called || !cover.is_reached || ledger_->is_raised({Trouble::clock_wrong, subject.site});
    }
    if (!is_wanted || !is_called) {
        return std::nullopt;
    }
    return delay_of(recipient, subject.trouble);
}

bool Duty::follows(const RecipientSettings& recipient, const Subject& subject, const Incident& incident) const {
    return !has_rota_ || recipient.is_on_duty(now_.local()) || delay_for(recipient, subject, incident);
}

bool declines(const RecipientSettings& recipient, const Subject& subject, std::string_view type) {
    return recipient.declines(type) && !is_person_trapped(subject);
}

bool declines_the_end(const RecipientSettings& recipient, const Subject& subject, const Incident& incident) {
    return !recipient.except.empty() &&
           declines(recipient, subject, type_of_end(subject.trouble, incident.was_removed));
}

void settle_accounts_of_duty(const NotifySettings& settings, Ledger& ledger, const Now& now) {
    const Duty duty{settings, ledger, now};
    for (auto& [subject, incident] : ledger.incidents) {
        for (std::size_t i = 0; i < settings.recipients.size(); ++i) {
            const RecipientSettings& recipient = settings.recipients[i];
            Told told = incident.told[i];
            if (!recipient.is_enabled) {
                told = {incident.stands() ? std::min(told.count, incident.count - 1) : incident.count};
            } else if (incident.stands()) {
                told.is_due_again =
                    told.believes_it_stands && (told.is_due_again || !duty.follows(recipient, subject, incident));
            } else if (told.believes_it_stands) {
                told.believes_it_stands = is_owed(told, incident) || !declines_the_end(recipient, subject, incident);
            } else if (is_owed(told, incident) && !told.may_have_heard && !keeps(subject.trouble) &&
                       duty.delay_for(recipient, subject, incident) != 0s &&
                       !is_on_its_way(settings, duty, subject, incident, now.instant)) {
                told.count = incident.count;
            }
            ledger.has_changed = std::exchange(incident.told[i], told) != told || ledger.has_changed;
        }
    }
}

void settle_accounts_from_before_duty(NotifySettings settings, Ledger& ledger, const Now& now) {
    for (RecipientSettings& recipient : settings.recipients) {
        recipient.is_enabled = true;
        recipient.hours = DutyHours::always();
    }
    settle_accounts_of_duty(settings, ledger, now);
}

}  // namespace pego::notify
