#include "record/replay/replay.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "contract/event_payload.hpp"
#include "record/replay/recorded_log.hpp"
#include "record/replay/room_figures.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

using Curve = std::function<Level(int minute)>;

Curve steady_at(Level level) {
    return [level](int) { return level; };
}

class Replayed : public testing::Test {
protected:
    // A row every five minutes, from long before the gateway would believe its clock.
    void log_for(int minutes, const std::map<std::string, Curve>& curves, const char* model = "ecp202") {
        log = {.profile = &profile(model)};
        for (const auto& [key, curve] : curves) {
            log.tracks.push_back({log.profile->point(key)});
            for (int minute = 0; minute <= minutes; minute += 5) {
                log.tracks.back().levels.push_back(curve(minute));
            }
        }
        for (int minute = 0; minute <= minutes; minute += 5) {
            log.times.push_back(start + minute * 1min);
        }
        log.follows_gap.resize(log.times.size());
    }

    Replay result() const { return replay(device, log, parse_assumptions(assumed, *log.profile)); }
    Check check(const std::string& key) const {
        const std::vector<Check> checks = result().checks;
        return checks.at(static_cast<std::size_t>(std::ranges::find(checks, key, &Check::key) - checks.begin()));
    }
    // "room_temperature_above_limit raised at 90"
    std::vector<std::string> events() const {
        std::vector<std::string> all;
        for (const EventPayload& event : result().events) {
            all.push_back(
                fmt::format("{} {} at {}", event.key, name_of(event.type).substr(6), (event.time - start) / 1min));
        }
        return all;
    }

    WallTime start = std::chrono::sys_days{std::chrono::year{2019} / 7 / 1};
    DeviceSettings device{.name = "freezer"};
    std::vector<std::string> assumed;
    RoomLog log;
};

TEST_F(Replayed, AnAlarmHasTheLogsOwnTimes) {
    device.limits = {{.high = -15}};
    log_for(240, {{"room_temperature", [](int minute) { return minute >= 60 && minute < 120 ? -5 : -20; }}});
    EXPECT_THAT(events(), ElementsAre("room_temperature_above_limit raised at 90",
                                      "room_temperature_above_limit cleared at 125"));
    const EventPayload end = result().events.at(1);
    EXPECT_EQ(end.duration, 35min);
    EXPECT_EQ(end.peak, -5);
    EXPECT_FALSE(end.clock_wrong);
}

TEST_F(Replayed, AGapIsNoEvidence) {
    assumed = {"setpoint=-20", "r0=2", "defrost=off"};
    log_for(40, {{"room_temperature", steady_at(-10)}, {"compressor", steady_at(0)}});
    EXPECT_THAT(events(), ElementsAre("compressor_not_starting raised at 30"));
    log.follows_gap[2] = true;
    EXPECT_THAT(events(), ElementsAre("compressor_not_starting raised at 35"));
    EXPECT_EQ(result().in_gaps, 5min);
    EXPECT_EQ(check("compressor_not_starting").judged_for, 35min);
}

TEST_F(Replayed, AnEmptyCellOfTheDoorIsNotTakenForAShutDoor) {
    assumed = {"setpoint=-20", "r0=2", "defrost=off"};
    log_for(120, {{"room_temperature", steady_at(-10)},
                  {"compressor", steady_at(0)},
                  {"door_open", [](int minute) { return minute < 10 ? 0 : unknown_level; }}});
    EXPECT_THAT(events(), IsEmpty());
    EXPECT_EQ(check("compressor_not_starting").judged_for, 10min);
}

TEST_F(Replayed, TheLogGoesBeforeAnAssumption) {
    assumed = {"setpoint=-20", "r0=2", "defrost=off"};
    log_for(120, {{"room_temperature", steady_at(-10)},
                  {"compressor", steady_at(0)},
                  {"setpoint", [](int minute) { return minute < 60 ? -10 : unknown_level; }}});
    EXPECT_THAT(events(), ElementsAre("compressor_not_starting raised at 90"));
}

