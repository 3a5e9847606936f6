#include "events/memory.hpp"

#include "support/json.hpp"

namespace pego {
namespace {

Json values_json(const std::map<std::string, Value>& values) {
    Json json = Json::object();
    for (const auto& [key, value] : values) {
        json[key] = json_of(value);
    }
    return json;
}

std::map<std::string, Value> values_in(const Json& json) {
    std::map<std::string, Value> values;
    for (const auto& [key, value] : json.items()) {
        values[key] = value_of(value);
    }
    return values;
}

Json onset_json(const Onset& onset) {
    return {{"since", onset.time.time_since_epoch().count()}, {"era", onset.era}};
}

Onset onset_in(const Json& json) {
    return {WallTime{std::chrono::milliseconds{json.at("since").get<std::int64_t>()}}, json.value("era", trusted_era)};
}

}  // namespace

bool redate(Memory& memory, const Redating& redating) {
    bool any = false;
    const auto move = [&](Onset& onset) {
        if (onset.era == redating.era) {
            onset.time += redating.shift;
            onset.era = trusted_era;
            any = true;
        }
    };
    for (StandingAlarm& alarm : memory.alarms) {
        move(alarm.since);
    }
    if (memory.offline_since) {
        move(*memory.offline_since);
    }
    return any;
}

std::string serialize(const Memory& memory) {
    Json json{{"model", memory.model},
              {"offline", memory.offline},
              {"alarms", Json::array()},
              {"settings", values_json(memory.settings)},
              {"commanded", values_json(memory.commanded)}};
    if (memory.offline_since) {
        json["outage"] = onset_json(*memory.offline_since);
    }
    for (const StandingAlarm& alarm : memory.alarms) {
        json["alarms"].push_back({{"key", alarm.key},
                                  {"code", alarm.code},
                                  {"text", alarm.text},
                                  {"severity", alarm.severity},
                                  {"peak", alarm.peak ? Json(*alarm.peak) : Json()}});
        json["alarms"].back().update(onset_json(alarm.since));
    }
    return dump(json);
}

Memory parse_memory(const std::string& text) {
    try {
        const Json json = Json::parse(text);
        Memory memory{.model = json.at("model"),
                      .offline = json.at("offline"),
                      .settings = values_in(json.at("settings")),
                      .commanded = values_in(json.value("commanded", Json::object()))};
        if (json.contains("outage")) {
            memory.offline_since = onset_in(json.at("outage"));
        }
        for (const Json& alarm : json.at("alarms")) {
            const Json& peak = alarm.at("peak");
            memory.alarms.push_back({alarm.at("key"), alarm.at("code"), alarm.at("text"), alarm.at("severity"),
                                     onset_in(alarm),
                                     peak.is_null() ? std::nullopt : std::optional{peak.get<double>()}});
        }
        return memory;
    } catch (const Json::exception&) {
        return {};
    }
}

}  // namespace pego
