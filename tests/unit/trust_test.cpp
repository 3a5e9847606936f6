// No single reply is believed further than it deserves.
#include "rig.hpp"
#include "storm.hpp"

namespace pego::test {
namespace {

using testing::Each;
using testing::Field;

using Deliveries = std::vector<Rig::Delivery>;

bool is_read(const Request& request) {
    return std::holds_alternative<ReadRegisters>(request.operation);
}

Rig::Delivery exception(const Request& request, Rig::Delivery reply, int code) {
    reply.bytes = exception_frame(request, code);
    return reply;
}

void refuse_for(Rig& rig, Duration time, int code, Matcher matches = is_read) {
    rig.fault = [&rig, until = rig.now.instant + time, code, matches = std::move(matches)](const Request& request,
                                                                                           const Rig::Delivery& reply) {
        return Deliveries{rig.now.instant < until && matches(request) ? exception(request, reply, code) : reply};
    };
}

// The unit's registers must not change meanwhile.
void expect_only_its_own_words(Rig& rig) {
    for (const Reading& reading : rig.reported<Reading>()) {
        for (const Span span : reading.fresh) {
            for (int address = span.first; address < span.end(); ++address) {
                const auto word = reading.registers.get(address);
                const bool is_clock = address >= 1024 && address <= 1028;
                ASSERT_TRUE(!word || is_clock || word == rig.unit(1).registers().get(address)) << address;
            }
        }
    }
}

TEST(Duplicates, OfAnyOneReplyAfterAnyDelayPublishNothingWrong) {
    for (const char* id : {"ecp202", "nano4ck", "twm3", "umidms03-rev12"}) {
        for (int copied = 0; copied < 26; ++copied) {
            for (Duration delay = 3ms; delay < 150ms; delay += 12ms) {
                Rig rig{{id}};
                rig.bus.poll_interval = rig.bus.control_interval = rig.bus.parameter_interval = 500ms;
                rig.fault = [count = 0, copied, delay](const Request&, const Rig::Delivery& reply) mutable {
                    return count++ == copied ? Deliveries{reply, {reply.delay + delay, reply.bytes}}
                                             : Deliveries{reply};
                };
                rig.run_for(copied < 13 ? 4s : 2s);
                ASSERT_NO_FATAL_FAILURE(expect_only_its_own_words(rig)) << id << " " << copied << " " << delay / 1ms;
                ASSERT_EQ(rig.reported<Identified>().at(0).profile->id(), id);
                ASSERT_TRUE(rig.is_online(1));
            }
        }
    }
}

// A refusal fits any read, so behind a copy of one the true answer goes by unseen.
TEST(Duplicates, AmongStrayRefusalsPublishNothingWrong) {
    struct Case {
        unsigned seed;
        int refusal_odds;
        int copy_odds;
    };
    // Faults line up this badly for about one seed in thousands. These are such seeds.
    for (const Case& each : {Case{389, 5, 4}, {603, 5, 4}, {15004, 5, 4}, {18857, 5, 4}, {4659, 8, 1}, {268, 8, 1}}) {
        const std::array ids{"ecp202", "nano4ck", "twm3", "umidms03-rev18", "umidms03-rev12"};
        Rig rig{std::vector<std::string>(1 + each.seed / 5 % 3, ids.at(each.seed % 5))};
        Dice dice{each.seed};
        rig.fault = [&](const Request& request, Rig::Delivery reply) {
            if (reply.bytes.empty()) {
                return Deliveries{};
            }
            if (dice.one_in(each.refusal_odds)) {
                reply = exception(request, reply, dice.between(illegal_address, illegal_value));
            }
            return dice.one_in(each.copy_odds)
                       ? Deliveries{reply, {reply.delay + dice.up_to(dice.one_in(4) ? 500ms : 60ms), reply.bytes}}
                       : Deliveries{reply};
        };
        rig.run_for(1min);
        std::erase_if(rig.updates, [](const Update& update) { return update.device != "1"; });
        EXPECT_THAT(rig.reported<Reading>(), Not(IsEmpty()));
        EXPECT_NO_FATAL_FAILURE(expect_only_its_own_words(rig)) << each.seed;
    }
}

TEST(Duplicates, OfEveryReplyStillLetAnAlarmThrough) {
    for (const char* id : {"ecp202", "nano4ck"}) {
        for (const Duration delay : {15ms, 40ms, 110ms}) {
            Rig rig{{id}};
            rig.fault = [delay](const Request&, const Rig::Delivery& reply) {
                return Deliveries{reply, {reply.delay + delay, reply.bytes}};
            };
            rig.run_for(1min);
            ASSERT_NO_FATAL_FAILURE(expect_only_its_own_words(rig)) << id << " " << delay / 1ms;
            EXPECT_EQ(rig.value(1, "ALd"), Value{10});
            rig.unit(1).put("person_in_room", 1);
            EXPECT_LE(rig.run_until([&] { return rig.value(1, "E8") == Value{true}; }), 6s);
        }
    }
}

TEST(Duplicates, RepliesThatAreTrulyEqualAreBelievedAndThenCostNothing) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("setpoint", 0);
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "standby") == Value{false}; }), 3s);
    EXPECT_EQ(rig.value(1, "setpoint"), Value{0.0});
    rig.warm_up();
    rig.run_for(1min);
    EXPECT_EQ(rig.times_of(reads(1, 1536)).size(), 6U);
}

