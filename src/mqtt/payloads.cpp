#include "mqtt/payloads.hpp"

#include <cmath>

namespace pego {
namespace {

bool has_value_in(Topic topic, const Point& point) {
    return point.topic() == topic && point.type != PointType::action;
}

Json point_info(const Point& point, const Decoder& decoder, const WritePolicy& policy) {
    Json info{{"key", point.key},
              {"name", point.name},
              {"topic", name_of(point.topic())},
              {"type", name_of(point.type)},
              {"register", point.address},
              {"writable", policy.allows(point)},
              {"role", name_of(point.role)},
              {"everyday", point.everyday}};
    if (point.bit) {
        info["bit"] = *point.bit;
    }
    if (!point.code.empty()) {
        info["code"] = point.code;
    }
    if (!point.note.empty()) {
        info["note"] = point.note;
    }
    if (point.role == Role::alarm) {
        info["severity"] = name_of(point.severity);
    }
    if (const Scale* scale = decoder.scale(point); scale && point.type == PointType::number) {
        if (!scale->unit.empty()) {
            info["unit"] = scale->unit;
        }
        const Range range = *decoder.range(point);
        info["min"] = json_of(scaled(range.min, *scale));
        info["max"] = json_of(scaled(range.max, *scale));
        info["step"] = json_of(scaled(1, *scale));
    }
    if (point.type == PointType::choice) {
        info["options"] = point.option_names();
    }
    return info;
}

Json device_identity(const DeviceSettings& device, const Identified& identified) {
    const Profile* profile = identified.profile;
    return {{"name", device.name},
            {"label", device.label},
            {"address", device.address},
            {"model", profile ? Json(profile->model) : Json()},
            {"map", profile ? text_or_null(profile->map) : Json()},
            {"model_name", profile ? Json(profile->name) : Json()},
            {"product_code", text_or_null(identified.identity.product_code)},
            {"revision", text_or_null(identified.identity.revision)},
            {"error", profile ? Json() : text_or_null(identified.problem)}};
}

Json line_figures(const Counters& counters, double load, std::optional<Duration> round_time) {
    const auto rounded = [](double number) { return std::round(number * 1000) / 1000; };
    return {{"load", rounded(load)},
            {"round_time", round_time ? Json(rounded(to_seconds(*round_time))) : Json()},
            {"requests", counters.requests},
            {"timeouts", counters.timeouts},
            {"bad_frames", counters.bad_frames},
            {"exceptions", counters.exceptions},
            {"writes", counters.writes}};
}

}  // namespace

std::vector<Value> values_in(Topic topic, const Profile& profile, const Registers& registers) {
    const Decoder decoder{profile, registers};
    std::vector<Value> values;
    for (const Point& point : profile.points) {
        if (has_value_in(topic, point)) {
            values.push_back(decoder.value(point));
        }
    }
    return values;
}

Json values_payload(Topic topic, const Profile& profile, std::span<const Value> values, std::optional<WallTime> time) {
    Json payload{{"time", time ? Json(format_utc(*time)) : Json()}};
    auto value = values.begin();
    for (const Point& point : profile.points) {
        if (has_value_in(topic, point)) {
            payload[point.key] = json_of(*value++);
        }
    }
    return payload;
}

Json alarms_payload(const Profile& profile, std::span<const Value> values, std::span<const StandingAlarm> standing,
                    std::optional<WallTime> time) {
    Json payload{{"time", nullptr}, {"any", nullptr}};
    payload.update(values_payload(Topic::alarms, profile, values, time));
    if (!standing.empty() || (time && std::ranges::all_of(values, is_known))) {
        payload["any"] = !standing.empty();
    }
    Json active = Json::array();
    for (const StandingAlarm& alarm : standing) {
        payload[alarm.key] = true;
        active.push_back({{"key", alarm.key},
                          {"code", text_or_null(alarm.code)},
                          {"text", alarm.text},
                          {"severity", alarm.severity},
                          {"since", format_utc(alarm.since.time)}});
    }
    payload["active"] = std::move(active);
    return payload;
}

Json info_payload(const DeviceSettings& device, const Identified& identified, const Registers& registers,
                  std::span<const Warning> warnings) {
    Json payload = device_identity(device, identified);
    payload["warnings"] = Json::array();
    for (const Warning& warning : warnings) {
        payload["warnings"].push_back({{"key", warning.key}, {"text", warning.text}});
    }
    payload["points"] = Json::array();
    if (identified.profile) {
        const Decoder decoder{*identified.profile, registers};
        for (const Point& point : identified.profile->points) {
            payload["points"].push_back(point_info(point, decoder, device.allow_writes));
        }
    }
    return payload;
}

Json result_payload(const CommandResult& result) {
    Json payload{{"point", text_or_null(result.point)}, {"ok", !result.objection}};
    if (result.objection) {
        payload["error"] = name_of(result.objection->failure);
        payload["message"] = result.objection->message;
    } else {
        payload["value"] = json_of(result.value);
    }
    if (result.origin && !result.origin->id.empty()) {
        payload["id"] = Json::parse(result.origin->id, nullptr, false);
    }
    return payload;
}

Json bridge_info_payload(const Settings& settings, const std::map<std::string, Identified>& identified) {
    Json payload{{"version", PEGO_VERSION}, {"devices", Json::array()}};
    for (const BusSettings& bus : settings.buses) {
        for (const DeviceSettings& device : bus.devices) {
            const auto known = identified.find(device.name);
            Json entry = device_identity(device, known != identified.end() ? known->second : Identified{});
            entry["port"] = bus.line.port;
            payload["devices"].push_back(std::move(entry));
        }
    }
    return payload;
}

Json stats_payload(std::span<const BusStats> buses, const GatewayHealth& health, Duration uptime, WallTime time) {
    Json payload{{"time", format_utc(time)}, {"uptime", uptime / 1s}, {"devices_offline", 0}, {"buses", Json::array()}};
    int offline = 0;
    for (const BusStats& bus : buses) {
        Json entry{{"port", bus.port}, {"connected", bus.connected}, {"reopened", bus.reopened}};
        entry.update(line_figures(bus.counters, bus.load, bus.round_time));
        entry["devices"] = Json::array();
        for (const DeviceStats& device : bus.devices) {
            Json row{{"name", device.name}, {"online", device.online}};
            row.update(line_figures(device.counters, device.load, device.round_time));
            entry["devices"].push_back(std::move(row));
            offline += device.online ? 0 : 1;
        }
        payload["buses"].push_back(std::move(entry));
    }
    payload["devices_offline"] = offline;
    const JournalStatus& journal = health.journal;
    payload["journal"] = {{"enabled", journal.enabled},
                          {"ok", journal.error.empty()},
                          {"error", text_or_null(journal.error)},
                          {"damaged_file", text_or_null(journal.set_aside)},
                          {"unsaved_events", journal.unsaved_events},
                          {"dropped", journal.dropped}};
    for (const auto& [key, trouble] : {std::pair{"broker", health.broker_trouble}, {"clock", health.clock_trouble}}) {
        payload[key] = {{"ok", trouble.empty()}, {"error", text_or_null(trouble)}};
    }
    return payload;
}

}  // namespace pego
