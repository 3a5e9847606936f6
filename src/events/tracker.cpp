#include "events/tracker.hpp"

#include <fmt/format.h>

#include <array>

namespace pego {
namespace {

// After an unconfirmed write, the same value is put down to the command until a reading this much later lacks it.
constexpr Duration expectation_lifetime = 2min;

std::string with_code(const std::string& text, const std::string& code) {
    return code.empty() ? text : fmt::format("{} ({})", text, code);
}

EventPayload event_about(const StandingAlarm& alarm, EventType type, std::string_view ending = "") {
    return {type, with_code(alarm.text, alarm.code).append(ending), alarm.key, alarm.code, alarm.severity};
}

}  // namespace

Tracker::Tracker(const DeviceSettings& device, const Calendar& calendar, EventIds& ids)
    : device_{&device}, calendar_{&calendar}, ids_{&ids} {}

std::vector<Event> Tracker::recall(const Memory& stored, const Now& now) {
    const FirstSight seen = std::exchange(first_sight_, std::nullopt).value();
    changed_ = true;
    if (stored.offline && !seen.online) {
        memory_.offline = true;
        memory_.offline_since = stored.offline_since;
    } else if (stored.offline && !seen.told_online && !memory_.offline) {
        announce_online(std::nullopt, now);
    }
    recall_alarms(stored, seen, now);
    if (profile_ && profile_->model != stored.model) {
        return std::exchange(events_, {});
    }
    memory_.model = stored.model;
    for (const auto& [key, old] : stored.settings) {
        const auto first = seen.settings.find(key);
        const auto commanded = stored.commanded.find(key);
        if (first == seen.settings.end()) {
            memory_.settings[key] = old;
            memory_.commanded.insert(commanded, commanded == stored.commanded.end() ? commanded : std::next(commanded));
        } else if (const Point* point = profile_->point(key); point && first->second != old) {
            announce_change(*point, old, first->second,
                            commanded != stored.commanded.end() && commanded->second == first->second, now);
        }
    }
    return std::exchange(events_, {});
}

void Tracker::recall_alarms(const Memory& stored, const FirstSight& seen, const Now& now) {
    for (const StandingAlarm& old : stored.alarms) {
        const auto standing = std::ranges::find(memory_.alarms, old.key, &StandingAlarm::key);
        if (seen.alarms_cleared.contains(old.key)) {
            continue;
        }
        if (standing != memory_.alarms.end()) {
            standing->since = seen.alarms_off.contains(old.key) ? standing->since : old.since;
        } else if (seen.alarms_off.contains(old.key) || (profile_ && !profile_->point(old.key))) {
            announce_cleared(old, now);
        } else {
            memory_.alarms.push_back(old);
        }
    }
}

void Tracker::redate(const Redating& redating) {
    changed_ = pego::redate(memory_, redating) || changed_;
}

std::vector<Event> Tracker::observe(const Update& update) {
    std::visit([&](const auto& body) { on(body, update.at); }, update.body);
    return std::exchange(events_, {});
}

void Tracker::on(const Identified& identified, const Now& now) {
    profile_ = identified.profile ? identified.profile : profile_;
    if (!identified.profile || identified.profile->model == memory_.model) {
        return;
    }
    // Another kind of unit stands here now: its settings are not changes to the old one's.
    memory_.model = identified.profile->model;
    memory_.settings.clear();
    memory_.commanded.clear();
    if (first_sight_) {
        first_sight_->settings.clear();
    }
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
    if (first_sight_ && change.presence == Presence::online) {
        first_sight_->online = true;
        first_sight_->told_online = first_sight_->told_online || memory_.offline;
    }
    if (change.presence == Presence::unheard || offline == memory_.offline) {
        return;
    }
    memory_.offline = offline;
    changed_ = true;
    if (offline) {
        memory_.offline_since = calendar_->onset(now.instant);
        emit({.type = EventType::offline, .text = "Offline", .reason = change.reason}, now);
    } else {
        announce_online(std::exchange(memory_.offline_since, std::nullopt), now);
    }
}

void Tracker::announce_online(const std::optional<Onset>& offline_since, const Now& now) {
    const auto duration = offline_since ? calendar_->time_since(*offline_since, now.instant) : std::nullopt;
    emit({.type = EventType::online, .text = "Back online", .duration = duration}, now);
}

void Tracker::on(const Reading& reading, const Now& now) {
    // A standing alarm's peak moves with another register.
    if (!reading.changed && memory_.alarms.empty() && memory_.commanded.empty()) {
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
    expected_[writing.point->key] = {writing.origin, writing.point, now.instant + expectation_lifetime};
    memory_.commanded[writing.point->key] = writing.after;
    changed_ = true;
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
        memory_.commanded.erase(result.point);
        changed_ = true;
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
    emit({.type = EventType::forcing_ended,
          .text = fmt::format("{} ended: {}", ended.point->name, wording.text),
          .key = ended.point->key,
          .reason = wording.reason},
         now);
}

void Tracker::compare_alarms(const Reading& reading, const Now& now) {
    for (const Point& point : reading.profile->points) {
        if (point.role != Role::alarm) {
            continue;
        }
        // Null is neither on nor off: an alarm that cannot be read stands as it was.
        const Value value = reading.decoder().value(point);
        const auto standing = std::ranges::find(memory_.alarms, point.key, &StandingAlarm::key);
        if (first_sight_ && value == Value{false}) {
            (standing == memory_.alarms.end() ? first_sight_->alarms_off : first_sight_->alarms_cleared)
                .insert(point.key);
        }
        if (standing == memory_.alarms.end()) {
            if (value == Value{true}) {
                memory_.alarms.push_back(
                    {point.key, point.code, point.name, name_of(point.severity), calendar_->onset(now.instant)});
                follow_peak(memory_.alarms.back(), reading);
                emit(event_about(memory_.alarms.back(), EventType::alarm_raised), now);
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
    EventPayload event = event_about(alarm, EventType::alarm_cleared, " cleared");
    event.since = alarm.since.time;
    event.duration = calendar_->time_since(alarm.since, now.instant);
    event.peak = alarm.peak;
    emit(std::move(event), now);
}

void Tracker::compare_setting(const Point& point, const Value& value, const Now& now) {
    if (!is_known(value)) {
        return;
    }
    if (first_sight_) {
        first_sight_->settings.emplace(point.key, value);
    }
    const Value old = std::exchange(memory_.settings[point.key], value);
    const auto expected = expected_.find(point.key);
    const auto commanded = memory_.commanded.find(point.key);
    const bool is_under_way = expected != expected_.end() && expected->second.under_way;
    const bool is_as_commanded = commanded != memory_.commanded.end() && commanded->second == value;
    const bool may_yet_come = expected != expected_.end() && now.instant < expected->second.until && !is_as_commanded;
    if (commanded != memory_.commanded.end() && !is_under_way && !may_yet_come) {
        memory_.commanded.erase(commanded);
        changed_ = true;
    }
    changed_ = changed_ || old != value;
    if (is_known(old) && old != value) {
        announce_change(point, old, value, is_under_way || is_as_commanded, now);
    }
}

void Tracker::announce_change(const Point& point, const Value& old, const Value& value, bool by_command,
                              const Now& now) {
    emit({.type = EventType::parameter_changed,
          .text = fmt::format("{} changed from {} to {} {}", with_code(point.name, point.code), to_text(old),
                              to_text(value), by_command ? "by command" : "at the device"),
          .key = point.key,
          .code = point.code,
          .old_value = old,
          .value = value,
          .source = by_command ? "command" : "device"},
         now);
}

void Tracker::emit(EventPayload event, const Now& now) {
    event.time = calendar_->date(now.instant);
    event.id = ids_->next(event.time);
    event.device = device_->name;
    event.label = device_->label;
    event.clock_wrong = calendar_->is_wrong();
    events_.push_back({event.id, event.time, event.device, dump(json_of(event)), calendar_->era()});
}

}  // namespace pego