TEST(PassingRefusals, OfAllReadsForASecondLoseNothing) {
    for (const int code : {illegal_address, illegal_value}) {
        Rig rig{{"ecp202"}};
        rig.bus.poll_interval = 100ms;
        rig.warm_up();
        rig.engine().read_everything("1", rig.now);
        refuse_for(rig, 1s, code);
        rig.unit(1).put("high_alarm_limit", -10);
        rig.run_for(5s);
        EXPECT_EQ(rig.value(1, "A2"), Value{-10});
        EXPECT_THAT(rig.reported<PresenceChanged>(), IsEmpty());
        for (const Reading& reading : rig.reported<Reading>()) {
            EXPECT_EQ(reading.decoder().value("low_alarm_limit"), Value{-25});
        }
    }
}

TEST(PassingRefusals, AtAnyMomentOfTheStartAreOverWithinTwoMinutes) {
    for (const char* id : {"ecp202", "umidms03-rev18", "umidms03-rev12"}) {
        for (const int code : {illegal_address, illegal_value}) {
            for (Duration begin = 0ms; begin < 600ms; begin += 25ms) {
                Rig rig{{id}};
                rig.run_for(begin);
                refuse_for(rig, 1s, code, to_unit(1));
                rig.run_for(2min);
                for (const Identified& found : rig.reported<Identified>()) {
                    ASSERT_TRUE(!found.profile || found.profile->id() == id || found.profile->map == "common");
                }
                ASSERT_TRUE(is_known(rig.value(1, "HSE"))) << id << " " << code << " " << begin / 1ms;
                ASSERT_EQ(rig.value(1, "HSE"), rig.unit(1).decoder().value("setpoint_max"));
            }
        }
    }
}

TEST(PassingRefusals, ThatLastMakeTheirPointsNullUntilTheyEnd) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    refuse_for(rig, 10min, illegal_value, reads_covering(776));
    rig.run_for(10min);
    EXPECT_EQ(rig.value(1, "A2"), Value{});
    EXPECT_EQ(rig.value(1, "A1"), Value{-25});
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "A2") == Value{-12}; }), 35s);
}

TEST(PassingRefusals, GetTriesEvenWhatTheFirmwareLacked) {
    Rig rig{{"ecp202"}};
    rig.unit(1).registers().forget({798, 1});
    rig.run_for(3h);
    rig.unit(1).registers().set(798, 7);
    rig.engine().read_everything("1", rig.now);
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "F7") == Value{7}; }), 1s);
}

TEST(LostReads, OfParametersAreNotLeftNullUntilTheNextPass) {
    Rig rig{{"ecp202"}};
    rig.drop_replies(3, reads(1, 769));
    rig.run_for(15s);
    EXPECT_EQ(rig.value(1, "A2"), Value{});
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "A2") == Value{-12}; }), 30s);
}

TEST(LostReads, OfTheAlarmsDoNotMakeAFaultyProbeSound) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("room_probe_fault", 1);
    rig.warm_up();
    rig.drop_replies(1000, reads(1, 1280));
    rig.run_for(30s);
    EXPECT_EQ(rig.value(1, "E0"), Value{});
    EXPECT_EQ(rig.value(1, "room_temperature"), Value{});
    rig.unit(1).put("room_probe_fault", 0);
    rig.fault = nullptr;
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "room_temperature") == Value{-17.2}; }), 30s);
}

