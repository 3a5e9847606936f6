#include "model/room/limit_key.hpp"
#include "rig.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

// A freezer whose controller still has the factory's A1 and A2.
class SiteLimits : public testing::Test {
protected:
    SiteLimits() {
        limit() = {.low = -30, .high = -15};
        site.unit(1).put("low_alarm_limit", -45);
        site.unit(1).put("high_alarm_limit", 99);
        site.unit(1).put("compressor", 1);
        stay_at(-18, 1min);
    }

    LimitSettings& limit() {
        auto& limits = site.settings.buses[0].devices[0].limits;
        limits.resize(1);
        return limits[0];
    }

    void stay_at(double temperature, Duration time) {
        site.unit(1).put("room_temperature", temperature);
        site.run_for(time);
    }

    Json flag(const char* key = "room_temperature_above_limit") const { return site.retained("1/alarms")[key]; }

    Site site{{"ecp202"}};
};

TEST_F(SiteLimits, ASlowWarmingRaisesAnAlarmLikeTheDevicesOwn) {
    EXPECT_EQ(site.retained("1/info")["warnings"], Json::array());
    EXPECT_EQ(site.retained("1/info")["has_limit"], true);
    stay_at(-15, 1h);
    for (int step = 1; step <= 29; ++step) {
        stay_at(-15 + step * 0.1, 1min);
    }
    EXPECT_EQ(flag(), false);
    stay_at(-9, 65s);
    const Json alarms = site.retained("1/alarms");
    EXPECT_EQ(alarms["any"], true);
    EXPECT_EQ(alarms["active"], Json::array({{{"key", "room_temperature_above_limit"},
                                              {"code", nullptr},
                                              {"text", "Room temperature above limit"},
                                              {"severity", "critical"},
                                              {"since", site.events.at(0)["time"]},
                                              {"acknowledged", nullptr},
                                              {"occurrence", site.events.at(0)["id"]},
                                              {"value", -9.0},
                                              {"limit", -15.0},
                                              {"unit", "°C"}}}));
    stay_at(-16, 55s);
    stay_at(-14, 4s);
    stay_at(-16, 55s);
    EXPECT_EQ(flag(), true);
    stay_at(-16, 10s);
    EXPECT_EQ(flag(), false);
    ASSERT_EQ(site.events.size(), 2U);
    EXPECT_EQ(site.events[1]["peak"], -9.0);
    EXPECT_EQ(site.retained("1/cleared")["alarms"][0]["since"], site.events[0]["time"]);
}

TEST_F(SiteLimits, ADefrostOnTheLineIsExcusedButStillRecorded) {
    site.stop();
    limit().delay = 1min;
    limit().after_defrost = 2min;
    site.start();
    site.unit(1).switch_to("defrost_relay", true);
    stay_at(-5, 10min);
    site.unit(1).switch_to("defrost_relay", false);
    site.run_for(170s);
    EXPECT_EQ(flag(), false);
    site.run_for(20s);
    EXPECT_EQ(flag(), true);
    EXPECT_EQ(site.recorded().at(1).outside_limits, 5min);
}

TEST(Limits, OneThatLacksItsMinusIsDoubted) {
    Site site{{"ecp202", "ecp202", "ecp202"}};
    for (const auto& [address, setpoint, high] : {std::tuple{1, -18, 12}, {2, -18, -12}, {3, -1, 5}}) {
        site.unit(address).put("setpoint", setpoint);
        site.settings.buses[0].devices.at(address - 1).limits = {{.high = high}};
    }
    site.run_for(30s);
    EXPECT_THAT(dump(site.retained("1/info")["warnings"]), HasSubstr("Is a minus missing, as in -12?"));
    EXPECT_EQ(site.retained("2/info")["warnings"], Json::array());
    EXPECT_EQ(site.retained("3/info")["warnings"], Json::array());
}

TEST_F(SiteLimits, CountInDefrostAndStandbyAndBelow) {
    site.unit(1).switch_to("defrost_relay", true);
    stay_at(-5, 31min);
    EXPECT_EQ(flag(), true);
    site.unit(1).switch_to("standby", true);
    stay_at(-31, 31min);
    EXPECT_EQ(std::pair(flag(), flag("room_temperature_below_limit")), std::pair(Json(false), Json(true)));
}

