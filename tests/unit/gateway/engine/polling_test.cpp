#include "rig.hpp"

namespace pego::test {
namespace {

// One round of the three live reads of 31 controllers at 9600 baud.
constexpr Duration yardstick = 2480ms;

Duration mean_gap(const std::vector<Instant>& times) {
    return (times.back() - times.front()) / (std::ssize(times) - 1);
}

void switch_off(Rig& rig, int first, int last) {
    for (int address = first; address <= last; ++address) {
        rig.plant.set_powered(address, false);
    }
}

TEST(Polling, TemperaturesAndAlarmsOfAllDevicesComeFirst) {
    Rig rig{controllers(31)};
    rig.run_for(30s);
    for (std::size_t i = 0; i < 93; ++i) {
        const std::array<Operation, 3> greeting{Identify{}, ReadRegisters{{256, 2}}, ReadRegisters{{1280, 3}}};
        EXPECT_EQ(rig.exchanges.at(i).request.operation, greeting.at(i % 3)) << i;
    }
    EXPECT_EQ(rig.value(31, "recirculation_duration"), Value{0});
}

TEST(Polling, ADocumentIsFirstPublishedWhenComplete) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("evaporator_probe_excluded", 1);
    rig.run_for(5s);
    for (const Reading& reading : rig.reported<Reading>()) {
        for (const Point& point : reading.profile->points) {
            const bool should_be_known = point.key != "evaporator_temperature";
            EXPECT_TRUE(point.topic() != reading.topic || is_known(reading.decoder().value(point)) == should_be_known)
                << point.key;
        }
    }
    EXPECT_EQ(rig.value(1, "setpoint"), Value{-18.0});
}

TEST(Polling, EachPaceKeepsItsInterval) {
    Rig rig{{"ecp202", "nano4ck", "umidms03-rev18"}};
    rig.run_for(6min);
    rig.forget_history();
    rig.run_for(1h);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(2, 256)))), 2, 0.01);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(2, 1280)))), 2, 0.01);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(2, 768)))), 10, 0.01);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(2, 1536)))), 10, 0.01);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(2, 1024)))), 300, 0.1);
}

TEST(Polling, SlowReadsAreSpreadBetweenFastOnes) {
    Rig rig{controllers(31)};
    rig.bus.poll_interval = 0s;
    rig.warm_up();
    rig.run_for(11min);
    EXPECT_LE(mean_gap(rig.times_of(reads(7, 1280))), 0.78 * yardstick);
    EXPECT_LE(longest_gap(rig.times_of(reads(7, 1280))), 2100ms);
    EXPECT_LE(longest_gap(rig.times_of(reads(7, 768))), 11s);
}

TEST(Polling, NoRoundCarriesTwoOfADevicesParameterReads) {
    Rig rig{controllers(31)};
    rig.bus.poll_interval = 0s;
    rig.warm_up();
    rig.run_for(11min);
    const auto times = rig.times_of([](const Request& request) {
        return std::ranges::any_of(std::array{512, 769, 779, 789}, [&](int first) { return reads(7, first)(request); });
    });
    ASSERT_GE(times.size(), 8U);
    for (std::size_t i = 1; i < times.size(); ++i) {
        EXPECT_GE(times[i] - times[i - 1], 0.7 * yardstick) << i;
    }
}

class QuietStatusWord : public testing::Test {
protected:
    void SetUp() override { rig.bus.poll_interval = 0s; }

    void settle() {
        rig.warm_up();
        rig.run_for(25s);
        rig.forget_history();
    }

    Duration time_to_show(const char* key, bool is_on) {
        return rig.run_until([&] { return rig.value(7, key) == Value{is_on}; }, 10min);
    }

    Rig rig{controllers(31)};
};

TEST_F(QuietStatusWord, IsReadEveryFiveMinutes) {
    settle();
    rig.run_for(16min);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(7, 1536)))), 300, 11);
}

TEST_F(QuietStatusWord, ShowsAKeypadChangeWithinTheControlInterval) {
    settle();
    for (const auto& [key, output] :
         {std::pair{"standby", "standby_active"}, {"light", "light_relay"}, {"defrost", "defrost_relay"}}) {
        for (const bool is_on : {true, false, true, false}) {
            rig.run_for(23700ms);
            rig.unit(7).switch_to(key, is_on);
            rig.unit(7).switch_to(output, is_on);
            EXPECT_LE(time_to_show(key, is_on), rig.bus.control_interval) << key << is_on;
        }
    }
}