TEST(LostReads, OfTheAlarmsLeaveAFaultyProbeNullAfterAnAbsenceOrARestart) {
    for (const bool restarts : {false, true}) {
        Site site{{"ecp202"}};
        site.unit(1).put("room_probe_fault", 1);
        site.run_for(1min);
        restarts ? site.stop() : site.plant.set_powered(1, false);
        site.run_for(1min);
        site.wire.drop_replies(1000, reads(1, 1280));
        restarts ? site.start() : site.plant.set_powered(1, true);
        site.run_for(2min);
        EXPECT_EQ(site.retained("1/availability"), "online");
        EXPECT_EQ(site.retained("1/alarms").at("room_probe_fault"), true);
        EXPECT_EQ(site.retained("1/state").at("room_temperature"), nullptr) << restarts;
        EXPECT_TRUE(site.retained("1/state").at("evaporator_temperature").is_number());

        site.unit(1).put("room_probe_fault", 0);
        site.wire.fault = nullptr;
        site.run_for(1min);
        EXPECT_EQ(site.retained("1/state").at("room_temperature"), -17.2);
    }
}

TEST(RevivedProbes, NeverShowWhatTheyReadWhileFaultyOrExcluded) {
    for (const auto& [measurement, cause] :
         {std::pair{"room_temperature", "room_probe_fault"}, {"evaporator_temperature", "evaporator_probe_excluded"}}) {
        Rig rig{{"ecp202"}};
        rig.unit(1).put(measurement, 0);
        rig.unit(1).put(cause, 1);
        rig.warm_up();
        rig.run_until([&] { return !rig.times_of(reads(1, 256)).empty(); });
        rig.unit(1).put(measurement, -20);
        rig.unit(1).put(cause, 0);
        // Whatever is read first, it is not the measurement.
        rig.drop_replies(2, reads(1, 256));
        rig.set(1, "evaporator_probe_excluded", "false");
        rig.run_for(20s);
        for (const Reading& reading : rig.reported<Reading>()) {
            ASSERT_NE(reading.decoder().value(measurement), Value{0.0}) << cause;
        }
        EXPECT_EQ(rig.value(1, measurement), Value{-20.0});
    }
}

TEST(RevivedProbes, StayNullIfTheirFaultWasEndedByExcludingThem) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("evaporator_probe_fault", 1);
    rig.warm_up();
    rig.run_until([&] { return !rig.times_of(reads(1, 256)).empty(); });
    rig.unit(1).put("evaporator_probe_excluded", 1);
    rig.unit(1).put("evaporator_probe_fault", 0);
    rig.unit(1).put("evaporator_temperature", 0);
    rig.drop_replies(1, reads(1, 256));
    rig.run_for(20s);
    EXPECT_EQ(rig.value(1, "evaporator_probe_fault"), Value{false});
    for (const Reading& reading : rig.reported<Reading>()) {
        ASSERT_TRUE(reading.topic != Topic::state || !is_known(reading.decoder().value("evaporator_temperature")));
    }
}

TEST(RevivedProbes, WhoseFaultEndedUnseenAreReadAfreshToo) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("room_temperature", 0);
    rig.unit(1).put("room_probe_fault", 1);
    rig.warm_up();
    // The fault ends just as the alarms answer again.
    rig.fault = [&, until = rig.now.instant + 1min](const Request& request, const Rig::Delivery& reply) {
        if (!reads(1, 1280)(request)) {
            return Deliveries{reply};
        }
        if (rig.now.instant < until) {
            return Deliveries{};
        }
        rig.unit(1).put("room_temperature", -20);
        return Deliveries{reply};
    };
    rig.run_for(20s);
    rig.unit(1).put("room_probe_fault", 0);
    rig.run_for(2min);
    for (const Reading& reading : rig.reported<Reading>()) {
        ASSERT_NE(reading.decoder().value("room_temperature"), Value{0.0});
    }
    EXPECT_EQ(rig.value(1, "room_temperature"), Value{-20.0});
}

TEST(RevivedProbes, ThatTheFirmwareRefusesHoldUpNoOtherValue) {
    Rig rig{{"ecp202"}};
    rig.unit(1).registers().forget({257, 1});
    rig.unit(1).put("evaporator_probe_fault", 1);
    rig.run_for(40s);
    rig.unit(1).put("evaporator_probe_fault", 0);
    rig.run_until([&] { return rig.value(1, "evaporator_probe_fault") == Value{false}; });
    rig.unit(1).put("room_temperature", -5);
    EXPECT_LE(rig.run_until([&] { return rig.value(1, "room_temperature") == Value{-5.0}; }), 3s);
}