TEST_F(SiteLimits, TheTimerOutlivesACrash) {
    stay_at(-5, 2min);
    site.kill();
    site.run_for(20min);
    site.start();
    site.run_for(7min);
    EXPECT_EQ(flag(), false);
    site.run_for(70s);
    EXPECT_EQ(flag(), true);
}

TEST_F(SiteLimits, TheTimerOutlivesAPowerCutWithAStaleClock) {
    stay_at(-5, 25min);
    site.cut_power(1min, -2h);
    site.start();
    site.run_for(7min);
    EXPECT_EQ(flag(), true);
}

TEST_F(SiteLimits, APowerCutCountsOnceTheClockIsSet) {
    site.stop();
    limit().after_defrost = 45min;
    site.start();
    site.unit(1).switch_to("defrost_relay", true);
    stay_at(-5, 2min);
    site.cut_power(10h, -10h);
    site.unit(1).switch_to("defrost_relay", false);
    site.start();
    site.run_for(1min);
    EXPECT_EQ(flag(), false);
    site.clock_error = {};
    site.run_for(10s);
    EXPECT_EQ(flag(), true);
}

TEST_F(SiteLimits, NeitherADeadDeviceNorANullClearsOrStartsOne) {
    stay_at(120, 40min);
    EXPECT_EQ(site.retained("1/alarms").at("room_temperature_above_limit"), nullptr);
    stay_at(-5, 31min);
    site.plant.set_powered(1, false);
    site.run_for(10min);
    EXPECT_EQ(flag(), true);
    site.plant.set_powered(1, true);
    stay_at(120, 10min);
    EXPECT_EQ(flag(), true);
    stay_at(-18, 70s);
    EXPECT_EQ(site.retained("1/alarms")["any"], false);
}

TEST_F(SiteLimits, AChangedLimitIsOnRecordAndJudgesTheStandingAlarm) {
    stay_at(-12, 31min);
    site.stop();
    limit().high = -10;
    site.start();
    site.run_for(11min);
    EXPECT_THAT(site.event_texts(),
                ElementsAre("Room temperature above limit", HasSubstr("from -15.0 to -10.0 in the settings"),
                            "Room temperature above limit cleared"));
    EXPECT_EQ(site.recorded().at(2).high_limit, -15000);
    EXPECT_EQ(site.recorded().at(2).outside_limits, 5min);
    EXPECT_EQ(site.recorded().back().high_limit, -10000);
}

TEST_F(SiteLimits, ALongerDelayOrALowerSeverityIsOnRecord) {
    stay_at(-18, 1min);
    site.stop();
    limit().delay = 2h;
    limit().severity = Severity::warning;
    site.start();
    site.run_for(1min);
    EXPECT_THAT(site.event_texts(), ElementsAre(HasSubstr("_delay changed"), HasSubstr("from critical to warning"),
                                                HasSubstr("_delay changed"), HasSubstr("from critical to warning")));
}

TEST_F(SiteLimits, ThePeakIncludesTheDelay) {
    stay_at(15, 10min);
    stay_at(-14, 25min);
    stay_at(-18, 3min);
    EXPECT_EQ(site.events.back().at("peak"), 15);
}

TEST_F(SiteLimits, ARemovedLimitEndsItsAlarmEvenOnADeadDevice) {
    stay_at(-12, 31min);
    site.stop();
    site.plant.set_powered(1, false);
    site.settings.buses[0].devices[0].limits.clear();
    site.start();
    site.run_for(1min);
    EXPECT_THAT(site.event_texts(), testing::Contains(HasSubstr("ended: the limit was removed")));
}

TEST(Limits, OfAProbeModuleWorkOnlyIfUpperAndAllUsable) {
    Site site{{"twm3", "twm3", "twm3"}};
    auto& devices = site.settings.buses[0].devices;
    devices[0].limits = {{.high = 5}};
    devices[1].limits = {{.low = -30}};
    devices[2].limits = {{.high = 5}, {.point = "absent", .high = 5}};
    site.run_for(30s);
    EXPECT_EQ(site.retained("1/info")["has_limit"], true);
    EXPECT_EQ(site.retained("2/info")["has_limit"], false);
    EXPECT_EQ(site.retained("3/info")["has_limit"], false);
}

