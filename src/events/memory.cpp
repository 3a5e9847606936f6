#include "events/memory.hpp"

#include "support/json.hpp"

namespace pego {
namespace {

Value value_of(const Json& json) {
    if (json.is_boolean()) {
        return json.get<bool>();
    }
    if (json.is_number_integer()) {
        return json.get<int>();
    }
    return json.is_number() ? Value{json.get<double>()} : Value{json.get<std::string>()};
}

}  // namespace

std::string serialize(const Memory& memory) {
    Json json{
        {"model", memory.model}, {"offline", memory.offline}, {"alarms", Json::array()}, {"settings", Json::object()}};
    for (const StandingAlarm& alarm : memory.alarms) {
        json["alarms"].push_back({{"key", alarm.key},
                                  {"code", alarm.code},
                                  {"text", alarm.text},
                                  {"severity", alarm.severity},
                                  {"since", alarm.since.time_since_epoch().count()},
                                  {"peak", alarm.peak ? Json(*alarm.peak) : Json()}});
    }
    for (const auto& [key, value] : memory.settings) {
        json["settings"][key] = json_of(value);
    }
    return dump(json);
}

Memory parse_memory(const std::string& text) {
    try {
        const Json json = Json::parse(text);
        Memory memory{.model = json.at("model"), .offline = json.at("offline")};
        for (const Json& alarm : json.at("alarms")) {
            const Json& peak = alarm.at("peak");
            memory.alarms.push_back({alarm.at("key"), alarm.at("code"), alarm.at("text"), alarm.at("severity"),
                                     WallTime{std::chrono::milliseconds{alarm.at("since").get<std::int64_t>()}},
                                     peak.is_null() ? std::nullopt : std::optional{peak.get<double>()}});
        }
        for (const auto& [key, value] : json.at("settings").items()) {
            memory.settings[key] = value_of(value);
        }
        return memory;
    } catch (const Json::exception&) {
        return {};
    }
}

}  // namespace pego