TEST(DisabledInputs, StayNullAfterARestartWhileTheirSettingCannotBeRead) {
    Site site{{"ecp202"}};
    site.unit(1).put("evaporator_probe_excluded", 1);
    site.unit(1).put("evaporator_temperature", 0);
    site.run_for(1min);
    site.stop();
    site.wire.drop_replies(1000, reads_covering(779));
    site.unit(1).put("room_temperature", -5);
    site.start();
    site.run_for(2min);
    EXPECT_EQ(site.retained("1/state").at("room_temperature"), -5);
    EXPECT_EQ(site.retained("1/state").at("evaporator_temperature"), nullptr);

    site.unit(1).put("evaporator_probe_excluded", 0);
    site.wire.fault = nullptr;
    site.run_for(1min);
    EXPECT_EQ(site.retained("1/state").at("evaporator_temperature"), 0);
}

TEST(DisabledInputs, AreNeverANumber) {
    struct Case {
        const char* id;
        const char* measurement;
        const char* setting;
        double disabled;
    };
    for (const Case& each : {Case{"twm3", "input_1", "input_1_type", 0},
                             Case{"ecp202", "evaporator_temperature", "evaporator_probe_excluded", 1}}) {
        for (Duration moment = 0ms; moment < 2200ms; moment += 20ms) {
            Rig rig{{each.id}};
            rig.unit(1).put(each.measurement, -20);
            rig.run_for(3s + moment);
            rig.unit(1).put(each.measurement, 0);
            rig.unit(1).put(each.setting, each.disabled);
            rig.drop_replies(moment / 20ms % 3 == 0 ? 1 : 0, reads(1, 768));
            rig.run_for(8s);
            for (const Reading& reading : rig.reported<Reading>()) {
                ASSERT_TRUE(reading.topic != Topic::state || reading.decoder().value(each.measurement) != Value{0.0});
            }
            ASSERT_EQ(rig.value(1, each.measurement), Value{});
        }
    }
}

TEST(SwappedUnits, AfterAnyMissNothingIsReadOrWrittenAsTheOldModel) {
    for (const int misses : {1, 2}) {
        Rig rig{{"ecp202"}};
        rig.warm_up();
        rig.drop_replies(misses, to_unit(1));
        rig.run_until([&] { return !rig.reported<Notice>().empty(); });
        rig.plant.add(1, profile("nano4ck"));
        rig.unit(1).put("low_temperature", 1);
        rig.forget_history();
        EXPECT_EQ(failure_of(rig.set(1, "d3", "30")), Failure::offline);
        rig.run_for(10s);
        EXPECT_THAT(rig.writes(), IsEmpty());
        EXPECT_EQ(rig.value(1, "EL"), Value{true});
        for (const Reading& reading : rig.reported<Reading>()) {
            EXPECT_EQ(reading.profile->model, "nano4ck");
        }
    }
}

TEST(SwappedUnits, ThatDifferOnlyInTheirMapAreToldApart) {
    for (const auto& [old, fresh] :
         {std::pair{"umidms03-rev12", "umidms03-rev18"}, {"umidms03-rev18", "umidms03-rev12"}}) {
        Rig rig{{old}};
        rig.warm_up();
        rig.drop_replies(2, to_unit(1));
        rig.run_until([&] { return !rig.reported<Notice>().empty(); });
        rig.plant.add(1, profile(fresh));
        rig.forget_history();
        EXPECT_EQ(failure_of(rig.set(1, "In1", "3")), Failure::offline);
        rig.run_for(10s);
        EXPECT_THAT(rig.writes(), IsEmpty());
        EXPECT_THAT(rig.reported<Reading>(), AllOf(Not(IsEmpty()), Each(Field(&Reading::profile, &profile(fresh)))));
    }
}

TEST(DuplicateGuard, AStrayAnswerBehindACopyIsNotAskedForWhileItsOwnCopyMayCome) {
    DuplicateGuard guard{500ms};
    const Instant now = noon().instant;
    const Words alarms{{0, 0, 0x80}};
    guard.judge({1280, 3}, alarms, true, now, now);
    guard.judge({512, 3}, alarms, false, now, now);
    EXPECT_EQ(guard.judge({1280, 3}, Words{{0, 0, 0}}, true, now, now), DuplicateGuard::Verdict::hold_off);
}

