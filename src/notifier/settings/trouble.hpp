#pragma once

#include <optional>
#include <string>
#include <vector>

namespace pego::notify {

// In the order in which a message lists them.
enum class Trouble {
    alarm,
    broker_offline,
    gateway_clash,
    gateway_offline,
    device_offline,
    logged_alarm,
    power_cut,
    standby,
    gateway_crashing,
    journal_failing,
    record_lost,
    backup_failing,
    report_failing,
    clock_wrong,
    broker_refusing,
    settings_wrong,
    restart_needed,
    recipient_failing,
    recipient_limited,
    buttons_failing,
    heartbeat_failing,
    ledger_failing,
    unknown_device,
    no_limit,
    change,
    test,
};

// What is the same for every trouble of a kind.
struct TroubleTraits {
    std::string name;
    std::string name_of_end;  // empty if its end is no news
    bool is_outage = false;   // told only after offline_after
    bool escalates = false;
    bool often_passes = false;  // no outage, but told only after offline_after too
};
const TroubleTraits& traits_of(Trouble trouble);
std::optional<Trouble> trouble_named(std::string_view name);

// Whether it is a room's alarm, standing or found in the device's log.
bool is_an_alarm(Trouble trouble);
// Whether it says that a message, a button or the heartbeat does not get through.
bool is_about_delivery(Trouble trouble);

// The `type` of a webhook's item, which is also what a recipient's `except` takes. Empty where there is none.
std::string type_of_beginning(Trouble trouble);
std::string type_of_reminder(Trouble trouble);
std::string type_of_end(Trouble trouble, bool was_removed = false);
std::vector<std::string> all_types();

}  // namespace pego::notify
