#include "gateway/device_documents.hpp"

#include "gateway/warnings.hpp"

namespace pego {
namespace {

// A little early, so that it is never late.
Duration time_to_repeat(Duration interval) {
    return interval - std::min<Duration>(interval / 12, 5s);
}

// From one number to another. A measurement that becomes null, or stops being so, is news.
bool only_measurements_differ(const Profile& profile, const Values& before, const Values& after) {
    return std::ranges::equal(before.by_key, after.by_key, [&](const auto& old, const auto& now) {
        return old == now ||
               (as_number(old.second) && as_number(now.second) && profile.point(now.first)->role == Role::measurement);
    });
}

// Whether a parameter that limits, scales or modes may depend on is different in `newer`.
bool changes_a_parameter(const Profile& profile, const Registers& known, const Registers& newer) {
    return std::ranges::any_of(profile.points, [&](const Point& point) {
        const auto word = point.is_setting() ? newer.get(point.address) : std::nullopt;
        return word && word != known.get(point.address);
    });
}

}  // namespace

DeviceDocuments::DeviceDocuments(const DeviceSettings& device, const MqttSettings& mqtt, const Topics& topics,
                                 Publisher& broker, const Profile* expected)
    : device_{&device}, mqtt_{&mqtt}, topics_{&topics}, broker_{&broker}, last_profile_{expected} {}

void DeviceDocuments::retain(const std::string& topic, std::string payload) {
    broker_->retain(topic, std::move(payload), Publisher::Urgency::live);
}

void DeviceDocuments::retain_if_changed(std::string_view leaf, std::string payload, std::size_t& last_hash) {
    if (const auto hash = std::hash<std::string>{}(payload); std::exchange(last_hash, hash) != hash) {
        retain(topics_->of(device_->name, leaf), std::move(payload));
    }
}

void DeviceDocuments::revise_alarms(const Profile* remembered, const std::vector<ClearedAlarm>& cleared) {
    if (!cleared.empty()) {
        retain_if_changed("cleared", dump(json_of(cleared)), cleared_hash_);
    }
    last_profile_ = last_profile_ ? last_profile_ : remembered;
    if (Document& alarms = document(Topic::alarms); alarms.due != never) {
        alarms.due = Instant::min();
    }
}

bool DeviceDocuments::absorb(const Update& update, bool own_clock_is_wrong) {
    bool described_anew = false;
    if (const auto* identified = std::get_if<Identified>(&update.body); identified && *identified != identified_) {
        identified_ = *identified;
        last_profile_ = identified_.profile ? identified_.profile : last_profile_;
        last_known_ = {};
        documents_ = {};
        state_is_fresh_ = false;
        clock_warning_.reset();
        described_ = !identified_.profile;
        described_anew = described_;
    } else if (const auto* reading = std::get_if<Reading>(&update.body)) {
        described_anew = absorb(*reading, update.at, own_clock_is_wrong);
    } else if (const auto* change = std::get_if<PresenceChanged>(&update.body)) {
        absorb(*change);
    }
    info_is_stale_ = info_is_stale_ || described_anew;
    return described_anew;
}

bool DeviceDocuments::absorb(const Reading& reading, const Now& now, bool own_clock_is_wrong) {
    const Profile& profile = *reading.profile;
    Document& target = document(reading.topic);
    target.values.time = reading.time;
    alarms_are_unknown_ = alarms_are_unknown_ && reading.topic != Topic::alarms;
    const Point* clock = reading.topic == Topic::parameters ? profile.point("clock") : nullptr;
    // A clock that has not changed may have stopped.
    if (!reading.changed && !target.repeat_next && !clock) {
        return false;
    }
    take_values(reading.topic, describe_values(reading.topic, profile, reading.registers));
    take_site_flags(reading);

    bool changed = changes_a_parameter(profile, last_known_, reading.registers);
    last_known_.merge(reading.registers);
    if (clock && clock->type == PointType::datetime && reading.is_fresh(*clock)) {
        const auto warning = own_clock_is_wrong ? std::nullopt : clock_warning(*clock, reading.decoder(), now);
        changed = std::exchange(clock_warning_, warning) != warning || changed;
    }
    const auto is_parameter = [](const Point& point) { return point.topic() == Topic::parameters; };
    if (!described_ && (reading.topic == Topic::parameters || std::ranges::none_of(profile.points, is_parameter))) {
        described_ = changed = true;
    }
    return described_ && changed;
}

void DeviceDocuments::take_site_flags(const Reading& reading) {
    Values flags = describe_site_flags(*device_, *reading.profile, reading.registers);
    Document& alarms = document(Topic::alarms);
    if (std::exchange(site_flags_, flags).by_key != flags.by_key && alarms.due != never) {
        alarms.due = Instant::min();
    }
}

Alarms DeviceDocuments::present_alarms(std::span<const StandingAlarm> standing) {
    Values& flags = document(Topic::alarms).values;
    if (alarms_are_unknown_ && last_profile_) {
        flags.by_key = describe_values(Topic::alarms, *last_profile_, {}).by_key;
        site_flags_ = describe_site_flags(*device_, *last_profile_, {});
    }
    return describe_alarms(flags, site_flags_, standing);
}

void DeviceDocuments::take_values(Topic topic, Values values) {
    Document& target = document(topic);
    const bool is_asked_for = std::exchange(target.repeat_next, false);
    if (!is_asked_for && values.by_key == target.values.by_key) {
        return;
    }
    target.is_held_back = !is_asked_for && mqtt_->measurement_interval > 0s &&
                          only_measurements_differ(*last_profile_, target.values, values);
    target.due =
        std::min(target.due, target.is_held_back ? target.published_at + mqtt_->measurement_interval : Instant::min());
    target.values.by_key = std::move(values.by_key);
    state_is_fresh_ = state_is_fresh_ || topic == Topic::state;
}

void DeviceDocuments::absorb(const PresenceChanged& change) {
    presence_known_ = true;
    online_ = change.presence == Presence::online;
    if (online_) {
        return;
    }
    repeat_next_readings();
    state_is_fresh_ = false;
    for (Document& each : documents_) {
        each.due = each.is_held_back ? Instant::min() : never;
    }
    // Someone who watches only the alarms must not take a dead device for a healthy one.
    if (change.presence == Presence::offline) {
        alarms_are_unknown_ = true;
        document(Topic::alarms).due = Instant::min();
    }
}

void DeviceDocuments::repeat_next_readings() {
    for (Document& each : documents_) {
        each.repeat_next = true;
    }
}

void DeviceDocuments::repeat_by(Instant time) {
    for (Document& each : documents_) {
        each.due = each.due == never ? never : std::min(each.due, time);
    }
}

void DeviceDocuments::publish(std::span<const StandingAlarm> standing, Instant now) {
    if (std::exchange(info_is_stale_, false)) {
        publish_info();
    }
    // Whoever is told of an alarm wants the present temperature with it.
    if (document(Topic::alarms).due == Instant::min()) {
        flush_state(now);
    }
    for (const Topic topic : {Topic::alarms, Topic::state, Topic::parameters}) {
        if (const Instant due = document(topic).due; due == Instant::min() || (online_ && now >= due)) {
            publish(topic, standing, now);
        }
    }
    if (presence_known_ && announced_online_ != online_ && !(online_ && awaits_state())) {
        announced_online_ = online_;
        retain(topics_->availability(device_->name), online_ ? online_payload : offline_payload);
    }
}

void DeviceDocuments::flush_state(Instant now) {
    if (document(Topic::state).is_held_back) {
        publish(Topic::state, {}, now);
    }
}

void DeviceDocuments::publish(Topic topic, std::span<const StandingAlarm> standing, Instant now) {
    Document& each = document(topic);
    retain(topics_->of(device_->name, name_of(topic)),
           dump(topic == Topic::alarms ? json_of(present_alarms(standing)) : json_of(each.values)));
    each.published_at = now;
    each.due = now + time_to_repeat(mqtt_->repeat_interval);
    each.is_held_back = false;
}

// Until the state has been read afresh, "online" would make the old one look live.
bool DeviceDocuments::awaits_state() const {
    const auto is_in_state = [](const Point& point) { return point.topic() == Topic::state; };
    const Profile* profile = identified_.profile;
    return !state_is_fresh_ && (!profile || std::ranges::any_of(profile->points, is_in_state));
}

void DeviceDocuments::publish_info() {
    warnings_.clear();
    if (identified_.profile) {
        if (!identified_.problem.empty()) {
            warnings_.push_back({"map_unknown", identified_.problem});
        }
        std::ranges::move(limit_warnings(*device_, *identified_.profile, last_known_), std::back_inserter(warnings_));
        if (clock_warning_) {
            warnings_.push_back(*clock_warning_);
        }
    }
    const DeviceInfo info = describe_device(*device_, identified_, last_known_, warnings_);
    retain_if_changed("info", dump(json_of(info)), info_hash_);
    if (info.has_limit == false) {
        warnings_.push_back({"no_limit",
                             "This room has no working limit, so no alarm would come if it went warm. Add a "
                             "[[bus.device.limit]] for it to the settings."});
    }
}

}  // namespace pego