TEST_F(Replayed, ALoggersMarkForABrokenProbeIsNoReading) {
    device.limits = {{.low = -30, .delay = 0s}};
    log_for(20, {{"room_temperature", [](int minute) { return minute < 10 ? -20 : -999; }}});
    EXPECT_THAT(events(), IsEmpty());
    EXPECT_EQ(result().strays.at(0).count, 3);
}

TEST_F(Replayed, AProbeModulesInputIsATemperatureUnlessItsTypeIsGiven) {
    device.limits = {{.high = 5, .delay = 0s}};
    log_for(5, {{"input_1", steady_at(9)}}, "twm3");
    EXPECT_EQ(result().events.at(0).crossing->unit, "°C");
    assumed = {"AN1=pressure"};
    EXPECT_EQ(result().events.at(0).crossing->unit, "bar");
}

// Checks the list of what each warning needs against the rules themselves.
TEST_F(Replayed, EachWarningIsRaisedWithWhatItIsSaidToNeedAndNotWithLess) {
    const Curve defrosts = [](int minute) { return minute % 120 >= 60 && minute % 120 < 90 ? 1 : 0; };
    const Curve cycles = [](int minute) { return minute > 26 * 60 && minute % 10 == 0 ? 1 : 0; };
    const auto at = steady_at;
    const std::map<std::string, std::map<std::string, Curve>> faults{
        {"setpoint_not_reached", {{"room_temperature", at(-10)}, {"setpoint", at(-20)}, {"differential", at(2)}}},
        {"compressor_not_starting",
         {{"room_temperature", at(-10)},
          {"setpoint", at(-20)},
          {"differential", at(2)},
          {"compressor", at(0)},
          {"defrost_relay", at(0)}}},
        {"short_cycling", {{"compressor", cycles}}},
        {"defrost_overdue", {{"defrost_relay", at(0)}, {"defrost_interval", at(4)}}},
        {"defrost_timing_out",
         {{"defrost_relay", defrosts},
          {"evaporator_temperature", at(-10)},
          {"defrost_end_temperature", at(15)},
          {"defrost_max_duration", at(30)}}},
        {"reading_stuck", {{"room_temperature", at(-20)}}},
        {"humidity_not_reached",
         {{"room_humidity", at(40)}, {"humidity_setpoint", at(80)}, {"proportional_band", at(10)}}}};
    for (const std::string& key : health_keys) {
        SCOPED_TRACE(key);
        device.health = {key};
        const char* model = key == "humidity_not_reached" ? "umidms03-rev18" : "ecp202";
        log_for(30 * 60, faults.at(key), model);
        EXPECT_THAT(events(), ElementsAre(testing::StartsWith(key + " raised")));
        EXPECT_THAT(check(key).missing, IsEmpty());
        for (const auto& [lacking, curve] : faults.at(key)) {
            auto fewer = faults.at(key);
            fewer[lacking] = steady_at(unknown_level);
            log_for(30 * 60, fewer, model);
            EXPECT_THAT(events(), IsEmpty()) << lacking;
            EXPECT_THAT(check(key).missing, ElementsAre(log.profile->point(lacking)));
        }
    }
}

TEST(ReplayAssumptions, TakeCodesUnitsAndDecimalCommas) {
    std::vector<Level> levels;
    for (const Assumption& each :
         parse_assumptions({"Setpoint = -18,5 °C", "d3=1h", "d0=6", "mode=heat"}, profile("ecp202"))) {
        levels.push_back(each.level);
    }
    EXPECT_THAT(levels, ElementsAre(-18.5, 60, 6, 1));
}

