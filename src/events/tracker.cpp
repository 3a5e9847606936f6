#include "events/tracker.hpp"

#include <fmt/format.h>

#include <array>

namespace pego {
namespace {

// How long after an unconfirmed write the same value is still put down to the command.
constexpr Duration expectation_lifetime = 2min;

std::string with_code(const std::string& text, const std::string& code) {
    return code.empty() ? text : fmt::format("{} ({})", text, code);
}

Json identity_of(const StandingAlarm& alarm) {
    return {{"key", alarm.key}, {"code", text_or_null(alarm.code)}, {"severity", alarm.severity}};
}

}  // namespace

Tracker::Tracker(const DeviceSettings& device, Memory memory, EventIds& ids)
    : device_{&device}, ids_{&ids}, memory_{std::move(memory)} {}

std::vector<Event> Tracker::observe(const Update& update) {
    std::visit([&](const auto& body) { on(body, update.at); }, update.body);
    return std::exchange(events_, {});
}

void Tracker::on(const Identified& identified, const Now& now) {
    if (!identified.profile || identified.profile->model == memory_.model) {
        return;
    }
    // Another kind of unit stands here now: its settings are not changes to the old one's.
    memory_.model = identified.profile->model;
    memory_.settings.clear();
    changed_ = true;
    std::erase_if(memory_.alarms, [&](const StandingAlarm& alarm) {
        const bool gone = identified.profile->point(alarm.key) == nullptr;
        if (gone) {
            announce_cleared(alarm, now);
        }
        return gone;
    });
}

void Tracker::on(const PresenceChanged& change, const Now& now) {
    const bool offline = change.presence == Presence::offline;
    if (change.presence == Presence::unheard || offline == memory_.offline) {
        return;
    }
    memory_.offline = offline;
    changed_ = true;
    if (offline) {
        emit("offline", "Offline", {{"reason", change.reason}}, now);
    } else {
        emit("online", "Back online", Json::object(), now);
    }
}

void Tracker::on(const Reading& reading, const Now& now) {
    // A standing alarm's peak moves with another register.
    if (!reading.changed && memory_.alarms.empty()) {
        return;
    }
    if (reading.topic == Topic::alarms) {
        compare_alarms(reading, now);
        return;
    }
    for (const Point& point : reading.profile->points) {
        if (point.is_setting() && reading.is_fresh(point)) {
            compare_setting(point, reading.decoder().value(point), now);
        }
    }
}

void Tracker::on(const Writing& writing, const Now& now) {
    compare_setting(*writing.point, writing.before, now);
    expected_[writing.point->key] = {writing.origin, writing.point, writing.after, now.instant + expectation_lifetime};
}

void Tracker::on(const CommandResult& result, const Now& now) {
    const auto expected = expected_.find(result.point);
    // Another command's refusal says nothing of this write.
    if (expected == expected_.end() || result.origin != expected->second.origin) {
        return;
    }
    const bool is_settled =
        result.objection ? result.objection->failure != Failure::unconfirmed : is_known(result.value);
    compare_setting(*expected->second.point, result.value, now);
    expected->second.under_way = false;
    if (is_settled) {
        expected_.erase(expected);
    }
}

void Tracker::on(const HoldEnded& ended, const Now& now) {
    struct Wording {
        const char* reason;
        const char* text;
    };
    static constexpr std::array<Wording, 7> wordings{{
        {"command", "it was switched off"},
        {"standby", "the unit went to stand-by"},
        {"duration", "its time is over"},
        {"broker_lost", "the broker has been away for too long"},
        {"lapsed", "the device could not be reached for a minute"},
        {"shutdown", "the gateway is stopping"},
        {"unavailable", "the device's settings no longer allow it"},
    }};
    const Wording& wording = wordings.at(static_cast<std::size_t>(ended.reason));
    emit("forcing_ended", fmt::format("{} ended: {}", ended.point->name, wording.text),
         {{"key", ended.point->key}, {"reason", wording.reason}}, now);
}

void Tracker::compare_alarms(const Reading& reading, const Now& now) {
    for (const Point& point : reading.profile->points) {
        if (point.role != Role::alarm) {
            continue;
        }
        // Null is neither on nor off: an alarm that cannot be read stands as it was.
        const Value value = reading.decoder().value(point);
        const auto standing = std::ranges::find(memory_.alarms, point.key, &StandingAlarm::key);
        if (standing == memory_.alarms.end()) {
            if (value == Value{true}) {
                memory_.alarms.push_back(
                    {point.key, point.code, point.name, name_of(point.severity), now.wall, std::nullopt, now.instant});
                follow_peak(memory_.alarms.back(), reading);
                emit("alarm_raised", with_code(point.name, point.code), identity_of(memory_.alarms.back()), now);
                changed_ = true;
            }
        } else if (value == Value{false}) {
            announce_cleared(*standing, now);
            memory_.alarms.erase(standing);
            changed_ = true;
        } else {
            follow_peak(*standing, reading);
        }
    }
}

void Tracker::follow_peak(StandingAlarm& alarm, const Reading& reading) {
    const auto& watch = reading.profile->temperature_alarm;
    if (!watch || (alarm.key != watch->high_alarm && alarm.key != watch->low_alarm)) {
        return;
    }
    const auto temperature = as_number(reading.decoder().value(watch->measurement));
    const double outward = alarm.key == watch->high_alarm ? 1 : -1;
    if (temperature && (!alarm.peak || (*temperature - *alarm.peak) * outward > 0)) {
        alarm.peak = temperature;
        changed_ = true;
    }
}

void Tracker::announce_cleared(const StandingAlarm& alarm, const Now& now) {
    const auto duration = alarm.began ? std::chrono::round<std::chrono::seconds>(now.instant - *alarm.began)
                                      : std::chrono::round<std::chrono::seconds>(now.wall - alarm.since);
    Json details = identity_of(alarm);
    details["since"] = format_utc(alarm.since);
    details["duration"] = duration >= 0s ? Json(duration.count()) : Json();
    if (alarm.peak) {
        details["peak"] = *alarm.peak;
    }
    emit("alarm_cleared", with_code(alarm.text, alarm.code) + " cleared", details, now);
}

void Tracker::compare_setting(const Point& point, const Value& value, const Now& now) {
    if (!is_known(value)) {
        return;
    }
    const Value old = std::exchange(memory_.settings[point.key], value);
    if (old == value) {
        return;
    }
    changed_ = true;
    const auto expected = expected_.find(point.key);
    const bool ours =
        expected != expected_.end() &&
        (expected->second.under_way || (expected->second.value == value && now.instant < expected->second.until));
    if (is_known(old)) {
        emit("parameter_changed",
             fmt::format("{} changed from {} to {} {}", with_code(point.name, point.code), to_text(old), to_text(value),
                         ours ? "by command" : "at the device"),
             {{"key", point.key},
              {"code", text_or_null(point.code)},
              {"old", json_of(old)},
              {"new", json_of(value)},
              {"source", ours ? "command" : "device"}},
             now);
    }
}

void Tracker::emit(std::string_view type, const std::string& text, const Json& details, const Now& now) {
    const std::int64_t id = ids_->next(now.wall);
    Json payload{{"id", id},
                 {"time", format_utc(now.wall)},
                 {"device", device_->name},
                 {"label", device_->label},
                 {"type", type},
                 {"text", text}};
    payload.update(details);
    events_.push_back({id, now.wall, device_->name, dump(payload)});
}

}  // namespace pego