TEST_F(QuietStatusWord, ShowsTheLightKeyWhileTheDoorHoldsTheRelay) {
    settle();
    rig.unit(7).switch_to("light_relay", true);
    rig.run_for(30s);
    rig.unit(7).switch_to("light", true);
    EXPECT_LE(time_to_show("light", true), rig.bus.control_interval + 200ms);
}

TEST_F(QuietStatusWord, KeepsItsPaceWhenThePollsAreTooSlowToShowAChange) {
    rig.bus.poll_interval = 5s;
    settle();
    rig.run_for(2min);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(7, 1536)))), 10, 0.2);
}

TEST_F(QuietStatusWord, KeepsItsPaceOnceTheLineHasBecomeSmall) {
    settle();
    rig.bus.devices.resize(7);
    rig.apply_units();
    rig.run_for(20s);
    rig.forget_history();
    rig.run_for(11min);
    EXPECT_NEAR(to_seconds(mean_gap(rig.times_of(reads(7, 1536)))), 10, 0.2);
}

TEST_F(QuietStatusWord, KeepsItsPaceWhileTheOutputsCannotBeRead) {
    settle();
    rig.unit(7).registers().forget({1280, 1});
    rig.run_for(1min);
    rig.unit(7).registers().set(1536, 1);
    EXPECT_LE(time_to_show("standby", true), rig.bus.control_interval + 2s);
}

TEST(Polling, ARateTheLineCannotCarryGivesOneWarningAndFairService) {
    Rig rig{controllers(31)};
    rig.bus.poll_interval = 100ms;
    rig.bus.control_interval = 200ms;
    rig.bus.parameter_interval = 1s;
    rig.run_for(10min);
    EXPECT_EQ(rig.reported<Notice>().size(), 1U);
    for (const int first : {256, 1280, 768, 1536, 789}) {
        const auto count = [&](int address) { return std::ssize(rig.times_of(reads(address, first))); };
        EXPECT_GE(count(31), 10) << first;
        EXPECT_LE(std::abs(count(1) - count(31)), 2) << first;
    }
}

TEST(Polling, TheWallClockJumpingChangesNoTiming) {
    const auto timing = [](std::chrono::days jump) {
        Rig rig{{"ecp202", "umidms03-rev18"}};
        rig.run_for(15s);
        rig.set(2, "drain_forcing", "on");
        rig.now.wall += jump;
        rig.run_for(10min);
        return rig.times_of([](const Request&) { return true; });
    };
    EXPECT_EQ(timing(std::chrono::days{365}), timing({}));
    EXPECT_EQ(timing(std::chrono::days{-365}), timing({}));
}

TEST(Polling, AChangedInputTypeNeverRescalesAnOldValue) {
    Rig rig{{"twm3"}};
    rig.warm_up();
    rig.submit(1, {{"AN2", "humidity"}});
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.unit(1).put("input_2", 55);
    rig.forget_history();
    rig.run_for(5s);
    for (const Reading& reading : rig.reported<Reading>()) {
        EXPECT_NE(reading.decoder().value("input_2"), Value{142});
    }
    EXPECT_EQ(rig.value(1, "input_2"), Value{55});
}

TEST(Polling, OlderFirmwareLosesOnlyThePointsItLacks) {
    Rig rig{{"ecp202"}};
    rig.unit(1).registers().forget({795, 4});
    rig.run_for(5s);
    EXPECT_EQ(rig.value(1, "CE2"), Value{5});
    EXPECT_EQ(rig.value(1, "nSC"), Value{});
    EXPECT_EQ(rig.value(1, "F7"), Value{});
    EXPECT_EQ(failure_of(rig.set(1, "F7", "3")), Failure::unavailable);

    // It is asked for ever more rarely, and in the end once an hour.
    rig.run_for(3h);
    rig.forget_history();
    rig.run_until([&] { return !rig.exchanges.empty() && rig.exchanges.back().refused; }, 1h);
    rig.run_for(5s);
    rig.forget_history();
    rig.run_for(50min);
    EXPECT_EQ(std::ranges::count(rig.exchanges, true, &Rig::Exchange::refused), 0);
    EXPECT_EQ(rig.times_of(reads(1, 789)).size(), 10U);
}