TEST_F(SiteLimits, AWidenedLimitStartsItsTimerAfresh) {
    stay_at(-12, 25min);
    site.stop();
    limit().high = -10;
    site.start();
    stay_at(-9, 25min);
    EXPECT_EQ(flag(), false);
}

TEST_F(SiteLimits, ARemovedLimitEndsItsAlarmAndLeavesAWarning) {
    stay_at(-12, 31min);
    site.stop();
    site.settings.buses[0].devices[0].limits.clear();
    site.start();
    site.run_for(1min);
    EXPECT_EQ(site.events.at(1)["reason"], "limit_removed");
    EXPECT_EQ(site.retained("1/info")["has_limit"], false);
    EXPECT_THAT(site.log, testing::Contains(HasSubstr("1: This room has no working limit")));
}

TEST(Limits, OnAnInputThatIsSwitchedOffOrAbsentAreNamed) {
    Site site{{"twm3", "twm3", "twm3"}};
    auto& devices = site.settings.buses[0].devices;
    devices[0].limits = {{.high = -50, .delay = 0s}};
    devices[1].limits = {{.point = "room_temperature", .high = 5}};
    devices[2].limits = {{.point = "input_1", .low = 90, .delay = 0s, .severity = Severity::warning}};
    site.unit(1).put("input_1_type", 0);
    site.run_for(2min);
    EXPECT_THAT(dump(site.retained("1/info")["warnings"]), HasSubstr("input_1 is switched off"));
    EXPECT_THAT(dump(site.retained("2/info")["warnings"]), HasSubstr("has no measurement room_temperature"));
    EXPECT_EQ(site.retained("1/info")["has_limit"], false);
    ASSERT_THAT(site.event_texts(), ElementsAre("Input 1 below limit"));
    EXPECT_EQ(site.events[0]["severity"], "warning");
}

TEST(NoReading, IsRaisedWhileTheAlarmsCannotBeRead) {
    for (const int code : {0, 2, 3, 4}) {
        Site site{{"ecp202"}};
        site.run_for(30s);
        site.wire.fault = [code](const Request& request, Wire::Delivery reply) {
            if (reads_covering(1282)(request)) {
                reply.bytes = code == 0 ? Bytes{} : exception_frame(request, code);
            }
            return std::vector{reply};
        };
        site.run_for(50s);
        EXPECT_THAT(site.events, IsEmpty()) << code;
        site.run_for(15s);
        EXPECT_THAT(site.event_texts(), ElementsAre("No reading")) << code;
        site.run_for(10min);
        site.wire.fault = nullptr;
        site.run_for(40s);
        EXPECT_THAT(site.event_texts(), ElementsAre("No reading", "No reading cleared")) << code;
    }
}

TEST(NoReading, IsRaisedOnlyForANullThatNothingExplains) {
    Site site{{"ecp202", "ecp202", "ecp202", "twm3", "umidms03-rev18"}};
    site.unit(1).put("room_temperature", 120);
    site.unit(2).put("room_temperature", 120);
    site.unit(2).switch_to("room_probe_fault", true);
    site.unit(3).put("evaporator_temperature", 120);
    site.unit(4).put("input_1_type", 0);
    site.unit(5).put("room_humidity", 120);
    site.unit(5).switch_to("room_probe_fault", true);
    site.run_for(5min);
    for (int address = 1; address <= 5; ++address) {
        EXPECT_EQ(site.retained(std::to_string(address) + "/alarms")["no_reading"], address == 1) << address;
    }
}

TEST(LimitKey, IsReadBackAndToldFromAControllersOwnLimits) {
    for (const char* text : {"room_temperature_above_limit", "input_2_below_limit"}) {
        EXPECT_EQ(LimitKey::parse(text).value().text(), text);
    }
    EXPECT_EQ(LimitKey::parse("input_2_below_limit").value().measurement, "input_2");
    EXPECT_FALSE(LimitKey::parse("input_2_below_limit").value().is_upper);
    for (const char* text : {"high_alarm_limit", "room_temperature_above_limit_delay", "above_limit", ""}) {
        EXPECT_FALSE(LimitKey::parse(text)) << text;
    }
}

}  // namespace
}  // namespace pego::test
