#pragma once

#include <map>
#include <string>

#include "notified_site.hpp"

namespace pego::test {

// What was really so in one room, and when.
class RoomTruth {
public:
    // `key` is "room_temperature" or an alarm's. An alarm's value is 0 or 1.
    void set(const std::string& key, double value, Instant now) { changes_[key][now] = value; }
    double now(const std::string& key) const { return changes_.at(key).rbegin()->second; }

    // Whether `holds` for any value that it had from `from` to `to`.
    template <typename Test>
    bool ever(const std::string& key, Instant from, Instant to, Test holds) const {
        const auto& changes = changes_.at(key);
        auto each = changes.upper_bound(from);
        for (each = each == changes.begin() ? each : std::prev(each); each != changes.end() && each->first <= to;
             ++each) {
            if (holds(each->second)) {
                return true;
            }
        }
        return false;
    }
    bool was(const std::string& key, double value, Instant from, Instant to = never) const {
        return ever(key, from, to, [&](double each) { return std::abs(each - value) < 0.01; });
    }

private:
    std::map<std::string, std::map<Instant, double>> changes_;
};

// A site of three freezers whose truth is known. The third has no limit.
struct TrueSite {
    static constexpr int room_count = 3;
    static constexpr double limit = -10;
    static constexpr Duration delay = 2min;
    static inline const std::string temperature = "room_temperature";
    static inline const std::string unreachable = "unreachable";  // its device has no power
    static inline const std::string limit_alarm = "room_temperature_above_limit";
    static inline const std::string health_warning = "compressor_not_starting";
    static inline const std::vector<std::string> device_alarms{"high_temperature", "person_in_room"};

    explicit TrueSite(unsigned seed_to_tell);

    void put(int address, const std::string& key, double value);
    DeviceSettings& room(int address) { return site.settings.buses[0].devices.at(address - 1); }
    // By its label, which never changes. 0 if there is none.
    int address_of(const std::string& label);
    // Whether the alarm's cause was there, or was not, at some time since `from`.
    bool was_on(int address, const std::string& key, bool is_on, Instant from) const;
    // Whether a pause had been asked for, and neither ended nor run out, all the time from `from` to now.
    bool was_paused_since(int address, Instant from) const;
    bool may_have_been_paused_since(int address, Instant from) const;
    void require(bool holds, const std::string& otherwise);

    struct TruePause {
        int address;
        Instant from;
        Instant until;
        bool is_known_to_all;  // no fault has kept it from the gateway or a client
    };

    unsigned seed;
    NotifiedSite site{{"ecp202", "ecp202", "ecp202"}, real_services_section};
    std::map<int, RoomTruth> truths;  // by address
    std::vector<std::string> story;   // the faults so far
    std::vector<std::string> violations;
    std::map<std::int64_t, Instant> raised_at;  // by occurrence
    std::vector<TruePause> pauses;
    // In which the gateway was neither stopped nor frozen, in order.
    std::vector<std::pair<Instant, Instant>> gateway_ran;
    // In which a run that ended badly, a lost file or a failing disk may have cost readings.
    std::vector<std::pair<Instant, Instant>> record_at_risk;
    int power_cuts = 0;
    int checks = 0;
    int losses = 0;  // of the record
    bool clock_was_wrong = false;
    Instant ledger_lost_at;  // long before the site starts, if never
};

}  // namespace pego::test
