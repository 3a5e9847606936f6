#include "notifier/settings/trouble.hpp"

#include <algorithm>

namespace pego::notify {
namespace {

// By Trouble. The names are those of the ledger's file and of the texts.
const std::vector<TroubleTraits> all_traits{
    {"alarm", "alarm_cleared", false, true},
    {"broker_offline", "broker_online", true, true},
    {"gateway_clash", "gateway_clash_ended", false, true},
    {"gateway_offline", "gateway_online", true, true},
    {"device_offline", "device_online", true, true},
    {"alarm_logged"},
    {"power_cut"},
    {"standby", "standby_ended", false, true},
    {"gateway_crashing", "gateway_steady", false, true},
    {"journal_failing", "journal_ok", false, true},
    {"record_lost"},
    {"backup_failing", "backup_ok", false, false, true},
    {"report_failing", "report_ok"},
    {"clock_wrong", "clock_ok", false, true, true},
    {"broker_refusing", "broker_accepting", false, true},
    {"settings_wrong", "settings_ok"},
    {"restart_needed", "restart_settled", false, false, true},
    {"recipient_failing", "recipient_ok"},
    {"recipient_limited", "recipient_unlimited"},
    {"buttons_failing", "buttons_ok"},
    {"heartbeat_failing", "heartbeat_ok"},
    {"ledger_failing", "ledger_ok", false, true},
    {"unknown_device"},
    {"no_limit"},
    {"change"},
    {"test"},
};

}  // namespace

const TroubleTraits& traits_of(Trouble trouble) {
    return all_traits.at(static_cast<std::size_t>(trouble));
}

std::optional<Trouble> trouble_named(std::string_view name) {
    const auto found = std::ranges::find(all_traits, name, &TroubleTraits::name);
    return found == all_traits.end() ? std::nullopt : std::optional{static_cast<Trouble>(found - all_traits.begin())};
}

bool is_an_alarm(Trouble trouble) {
    return trouble == Trouble::alarm || trouble == Trouble::logged_alarm;
}

bool is_about_delivery(Trouble trouble) {
    return trouble == Trouble::recipient_failing || trouble == Trouble::recipient_limited ||
           trouble == Trouble::buttons_failing || trouble == Trouble::heartbeat_failing;
}

// Those of an alarm and a device are as the gateway's events are called.
std::string type_of_beginning(Trouble trouble) {
    switch (trouble) {
        case Trouble::alarm: return "alarm_raised";
        case Trouble::device_offline: return "offline";
        case Trouble::change: return "";  // each has its event's
        default: return traits_of(trouble).name;
    }
}

std::string type_of_reminder(Trouble trouble) {
    return (trouble == Trouble::alarm ? "alarm" : type_of_beginning(trouble)) + "_reminder";
}

std::string type_of_end(Trouble trouble, bool was_removed) {
    const char* contact = was_removed ? "removed" : "online";
    return trouble == Trouble::device_offline ? contact : traits_of(trouble).name_of_end;
}

std::vector<std::string> all_types() {
    std::vector<std::string> types{"alarm_flapping", "alarm_worse", "removed", "parameter_changed", "limit_changed"};
    for (std::size_t i = 0; i < all_traits.size(); ++i) {
        const auto trouble = static_cast<Trouble>(i);
        const std::string end = type_of_end(trouble);
        types.insert(types.end(), {type_of_beginning(trouble), end, end.empty() ? "" : type_of_reminder(trouble)});
    }
    std::erase(types, "");
    return types;
}

}  // namespace pego::notify
