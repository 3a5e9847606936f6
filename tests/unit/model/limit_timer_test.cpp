#include "judged_room.hpp"
#include "record/memory_format.hpp"

namespace pego::test {
namespace {

constexpr const char* too_warm = "+room_temperature_above_limit";
constexpr const char* cold_again = "-room_temperature_above_limit";

class LimitTimers : public testing::Test {
protected:
    LimitTimers() {
        room.device.limits = {{.high = -15}};
        room.device.health.clear();
    }

    JudgedRoom room;
};

TEST_F(LimitTimers, ADipDoesNotStartOneAfresh) {
    room.device.limits[0].delay = 10s;
    room.step = 400ms;
    for (int cycle = 0; cycle < 2; ++cycle) {
        room.stay_at(-5, 8s);
        room.stay_at(-15, 400ms);
    }
    EXPECT_THAT(room.changes(), ElementsAre(too_warm));
}

TEST_F(LimitTimers, TimeInsideTakesAwayAsMuch) {
    room.stay_at(-5, 20min);
    room.stay_at(-18, 5min);
    room.stay_at(-5, 1h);
    EXPECT_EQ(room.time_to_alarm(), 40min);
}

TEST_F(LimitTimers, BlipsFarApartDoNotAddUp) {
    for (int blip = 0; blip < 10; ++blip) {
        room.stay_at(-5, 29min);
        room.stay_at(-18, 30min);
    }
    EXPECT_THAT(room.changes(), IsEmpty());
}

TEST_F(LimitTimers, ADayInsideIsNoCreditForLater) {
    room.stay_at(-18, 24h);
    room.stay_at(-5, 1h);
    EXPECT_EQ(room.time_to_alarm(), 24h + 30min);
}

TEST_F(LimitTimers, AFirstAlarmClearsAfterAMinuteInside) {
    room.stay_at(-5, 1h);
    room.stay_at(-18, 2min);
    EXPECT_THAT(room.changes(), ElementsAre(too_warm, cold_again));
}

TEST_F(LimitTimers, ARoomThatHoversIsOneLongAlarm) {
    room.stay_at(-14, 1h);
    for (int cycle = 0; cycle < 48; ++cycle) {
        room.stay_at(-16, 10min);
        room.stay_at(-14, 20min);
    }
    EXPECT_THAT(room.changes(), ElementsAre(too_warm, cold_again, too_warm));
    room.stay_at(-18, 31min);
    EXPECT_EQ(room.changes().back(), cold_again);
}

TEST_F(LimitTimers, BlipsDoNotHoldTheAlarmOfARoomThatHasStoppedHovering) {
    room.stay_at(-14, 1h);
    room.stay_at(-16, 2min);
    room.stay_at(-14, 10min);
    for (int door = 0; door < 2; ++door) {
        room.stay_at(-18, 25min);
        room.stay_at(-14, 1min);
    }
    EXPECT_THAT(room.changes(), ElementsAre(too_warm, cold_again, too_warm, cold_again));
}

TEST_F(LimitTimers, AGapBetweenTwoWarmReadingsCounts) {
    room.stay_at(-5, 2min);
    room.leave_gap(1h);
    room.pass(1min);
    EXPECT_THAT(room.changes(), ElementsAre(too_warm));
}

TEST_F(LimitTimers, AGapThatBeganInsideDoesNotCount) {
    room.stay_at(-18, 2min);
    room.leave_gap(1h);
    room.stay_at(-5, 29min);
    EXPECT_THAT(room.changes(), IsEmpty());
}

TEST_F(LimitTimers, AWarningStandsBesideTheCriticalLimit) {
    room.device.limits = {{.high = -12}, {.high = -15, .delay = 2h, .severity = Severity::warning}};
    room.stay_at(-14, 3h);
    room.stay_at(-10, 1h);
    ASSERT_THAT(room.changes(), ElementsAre("+room_temperature_above_warning", too_warm));
    EXPECT_EQ(room.events[0].severity, "warning");
    EXPECT_EQ(room.events[1].crossing.value().limit, -12);
}

TEST_F(LimitTimers, AWarningAloneHasTheKeyOfAnOrdinaryLimit) {
    room.device.limits[0].severity = Severity::warning;
    room.stay_at(-5, 1h);
    EXPECT_THAT(room.changes(), ElementsAre(too_warm));
}

TEST(StoredTimer, OfAnEarlierReleaseIsReadAsStillOutside) {
    const RoomMemory memory = parse_memory(R"({"model": "ecp202", "alarms": [], "timers": [{
        "key": "room_temperature_above_limit", "threshold": -15, "since": 1769860800000, "elapsed": 600, "peak": -4.5}]})");
    const LimitTimer& timer = memory.rules.timers.at("room_temperature_above_limit");
    EXPECT_TRUE(timer.is_outside);
    EXPECT_EQ(timer.elapsed, 10min);
    EXPECT_EQ(timer.peak, -4.5);
}

class AfterDefrost : public LimitTimers {
protected:
    AfterDefrost() {
        room.device.limits[0].after_defrost = 45min;
        room.values["room_temperature"] = -5.0;
    }
};

TEST_F(AfterDefrost, ADefrostAndTheRecoveryDoNotCount) {
    room.defrost(25min);
    room.pass(3h);
    EXPECT_EQ(room.time_to_alarm(), 25min + 45min + 30min);
}

TEST_F(AfterDefrost, WithoutTheSettingADefrostCounts) {
    room.device.limits[0].after_defrost.reset();
    room.defrost(25min);
    room.pass(3h);
    EXPECT_EQ(room.time_to_alarm(), 30min);
}

TEST_F(AfterDefrost, ADefrostCountsOnceItOutlastsItsMaximumByTenMinutes) {
    room.defrost(4h);
    EXPECT_EQ(room.time_to_alarm(), 25min + 10min + 30min);
}

TEST_F(AfterDefrost, ADefrostWithNoKnownMaximumCountsAfterTwoHours) {
    room.values.erase("defrost_max_duration");
    room.defrost(4h);
    EXPECT_EQ(room.time_to_alarm(), 2h + 30min);
}

TEST_F(AfterDefrost, DefrostsInARowExcuseAtMostThreeHoursOfSix) {
    for (int hour = 0; hour < 6; ++hour) {
        room.defrost(20min);
        room.pass(40min);
    }
    EXPECT_EQ(room.time_to_alarm(), 3h + 30min);
}

TEST_F(AfterDefrost, WarmthBeforeADefrostIsNotForgotten) {
    room.pass(20min);
    room.defrost(25min);
    room.pass(3h);
    EXPECT_EQ(room.time_to_alarm(), 30min + 25min + 45min);
}

TEST_F(AfterDefrost, ADefrostEndsNoAlarm) {
    room.pass(1h);
    room.defrost(25min);
    room.pass(1h);
    EXPECT_THAT(room.changes(), ElementsAre(too_warm));
}

TEST_F(AfterDefrost, AnUnknownRelayExcusesNothing) {
    room.values.erase("defrost_relay");
    room.pass(1h);
    EXPECT_EQ(room.time_to_alarm(), 30min);
}

TEST_F(AfterDefrost, RestartsNeitherRenewNorLoseTheExcuse) {
    room.values["defrost_relay"] = true;
    for (int restart = 0; restart < 10; ++restart) {
        room.pass(9min);
        room.restart_after(1min);
    }
    EXPECT_EQ(room.time_to_alarm(), 25min + 10min + 30min);
}

}  // namespace
}  // namespace pego::test
