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

WallTime time_in(const JsonFields& fields, std::string_view key) {
    return WallTime{std::chrono::milliseconds{fields.integer(key).value_or(0)}};
}

Json log_json(const AlarmLogMemory& log) {
    Json last_raised = Json::object();
    for (const auto& [key, time] : log.last_raised) {
        last_raised[key] = time.time_since_epoch().count();
    }
    return {
        {"entry", or_null(log.entry)}, {"count", log.count}, {"awaited", log.awaited}, {"last_raised", last_raised}};
}

AlarmLogMemory log_in(const JsonFields& fields) {
    AlarmLogMemory log{.count = static_cast<int>(fields.integer("count").value_or(0))};
    if (fields.raw("entry").is_string()) {
        log.entry = fields.text("entry");
    }
    for (const auto& [key, count] : fields.raw("awaited").items()) {
        log.awaited[key] = count.get<int>();
    }
    for (const auto& [key, time] : fields.raw("last_raised").items()) {
        log.last_raised[key] = time_in(fields.object("last_raised"), key);
    }
    return log;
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
              {"commanded", values_json(memory.commanded)},
              {"label", memory.label},
              {"cleared", json_of(memory.cleared)},
              {"limits", values_json(memory.limits)},
              {"timers", Json::array()},
              {"standby", or_null(memory.standby)},
              {"log", log_json(memory.log)}};
    for (const auto& [key, timer] : memory.timers) {
        json["timers"].push_back({{"key", key},
                                  {"threshold", timer.threshold},
                                  {"since", timer.since.time_since_epoch().count()},
                                  {"elapsed", timer.elapsed.count()},
                                  {"peak", or_null(timer.peak)}});
    }
    if (memory.offline_since) {
        json["outage"] = onset_json(*memory.offline_since);
    }
    for (const StandingAlarm& alarm : memory.alarms) {
        json["alarms"].push_back({{"key", alarm.key},
                                  {"code", alarm.code},
                                  {"text", alarm.text},
                                  {"severity", alarm.severity},
                                  {"peak", or_null(alarm.peak)},
                                  {"acknowledged", json_of(alarm.acknowledged)}});
        json["alarms"].back().update(onset_json(alarm.since));
    }
    return dump(json);
}

Memory parse_memory(const std::string& text) {
    try {
        const Json json = Json::parse(text);
        const JsonFields fields{json};
        Memory memory{.model = json.at("model"),
                      .offline = json.at("offline"),
                      .settings = values_in(json.at("settings")),
                      .commanded = values_in(json.value("commanded", Json::object())),
                      .label = fields.text("label"),
                      .cleared = cleared_in(fields.object("cleared")),
                      .limits = values_in(fields.raw("limits")),
                      .standby = fields.flag("standby"),
                      .log = log_in(fields.object("log"))};
        for (const JsonFields& timer : fields.objects("timers")) {
            memory.timers[timer.text("key")] = {timer.number("threshold").value_or(0), time_in(timer, "since"),
                                                std::chrono::seconds{timer.integer("elapsed").value_or(0)},
                                                timer.number("peak")};
        }
        if (json.contains("outage")) {
            memory.offline_since = onset_in(json.at("outage"));
        }
        for (const Json& alarm : json.at("alarms")) {
            const JsonFields details{alarm};
            memory.alarms.push_back({alarm.at("key"), alarm.at("code"), alarm.at("text"), alarm.at("severity"),
                                     onset_in(alarm), details.number("peak"),
                                     acknowledgement_in(details.object("acknowledged"))});
        }
        return memory;
    } catch (const Json::exception&) {
        return {};
    }
}

}  // namespace pego