TEST(Polling, APassingRefusalOfAStatusRegisterIsSoonForgiven) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    rig.unit(1).registers().forget({1536, 1});
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "standby") == Value{}; }), 11s);
    rig.unit(1).registers().set(1536, 1);
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "standby") == Value{true}; }), 75s);
}

TEST(Polling, AnAlarmReadThatKeepsFailingIsUnknownAndNeverNoAlarm) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    rig.drop_replies(1000, reads(1, 1280));
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "EH") == Value{}; }), 15s);
    EXPECT_TRUE(rig.is_online(1));
    rig.fault = nullptr;
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "EH") == Value{false}; }), 5s);
}

TEST(DeadDevices, GoOfflineAfterThreeMissesInARowAndNotBefore) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    rig.drop_replies(2, to_unit(1));
    rig.run_for(1min);
    EXPECT_THAT(rig.reported<PresenceChanged>(), IsEmpty());
    rig.drop_replies(3, to_unit(1));
    EXPECT_LE(rig.run_until([&] { return !rig.is_online(1); }), 5s);
}

TEST(DeadDevices, TakeAtMostATenthOfTheLine) {
    Rig rig{controllers(31)};
    rig.bus.poll_interval = 0s;
    rig.warm_up();
    switch_off(rig, 1, 5);
    rig.warm_up();
    rig.run_for(10min);
    Duration probing{};
    for (std::size_t i = 0; i + 1 < rig.exchanges.size(); ++i) {
        probing += rig.exchanges[i].request.unit <= 5 ? rig.exchanges[i + 1].sent - rig.exchanges[i].sent : Duration{};
    }
    EXPECT_LE(probing, 1min);
    EXPECT_LE(mean_gap(rig.times_of(reads(20, 256))), 0.8 * yardstick);
}

TEST(DeadDevices, ComeBackByThemselves) {
    for (const auto& [dead, limit] : {std::pair{1, 15s}, {2, 15s}, {5, 60s}}) {
        for (int seconds_dead = 20; seconds_dead < 50; seconds_dead += 3) {
            Rig rig{controllers(31)};
            rig.bus.devices[0].model = seconds_dead % 2 == 0 ? "ecp202" : "";
            rig.warm_up();
            switch_off(rig, 1, dead);
            rig.run_for(std::chrono::seconds{seconds_dead});
            ASSERT_FALSE(rig.is_online(1));
            rig.plant.set_powered(1, true);
            EXPECT_LE(rig.run_until([&] { return rig.is_online(1); }), limit) << dead << " dead for " << seconds_dead;
        }
    }
}

TEST(DeadDevices, DoNotHoldUpTheOthersFirstReadings) {
    Rig rig{controllers(31)};
    switch_off(rig, 1, 10);
    EXPECT_LE(rig.run_until([&] { return rig.is_online(11); }), 2s);
    EXPECT_LE(rig.run_until([&] { return rig.value(31, "setpoint") == Value{-18.0}; }), 5s);
}

TEST(DeadDevices, ASlowDeviceBehindADeadOneIsStillFound) {
    Rig rig{{"ecp202", "ecp202"}};
    switch_off(rig, 1, 1);
    rig.fault = [](const Request&, Rig::Delivery reply) {
        reply.delay += 400ms;
        return std::vector{reply};
    };
    EXPECT_LE(rig.run_until([&] { return rig.is_online(2); }), 5s);
}

TEST(DeadDevices, ALostLineTakesAllOfflineAtOnceAndGivesThemBackAtOnce) {
    Rig rig{controllers(31)};
    rig.warm_up();
    rig.engine().line_lost("unplugged", rig.now);
    rig.run_for(1min);
    EXPECT_EQ(rig.reported<PresenceChanged>().size(), 31U);
    EXPECT_THAT(rig.exchanges, IsEmpty());
    rig.engine().line_restored();
    EXPECT_LE(rig.run_until([&] { return rig.is_online(31); }), 4s);
}

}  // namespace
}  // namespace pego::test