TEST(ReplayAssumptions, AWrongOneIsRefusedWithItsFix) {
    for (const auto& [typed, wanted] : {std::pair{"setpoint", "Write KEY=VALUE"},
                                        {"setpiont=1", R"(Did you mean "setpoint"?)"},
                                        {"setpoint=", "setpoint takes -45.0 to 99.0 °C"},
                                        {"d0=100", "defrost_interval takes 0 to 24 h"},
                                        {"mode=warm", "one of cool"},
                                        {"room_temperature=3", "a reading cannot be assumed"},
                                        {"r0=3", "gives differential twice"}}) {
        const std::vector<std::string> texts{"differential=2", typed};
        EXPECT_THAT(complaint([&] { parse_assumptions(texts, profile("ecp202")); }), HasSubstr(wanted));
    }
}

class UnfoldedFigures : public testing::Test {
protected:
    void add(int minute, ActivityTime compressor) {
        ActivityRow row{std::chrono::sys_seconds{minute * 1min}, 5min};
        row.times[Activity::compressor] = compressor;
        figures.add(row);
    }

    // "0 on, 100 off, 600 gap on", in seconds
    std::string switching() const {
        const RoomLog log = figures.as_log(profile("ecp202"));
        const std::vector<Level>& levels = log.tracks.front().levels;
        std::vector<std::string> flips;
        for (std::size_t row = 0; row < log.times.size(); ++row) {
            if (row == 0 || levels[row] != levels[row - 1] || log.follows_gap[row]) {
                flips.push_back(fmt::format("{} {}{}", log.times[row].time_since_epoch() / 1s,
                                            log.follows_gap[row] ? "gap " : "", levels[row] == 1 ? "on" : "off"));
            }
        }
        return join(flips);
    }

    RoomFigures figures;
};

TEST_F(UnfoldedFigures, ARunAcrossIntervalsHasItsTrueEnds) {
    add(0, {100s, 300s, 1});
    add(5, {300s, 300s, 0});
    add(10, {40s, 300s, 0});
    EXPECT_EQ(switching(), "0 off, 200 on, 640 off");
}

TEST_F(UnfoldedFigures, EveryStartWithinAnIntervalIsKept) {
    add(0, {120s, 300s, 2});
    EXPECT_EQ(switching(), "0 off, 60 on, 120 off, 180 on, 240 off");
}

TEST_F(UnfoldedFigures, WhatWasNotWatchedIsAGap) {
    add(0, {300s, 300s, 0});
    add(5, {60s, 60s, 0});
    add(20, {100s, 100s, 0});
    EXPECT_EQ(switching(), "0 on, 1400 gap on");
    EXPECT_EQ(replay({}, figures.as_log(profile("ecp202")), {}).watched, 460s - 2ms);
}

TEST(ReplayOfARecord, RingsAsTheGatewayDidByTheSettingsOfEachTime) {
    Site site{{"ecp202"}};
    BusSettings& bus = site.settings.buses[0];
    bus.poll_interval = 10s;
    DeviceSettings& device = bus.devices[0];
    device.limits = {{.high = -15}};
    site.unit(1).put("setpoint", -5);
    site.unit(1).put("room_temperature", -10);
    site.unit(1).put("compressor", 0);
    site.run_for(10min);
    site.unit(1).put("setpoint", -20);
    site.run_for(40min);
    site.stop();

    const FoundLog found =
        read_recorded_log(JournalReader{site.settings.journal.file}, {device, site.settings.catalog});
    EXPECT_FALSE(found.is_model_guessed);
    const Replay result = replay(device, found.log, {});
    EXPECT_THAT(result.presumed, IsEmpty());
    std::erase_if(site.events, [](const Json& event) { return event["type"] != "alarm_raised"; });
    ASSERT_EQ(site.events.size(), 2);
    ASSERT_EQ(result.events.size(), 2);
    for (std::size_t index = 0; index < 2; ++index) {
        const EventPayload published = parse_event(dump(site.events[index])).value();
        EXPECT_EQ(result.events[index].key, published.key);
        EXPECT_EQ(result.events[index].crossing->limit, published.crossing->limit);
        EXPECT_LE(std::chrono::abs(result.events[index].time - published.time), 5min);
    }
}

}  // namespace
}  // namespace pego::test
