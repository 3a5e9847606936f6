#include "gateway/device_documents.hpp"

#include "gateway/warnings.hpp"

namespace pego {
namespace {

constexpr Duration repeat_interval = 55s;

// Whether a parameter that limits, scales or modes may depend on is different in `newer`.
bool changes_a_parameter(const Profile& profile, const Registers& known, const Registers& newer) {
    return std::ranges::any_of(profile.points, [&](const Point& point) {
        const auto word = point.is_setting() ? newer.get(point.address) : std::nullopt;
        return word && word != known.get(point.address);
    });
}

}  // namespace

DeviceDocuments::DeviceDocuments(const DeviceSettings& device, const Topics& topics, Publisher& broker,
                                 const Profile* expected)
    : device_{&device}, topics_{&topics}, broker_{&broker}, last_profile_{expected} {}

void DeviceDocuments::retain(const std::string& topic, std::string payload) {
    broker_->retain(topic, std::move(payload), Publisher::Urgency::live);
}

void DeviceDocuments::revise_alarms(const Profile* remembered) {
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
    Values values = describe_values(reading.topic, profile, reading.registers);
    if (std::exchange(target.repeat_next, false) || values.by_key != target.values.by_key) {
        target.values.by_key = std::move(values.by_key);
        target.due = Instant::min();
    }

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

void DeviceDocuments::absorb(const PresenceChanged& change) {
    presence_known_ = true;
    online_ = change.presence == Presence::online;
    if (online_) {
        return;
    }
    repeat_next_readings();
    for (Document& each : documents_) {
        each.due = never;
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
    for (const Topic topic : {Topic::alarms, Topic::state, Topic::parameters}) {
        Document& each = document(topic);
        const bool has_changed = each.due == Instant::min();
        if (has_changed || (online_ && now >= each.due)) {
            static const Profile never_seen;
            const Profile& profile = last_profile_ ? *last_profile_ : never_seen;
            if (topic == Topic::alarms && alarms_are_unknown_) {
                each.values.by_key = describe_values(Topic::alarms, profile, {}).by_key;
            }
            retain(
                topics_->of(device_->name, name_of(topic)),
                dump(topic == Topic::alarms ? json_of(describe_alarms(each.values, standing)) : json_of(each.values)));
            each.due = now + repeat_interval;
        }
    }
    if (presence_known_ && announced_online_ != online_ && !(online_ && awaits_state())) {
        announced_online_ = online_;
        retain(topics_->availability(device_->name), online_ ? online_payload : offline_payload);
    }
}

// Until the state has been read afresh, "online" would make the old one look live.
bool DeviceDocuments::awaits_state() {
    const auto is_in_state = [](const Point& point) { return point.topic() == Topic::state; };
    return document(Topic::state).due == never && std::ranges::any_of(identified_.profile->points, is_in_state);
}

void DeviceDocuments::publish_info() {
    warnings_.clear();
    if (identified_.profile) {
        if (!identified_.problem.empty()) {
            warnings_.push_back({"map_unknown", identified_.problem});
        }
        for (const auto& warning : {alarm_limits_warning(*identified_.profile, last_known_), clock_warning_}) {
            if (warning) {
                warnings_.push_back(*warning);
            }
        }
    }
    std::string info = dump(json_of(describe_device(*device_, identified_, last_known_, warnings_)));
    if (const auto hash = std::hash<std::string>{}(info); std::exchange(info_hash_, hash) != hash) {
        retain(topics_->info(device_->name), std::move(info));
    }
}

}  // namespace pego
