#include "cli/watch_board.hpp"

#include <fmt/format.h>

#include "cli/terminal.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

std::string shown(std::string_view text) {
    return printable(text, 48);
}

struct Columns {
    std::vector<std::string> readings;
    std::vector<std::string> setpoints;
    std::vector<std::string> activity;
};

Columns columns_of(const DevicePicture& device) {
    Columns columns;
    const Values state = device.state().value_or(Values{});
    const DeviceInfo info = device.info.value_or(DeviceInfo{});
    for (const auto& point : info.points) {
        const Value& value = state[point->key];
        const std::string quantity = is_known(value) ? shown(with_unit(to_text(value), point->unit)) : "?";
        const bool is_on = value == Value{true};
        if (point->role == "measurement" && point->everyday && is_known(point->step)) {
            columns.readings.push_back(quantity);
        } else if (point->role == "setpoint") {
            columns.setpoints.push_back(quantity);
        } else if ((point->role == "status" || point->everyday) && (is_on || as_number(value).value_or(0) != 0)) {
            std::string words = shown(point->key);
            std::ranges::replace(words, '_', ' ');
            columns.activity.push_back(is_on ? words : fmt::format("{} {}", words, quantity));
        }
    }
    return columns;
}

Table::Cell alarm_cell(const Alarms& alarms) {
    std::vector<std::string> texts;
    Ink ink = Ink::yellow;
    for (const ActiveAlarm& alarm : alarms.active) {
        texts.emplace_back(trim(shown(alarm.code) + " " + shown(alarm.text)));
        ink = alarm.is_critical() ? Ink::red : ink;
    }
    if (texts.empty()) {
        return alarms.any == false ? Table::Cell{"none", Ink::green} : Table::Cell{"?", Ink::dim};
    }
    return {join(texts), ink};
}

}  // namespace

std::string board_text(const Picture& picture, const std::string& base_topic) {
    if (!picture.is_connected()) {
        return "Waiting for the broker.\n";
    }
    const SitePicture& site = picture.sites().at(base_topic);
    Table table{{"Device", "Readings", "Setpoint", "Active", "Alarms"}};
    for (const auto& [name, device] : site.devices) {
        const std::string label = shown(site.label_of(name));
        // Old values must not pass for live ones.
        if (!site.is_live(device)) {
            table.add({{label}, {"offline", Ink::red}, {}, {}, {"?", Ink::dim}});
            continue;
        }
        const Columns columns = columns_of(device);
        table.add({{label},
                   {join(columns.readings, "  "), Ink::bold},
                   {join(columns.setpoints, "  ")},
                   {join(columns.activity)},
                   alarm_cell(device.alarms.value_or(Alarms{}))});
    }
    const Ink ink = site.availability == Availability::online ? Ink::green : Ink::red;
    return fmt::format("Gateway {}: {}\n\n{}", base_topic, paint(name_of(site.availability), ink), table.text());
}

Json board_json(const Picture& picture) {
    const SitePicture& site = picture.sites().begin()->second;
    Json devices = Json::object();
    for (const auto& [name, device] : site.devices) {
        const auto state = device.state();
        const bool is_heard_of = device.availability != Availability::unknown;
        devices[name] = {{"availability", is_heard_of ? Json(name_of(device.availability)) : Json()},
                         {"state", state ? json_of(*state) : Json()},
                         {"alarms", parse_object(device.alarms_payload).value_or(Json())}};
    }
    return {{"gateway", name_of(site.availability)}, {"devices", devices}};
}

}  // namespace pego