TEST(DuplicateGuard, TwoReadsThatAreTrulyEqualAreBelievedInTheEnd) {
    DuplicateGuard guard{500ms};
    Instant now = noon().instant;
    const Words same{{0, 0, 0x80}};
    int doubts = 0;
    for (; doubts < 10; ++doubts, now += 5s) {
        guard.judge({512, 3}, same, false, now, now);
        if (guard.judge({1280, 3}, same, true, now + 1s, now + 1s) == DuplicateGuard::Verdict::believe) {
            break;
        }
    }
    EXPECT_EQ(doubts, 4);
}

TEST(DuplicateGuard, NewsJustBehindADoubtedReplyMayBeACopyOfOneThatWentUnseen) {
    const auto verdict_after = [](Duration pause) {
        DuplicateGuard guard{500ms};
        const Instant now = noon().instant;
        const Words probes{{1, 2, 3}};
        guard.judge({256, 3}, probes, false, now, now);
        guard.judge({1280, 3}, probes, true, now, now);
        guard.overtaken();
        return guard.judge({768, 3}, Words{{7, 8, 9}}, true, now + pause, now + pause);
    };
    EXPECT_EQ(verdict_after(100ms), DuplicateGuard::Verdict::ask_again);
    EXPECT_EQ(verdict_after(1s), DuplicateGuard::Verdict::believe);
}

TEST(PassingRefusals, AtTheVeryStartDoNotHideTheMapForGood) {
    Rig rig{{"umidms03-rev18"}};
    refuse_for(rig, 30s, 3, reads(1, profile("umidms03-rev18").map_test->address));
    rig.run_for(2min);
    EXPECT_NE(rig.reported<Identified>().at(0).profile, &profile("umidms03-rev18"));
    EXPECT_EQ(rig.reported<Identified>().back().profile, &profile("umidms03-rev18"));
}

TEST(PassingRefusals, ThatHideTheMapDoNotHideItForGood) {
    Rig rig{{"umidms03-rev18"}};
    rig.warm_up();
    refuse_for(rig, 30s, 3, reads(1, profile("umidms03-rev18").map_test->address));
    rig.run_for(2min);
    EXPECT_NE(rig.reported<Identified>().at(0).profile, &profile("umidms03-rev18"));
    EXPECT_EQ(rig.reported<Identified>().back().profile, &profile("umidms03-rev18"));
}

TEST(SwappedUnits, WithNoMissAreFoundByTheRoutineCheck) {
    for (const auto& [devices, limit] : {std::pair{1U, 30s}, {31U, 400s}}) {
        Rig rig{std::vector<std::string>(devices, "ecp202")};
        rig.warm_up();
        rig.plant.add(1, profile("nano4ck"));
        EXPECT_LE(rig.run_until([&] { return !rig.reported<Identified>().empty(); }, 10min), limit);
    }
}

TEST(SwappedUnits, BetweenTwoRarePollsGetNoWrite) {
    Rig rig{std::vector<std::string>(31, "ecp202")};
    rig.bus.poll_interval = rig.bus.control_interval = 10min;
    rig.warm_up();
    rig.plant.add(31, profile("umidms03-rev18"));
    EXPECT_EQ(failure_of(rig.set(31, "defrost", "on")), Failure::offline);
    EXPECT_THAT(rig.writes(), IsEmpty());
}

class WriteResults : public testing::Test {
protected:
    void SetUp() override {
        rig.unit(2).put("operating_mode", 8);
        rig.warm_up();
    }

    // The device gets the write, or not, and this comes back in place of its reply; 0 leaves the confirmation.
    CommandResult set(int unit, const char* point, const char* value, bool takes_effect, int code) {
        rig.fault = [=, this, before = rig.unit(unit).registers()](const Request& request, const Rig::Delivery& reply) {
            if (!std::holds_alternative<WriteRegister>(request.operation)) {
                return Deliveries{reply};
            }
            rig.unit(unit).registers() = takes_effect ? rig.unit(unit).registers() : before;
            return Deliveries{code == 0 ? reply : exception(request, reply, code)};
        };
        CommandResult result = rig.set(unit, point, value);
        rig.fault = nullptr;
        return result;
    }

