#pragma once

#include <array>
#include <functional>

#include "mqtt/payloads.hpp"
#include "mqtt/topics.hpp"

namespace pego {

// Keeps the retained topics of one device up to date: each is published when it changes, and the readings at
// least once a minute.
class DeviceDocuments {
public:
    using Retain = std::function<void(const std::string& topic, std::string payload)>;

    // `last_profile` is what the device was in an earlier run, if that is known.
    DeviceDocuments(const DeviceSettings& device, const Topics& topics, Retain retain, const Profile* last_profile);

    // Returns whether the description (identity, limits, units) may have changed.
    bool absorb(const Update& update);
    // Publishes what absorb() has changed and what is due.
    void publish(std::span<const StandingAlarm> standing, Instant now);
    // The next reading of each topic goes out even if it is the same.
    void repeat_next_readings();
    // The present ones go out again by `time`.
    void repeat_by(Instant time);

    const Identified& identified() const { return identified_; }
    // The last value seen of each register: a passing fault must not change limits or units.
    const Registers& last_known() const { return last_known_; }
    bool is_online() const { return online_; }
    const std::vector<Warning>& warnings() const { return warnings_; }

private:
    struct Document {
        std::vector<Value> values;
        std::optional<WallTime> time;
        Instant due = never;
        bool repeat_next = true;
    };

    bool absorb(const Reading& reading, const Now& now);
    void absorb(const PresenceChanged& change);
    void publish_info();
    Document& document(Topic topic) { return documents_.at(static_cast<std::size_t>(topic)); }

    const DeviceSettings* device_;
    const Topics* topics_;
    Retain retain_;

    const Profile* last_profile_;
    Identified identified_;
    Registers last_known_;
    bool described_ = false;  // every limit and unit has been read
    bool info_is_stale_ = false;
    std::size_t info_hash_ = 0;
    std::optional<Warning> clock_warning_;
    std::vector<Warning> warnings_;
    std::array<Document, 3> documents_;
    bool online_ = false;
    std::optional<bool> announced_online_;
    bool presence_known_ = false;
};

}  // namespace pego
