#include <fmt/format.h>

#include <random>

#include "rig.hpp"

namespace pego::test {
namespace {

class Commands : public testing::Test {
protected:
    static constexpr int freezer = 1;
    static constexpr int nano = 2;
    static constexpr int probes = 3;
    static constexpr int humidifier = 4;

    void SetUp() override { rig.warm_up(); }

    Rig rig{{"ecp202", "nano4ck", "twm3", "umidms03-rev18"}};
};

TEST_F(Commands, ReadAfreshThenWriteThenReadBackBeforeAnyPoll) {
    EXPECT_EQ(rig.set(freezer, "SETPOINT", "-20,5").value, Value{-20.5});
    std::vector<std::string> transcript;
    std::transform(rig.exchanges.begin(), rig.exchanges.begin() + 4, std::back_inserter(transcript),
                   [](const Rig::Exchange& exchange) { return describe(exchange.request.operation); });
    EXPECT_THAT(transcript,
                ElementsAre("a read of 768", "a read of 787-788", "a write of 65331 to 768", "a read of 768"));
    EXPECT_LE(rig.run_until([&] { return rig.value(freezer, "setpoint") == Value{-20.5}; }), 100ms);
}

TEST_F(Commands, AStatusBitIsOneMaskedWriteWithNoReadBeforeIt) {
    EXPECT_EQ(rig.set(freezer, "standby", "on").value, Value{true});
    EXPECT_TRUE(std::holds_alternative<WriteRegister>(rig.exchanges.front().request.operation));
    EXPECT_EQ(rig.set(freezer, "light", "off").value, Value{false});
    EXPECT_THAT(rig.writes(), ElementsAre("1536=257", "1536=512"));
    EXPECT_TRUE(rig.unit(freezer).is_on("standby"));
}

TEST_F(Commands, AValueThatAFreshReadShowsIsNotWritten) {
    rig.unit(freezer).put("differential", 3.5);
    EXPECT_EQ(rig.set(freezer, "r0", "3.5").value, Value{3.5});
    EXPECT_THAT(rig.writes(), IsEmpty());
    rig.unit(freezer).put("differential", 4);
    EXPECT_EQ(rig.set(freezer, "r0", "3.5").value, Value{3.5});
    EXPECT_THAT(rig.writes(), ElementsAre("769=35"));
}

TEST_F(Commands, AWrongOneNeverReachesTheLine) {
    const std::vector<std::tuple<const char*, const char*, Failure, const char*>> cases{
        {"setpiont", "1", Failure::unknown_point, R"(Did you mean "setpoint"?)"},
        {"room_temperature", "1", Failure::read_only, "can only be read"},
        {"setpoint", "cold", Failure::invalid_value, "-30.0 to 10.0 °C"},
        {"setpoint", "6553.6", Failure::out_of_range, "-30.0 to 10.0 °C"},
        {"r0", "0.1", Failure::out_of_range, "0.2 to 10.0 °C"},
        {"d0", "1e30", Failure::out_of_range, "0 to 24 h"},
        {"F3", "sometimes", Failure::invalid_value, "with_compressor (1)"},
    };
    for (const auto& [point, value, failure, message] : cases) {
        const Objection objection = rig.set(freezer, point, value).objection.value();
        EXPECT_EQ(objection.failure, failure) << point;
        EXPECT_THAT(objection.message, HasSubstr(message));
    }
    EXPECT_EQ(failure_of(rig.set(nano, "dF1", "23:56")), Failure::out_of_range);
    EXPECT_THAT(rig.exchanges, IsEmpty());
}

TEST_F(Commands, AllowWritesIsObeyed) {
    rig.bus.devices[0].allow_writes = {.everything = false, .points = {"light"}};
    rig.apply_units();
    EXPECT_EQ(failure_of(rig.set(freezer, "standby", "on")), Failure::not_allowed);
    EXPECT_EQ(failure_of(rig.set(freezer, "light", "on")), std::nullopt);
    EXPECT_THAT(rig.writes(), ElementsAre("1536=514"));
}

TEST_F(Commands, ALimitIsReadAfreshBeforeItCounts) {
    rig.unit(freezer).put("setpoint_min", -40);
    EXPECT_EQ(rig.set(freezer, "setpoint", "-35").value, Value{-35.0});
    rig.unit(freezer).put("setpoint_max", -20);
    EXPECT_THAT(rig.set(freezer, "setpoint", "-19.9").objection.value().message, HasSubstr("-40.0 to -20.0 °C"));
}

TEST_F(Commands, AnObjectIsCheckedAsAWhole) {
    const auto results = rig.command(freezer, {{"r0", "3"}, {"A1", "-10"}, {"light", "on"}});
    EXPECT_EQ(failure_of(results.at(0)), Failure::aborted);
    EXPECT_EQ(failure_of(results.at(1)), Failure::out_of_range);
    EXPECT_EQ(failure_of(results.at(2)), Failure::aborted);
    EXPECT_EQ(failure_of(rig.command(freezer, {{"r0", "3"}, {"differential", "4"}}).at(1)), Failure::invalid_payload);
    EXPECT_THAT(rig.writes(), IsEmpty());
}

TEST_F(Commands, AnObjectIsWrittenSoThatTheSetpointNeverLeavesItsLimits) {
    rig.command(freezer, {{"LSE", "15"}, {"setpoint", "18"}, {"HSE", "20"}});
    EXPECT_THAT(rig.writes(), ElementsAre("788=20", "768=180", "787=15"));
}

TEST_F(Commands, AnyValidObjectIsAcceptedInAnyOrder) {
    std::mt19937 random{1};
    const auto pick = [&](int low, int high) {
        return low + static_cast<int>(random() % static_cast<unsigned>(high - low + 1));
    };
    for (int round = 0; round < 200; ++round) {
        const int low = pick(-45, 98);
        const int high = pick(low + 1, 99);
        std::vector<Assignment> object;
        for (const auto& [point, value] :
             {std::pair{"LSE", low}, {"HSE", high}, {"setpoint", pick(low, high)}, {"A1", low}, {"A2", high}}) {
            object.push_back({point, std::to_string(value)});
        }
        std::ranges::shuffle(object, random);
        for (const CommandResult& result : rig.command(nano, object)) {
            ASSERT_EQ(failure_of(result), std::nullopt) << round;
        }
        rig.forget_history();
    }
}

TEST_F(Commands, ARangeIsTakenInTheScaleThatComesWithIt) {
    EXPECT_EQ(failure_of(rig.set(probes, "H1", "16")), Failure::unavailable);
    rig.command(probes, {{"L1", "1.5"}, {"H1", "16"}, {"AN1", "pressure"}});
    EXPECT_THAT(rig.writes(), ElementsAre("768=2", "772=160", "771=15"));
}

TEST_F(Commands, AnUnconfirmedWriteIsNeitherOkNorRepeated) {
    rig.drop_replies(1, writes_to(freezer, 769));
    const auto results = rig.command(freezer, {{"r0", "3"}, {"d0", "6"}});
    EXPECT_EQ(failure_of(results.at(0)), Failure::unconfirmed);
    EXPECT_EQ(failure_of(results.at(1)), Failure::aborted);
    rig.run_for(1min);
    EXPECT_THAT(rig.writes(), ElementsAre("769=30"));
    EXPECT_EQ(rig.value(freezer, "r0"), Value{3.0});
}

TEST_F(Commands, AConfirmedWriteIsOkEvenIfTheDeviceThenDies) {
    rig.submit(freezer, {{"light", "on"}});
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.plant.set_powered(freezer, false);
    rig.run_for(15s);
    const CommandResult result = rig.reported<CommandResult>().at(0);
    EXPECT_EQ(failure_of(result), std::nullopt);
    EXPECT_EQ(result.value, Value{});
}

TEST_F(Commands, NothingRunsLate) {
    rig.engine().submit({1, {{"light", "on"}}, nullptr, rig.now.instant - 10s}, rig.now);
    rig.plant.set_powered(nano, false);
    rig.submit(nano, {{"r0", "3"}});
    rig.run_for(10s);
    EXPECT_EQ(failure_of(rig.reported<CommandResult>().at(0)), Failure::expired);
    EXPECT_EQ(failure_of(rig.reported<CommandResult>().at(1)), Failure::offline);

    const Instant asked = rig.now.instant;
    EXPECT_EQ(failure_of(rig.set(nano, "r0", "3")), Failure::offline);
    EXPECT_EQ(rig.now.instant, asked);
    rig.plant.set_powered(nano, true);
    rig.run_for(1min);
    EXPECT_THAT(rig.writes(), IsEmpty());
}

TEST_F(Commands, ANewerValueReplacesAWaitingOne) {
    for (const char* value : {"-19", "-20", "-21"}) {
        rig.submit(freezer, {{"setpoint", value}});
    }
    rig.run_for(1s);
    const auto results = rig.reported<CommandResult>();
    EXPECT_EQ(failure_of(results.at(0)), Failure::superseded);
    EXPECT_EQ(failure_of(results.at(1)), Failure::superseded);
    EXPECT_THAT(rig.writes(), ElementsAre("768=65326"));
}

TEST_F(Commands, TheHourMeterResetIsConfirmedByTheMeter) {
    EXPECT_EQ(rig.set(humidifier, "reset_hour_meter", "press").value, Value{true});
    EXPECT_THAT(rig.writes(), ElementsAre("1536=1028"));
    rig.fault = [&](const Request&, const Rig::Delivery& reply) {
        rig.unit(humidifier).put("hour_meter", 7);
        return std::vector{reply};
    };
    EXPECT_EQ(failure_of(rig.set(humidifier, "reset_hour_meter", "1")), Failure::unconfirmed);
}

// The simulated clock refuses impossible dates, and rolls over while it is being set.
TEST_F(Commands, TheClockGoesFromAnyDateToAnyOtherEvenAsTheMinuteTurns) {
    const std::array dates{"2026-01-31T23:59", "2026-02-15T00:00", "2028-02-29T12:59", "2027-02-28T23:59",
                           "2026-12-31T23:59", "2026-04-30T06:30", "2026-03-31T06:30"};
    for (const char* from : dates) {
        for (const char* to : dates) {
            for (Duration until_the_turn = 10ms; until_the_turn < 300ms; until_the_turn += 20ms) {
                rig.unit(nano).set_clock(*parse_local(from, 0s), rig.now.instant + until_the_turn - 1min);
                ASSERT_EQ(rig.set(nano, "clock", to).value, text(to)) << from;
                rig.forget_history();
            }
        }
    }
    rig.unit(nano).set_clock(*parse_local(dates[1], 0s), rig.now.instant);
    const LocalMinute asked = rig.now.local();
    EXPECT_THAT(to_text(rig.set(nano, "clock", "now").value),
                testing::AnyOf(format_local(asked), format_local(asked + 1min)));
}

TEST_F(Commands, AClockThatIsOnlyPartlySetIsUnconfirmed) {
    rig.submit(nano, {{"clock", "2030-06-15T06:30"}});
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.plant.set_powered(nano, false);
    rig.run_for(15s);
    EXPECT_EQ(failure_of(rig.reported<CommandResult>().at(0)), Failure::unconfirmed);
}

TEST(CommandFlood, IsBoundedAndAnsweredAndAlarmsAreStillPolled) {
    Rig rig{controllers(31)};
    rig.warm_up();
    const std::array points{"d0", "d3", "d7", "F5", "ALd", "C1", "doC", "tdo"};
    std::mt19937 random{2};
    std::size_t sent = 0;
    for (const Instant end = rig.now.instant + 1min; rig.now.instant < end; rig.run_for(10ms)) {
        for (int burst = 0; burst < 5; ++burst, ++sent) {
            rig.submit(static_cast<int>(1 + random() % 31),
                       {{points.at(random() % points.size()), fmt::format("{}", 1 + random() % 5)}});
        }
    }
    rig.run_for(11s);
    const auto results = rig.reported<CommandResult>();
    EXPECT_EQ(results.size(), sent);
    EXPECT_GT(std::ranges::count(results, Failure::queue_full, failure_of), 0);
    EXPECT_GT(std::ranges::count(results, std::optional<Failure>{}, failure_of), 100);
    EXPECT_LE(longest_gap(rig.times_of(reads(9, 1280))), 7s);
}

}  // namespace
}  // namespace pego::test
