#include "app/watch_board.hpp"

#include <fmt/format.h>

#include "app/terminal.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

Json member(const Json& object, const std::string& key) {
    return object.is_object() ? object.value(key, Json()) : Json();
}

std::string shown(const Json& value) {
    if (value.is_null()) {
        return "";
    }
    return printable(value.is_string() ? value.get<std::string>() : dump(value), 48);
}

struct Columns {
    std::vector<std::string> readings;
    std::vector<std::string> setpoints;
    std::vector<std::string> activity;
};

Columns columns_of(const Json& info, const Json& state) {
    Columns columns;
    for (const Json& point : member(info, "points")) {
        const std::string role = shown(member(point, "role"));
        const bool everyday = member(point, "everyday") == true;
        const std::string key = shown(member(point, "key"));
        const Json value = member(state, key);
        const std::string quantity = value.is_null() ? "?" : with_unit(shown(value), shown(member(point, "unit")));
        // An input that is switched off has no step.
        if (role == "measurement" && everyday && !member(point, "step").is_null()) {
            columns.readings.push_back(quantity);
        } else if (role == "setpoint") {
            columns.setpoints.push_back(quantity);
        } else if ((role == "status" || everyday) && (value == true || (value.is_number() && value != 0))) {
            std::string words = key;
            std::ranges::replace(words, '_', ' ');
            columns.activity.push_back(value == true ? words : fmt::format("{} {}", words, quantity));
        }
    }
    return columns;
}

Table::Cell alarm_cell(const Json& alarms) {
    std::vector<std::string> texts;
    Ink ink = Ink::yellow;
    for (const Json& alarm : member(alarms, "active")) {
        texts.emplace_back(trim(shown(member(alarm, "code")) + " " + shown(member(alarm, "text"))));
        ink = member(alarm, "severity") == "critical" ? Ink::red : ink;
    }
    if (texts.empty()) {
        return member(alarms, "any") == false ? Table::Cell{"none", Ink::green} : Table::Cell{"?", Ink::dim};
    }
    return {join(texts), ink};
}

}  // namespace

std::vector<Subscription> WatchBoard::subscriptions() const {
    std::vector<Subscription> all;
    for (const char* leaf : {"availability", "info", "state", "alarms"}) {
        all.push_back({topics_.of("+", leaf)});
    }
    return all;
}

void WatchBoard::absorb(const Message& message) {
    const auto parts = topics_.parse(message.topic);
    if (!parts) {
        return;
    }
    auto& device = documents_[parts->device];
    const auto is_shallow = [](int depth, Json::parse_event_t, const Json&) { return depth < 8; };
    if (message.payload.empty()) {
        device.erase(parts->leaf);
    } else {
        device[parts->leaf] =
            parts->leaf == "availability" ? Json(message.payload) : Json::parse(message.payload, is_shallow, false);
    }
    if (device.empty()) {
        documents_.erase(parts->device);
    }
}

Json WatchBoard::document(const std::string& device, const std::string& leaf) const {
    const auto known = documents_.find(device);
    if (known == documents_.end() || !known->second.contains(leaf) || known->second.at(leaf).is_discarded()) {
        return {};
    }
    return known->second.at(leaf);
}

std::string WatchBoard::gateway_status() const {
    const std::string status = shown(document(std::string{Topics::bridge}, "availability"));
    return connected_ && !status.empty() ? status : "unknown";
}

std::string WatchBoard::text() const {
    if (!connected_) {
        return "Waiting for the broker.\n";
    }
    const bool gateway_online = gateway_status() == online_payload;
    Table table{{"Device", "Readings", "Setpoint", "Active", "Alarms"}};
    for (const auto& [name, leaves] : documents_) {
        if (name == Topics::bridge) {
            continue;
        }
        const Json info = document(name, "info");
        const std::string label = member(info, "label").is_string() ? shown(member(info, "label")) : printable(name);
        // Old values must not pass for live ones.
        if (!gateway_online || document(name, "availability") != online_payload) {
            table.add({{label}, {"offline", Ink::red}, {}, {}, {"?", Ink::dim}});
            continue;
        }
        const Columns columns = columns_of(info, document(name, "state"));
        table.add({{label},
                   {join(columns.readings, "  "), Ink::bold},
                   {join(columns.setpoints, "  ")},
                   {join(columns.activity)},
                   alarm_cell(document(name, "alarms"))});
    }
    return fmt::format("Gateway {}: {}\n\n{}", topics_.base(),
                       paint(gateway_status(), gateway_online ? Ink::green : Ink::red), table.text());
}

Json WatchBoard::json() const {
    Json devices = Json::object();
    for (const auto& [name, leaves] : documents_) {
        if (name != Topics::bridge) {
            devices[name] = {{"availability", document(name, "availability")},
                             {"state", document(name, "state")},
                             {"alarms", document(name, "alarms")}};
        }
    }
    return {{"gateway", gateway_status()}, {"devices", devices}};
}

}  // namespace pego