    Rig rig{{"ecp202", "umidms03-rev18", "nano4ck"}};
};

TEST_F(WriteResults, AnExceptionToAWriteThatTookEffectIsASuccess) {
    EXPECT_EQ(set(1, "setpoint", "-20", true, 4).value, Value{-20.0});
    EXPECT_EQ(set(1, "setpoint", "-21", true, 5).value, Value{-21.0});
    EXPECT_EQ(set(1, "setpoint", "-22", true, 3).value, Value{-22.0});
    EXPECT_EQ(set(1, "standby", "on", true, 4).value, Value{true});
    EXPECT_EQ(set(2, "reset_hour_meter", "on", true, 4).value, Value{true});
    EXPECT_EQ(rig.writes().size(), 5U);
}

TEST_F(WriteResults, OneThatDidNotIsRejectedUnlessItMayYetCome) {
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 3)), Failure::rejected);
    EXPECT_EQ(failure_of(set(1, "light", "off", false, 2)), Failure::rejected);
    EXPECT_THAT(set(1, "setpoint", "-20", false, 4).objection.value().message, HasSubstr("setpoint reads -18.0"));
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 6)), Failure::rejected);
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 5)), Failure::unconfirmed);
}

TEST_F(WriteResults, WhatCannotBeReadBackIsUnconfirmed) {
    EXPECT_EQ(failure_of(set(2, "start_extraction_fans", "on", true, 4)), Failure::unconfirmed);
    EXPECT_EQ(failure_of(set(3, "clock", "2030-01-01T06:30", true, 4)), Failure::unconfirmed);
    rig.fault = [this](const Request& request, const Rig::Delivery& reply) {
        rig.plant.set_powered(1, !writes_to(1, 768)(request) && rig.writes().size() < 3);
        return Deliveries{writes_to(1, 768)(request) ? exception(request, reply, 4) : reply};
    };
    EXPECT_EQ(failure_of(rig.set(1, "setpoint", "-20")), Failure::unconfirmed);
}

TEST_F(WriteResults, AConfirmationOfWhatWasNotDoneIsNoSuccess) {
    EXPECT_THAT(set(1, "setpoint", "-20", false, 0).objection.value().message, HasSubstr("setpoint reads -18.0"));
    EXPECT_EQ(failure_of(set(1, "standby", "on", false, 0)), Failure::unconfirmed);
}

TEST_F(WriteResults, AClockThatIsRefusedHalfWayIsNotCalledUntouched) {
    refuse_for(rig, 1min, illegal_value, writes_to(3, 1026));
    EXPECT_EQ(failure_of(rig.set(3, "clock", "2030-01-01T06:30")), Failure::unconfirmed);
}

TEST_F(WriteResults, ForcingThatTookEffectDespiteAnExceptionIsHeld) {
    EXPECT_EQ(set(2, "steam_forcing", "60", true, 4).value, Value{60});
    rig.run_for(3min);
    EXPECT_EQ(rig.unit(2).get("steam_forcing"), 60);
}

TEST(Floods, OfGetStarveNoAlarmNotEvenTheAskedDevicesOwn) {
    Rig rig{{"ecp202", "ecp202"}};
    rig.warm_up();
    rig.unit(1).put("person_in_room", 1);
    rig.unit(2).put("person_in_room", 1);
    for (int asked = 0; asked < 400; ++asked) {
        rig.engine().read_everything("1", rig.now);
        rig.run_for(10ms);
        ASSERT_TRUE(asked < 200 || (rig.value(1, "E8") == Value{true} && rig.value(2, "E8") == Value{true}));
    }
    EXPECT_LE(longest_gap(rig.times_of(reads(2, 1280))), 2200ms);
    EXPECT_GE(rig.times_of(reads(1, 789)).size(), 4U);
}

TEST(Floods, OfCommandsThatTimeOutLeaveThePollsHalfOfTheLine) {
    Rig rig{std::vector<std::string>(31, "ecp202")};
    rig.warm_up();
    rig.drop_replies(1'000'000,
                     [](const Request& request) { return std::holds_alternative<WriteRegister>(request.operation); });
    for (int sent = 0; sent < 600; ++sent) {
        rig.submit(1 + sent % 8, {{"light", "on"}});
        rig.run_for(100ms);
    }
    EXPECT_LE(longest_gap(rig.times_of(reads(20, 1280))), 7s);
}

}  // namespace
}  // namespace pego::test
