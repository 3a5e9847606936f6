// Adapters, converters and gateways that misbehave without an error.
#include "rig.hpp"

namespace pego::test {
namespace {

using testing::Each;
using testing::Field;

std::vector<std::string> gone_offline(const Rig& rig) {
    std::vector<std::string> names;
    for (const Update& update : rig.updates) {
        const auto* change = std::get_if<PresenceChanged>(&update.body);
        if (change && change->presence == Presence::offline) {
            names.push_back(std::to_string(update.address));
        }
    }
    return names;
}

std::string notices(const Rig& rig) {
    std::string all;
    for (const Notice& notice : rig.reported<Notice>()) {
        all += notice.text + "\n";
    }
    return all;
}

void put_behind_a_gateway(Rig& rig) {
    rig.bus.line.port = "modbus-tcp://gateway";
    for (DeviceSettings& device : rig.bus.devices) {
        device.model = "ecp202";
    }
}

TEST(SilentLink, IsOpenedAfreshAfter30SecondsOnEveryTransport) {
    for (const char* port : {"/dev/ttyUSB0", "tcp://server:4001", "modbus-tcp://gateway"}) {
        Rig rig{controllers(4)};
        rig.bus.line.port = port;
        rig.wire.tcp_gateway.cuts_identities = false;
        rig.warm_up();
        rig.wire.is_mute_until_reopened = true;
        rig.run_for(29s);
        EXPECT_EQ(rig.wire.times_opened, 1) << port;
        EXPECT_EQ(gone_offline(rig).size(), 4U) << port;
        const auto all_are_back = [&] { return rig.is_online(1) && rig.is_online(2) && rig.is_online(4); };
        EXPECT_LE(rig.run_until(all_are_back), 10s) << port;
        EXPECT_THAT(notices(rig), HasSubstr("opened afresh")) << port;
    }
}

TEST(SilentLink, IsOpenedAgainAndAgain) {
    Rig rig{controllers(1)};
    rig.plant.set_powered(1, false);
    rig.run_for(10min);
    EXPECT_GE(rig.wire.times_opened, 19);
    EXPECT_EQ(rig.engine().take_stats(rig.now.instant).reopened, rig.wire.times_opened - 1);
    EXPECT_EQ(gone_offline(rig).size(), 1U);
}

TEST(SilentLink, TakesEveryRoomOfflineWithinAMinuteHoweverLongEachTimeOut) {
    for (const bool behind_gateway : {false, true}) {
        Rig rig{controllers(31)};
        rig.bus.line.timeout = behind_gateway ? 500ms : 5s;
        if (behind_gateway) {
            put_behind_a_gateway(rig);
        }
        rig.run_for(2min);
        rig.forget_history();
        rig.drop_replies(1'000'000, [](const Request&) { return true; });
        EXPECT_LE(rig.run_until([&] { return gone_offline(rig).size() == 31; }), 45s) << behind_gateway;
    }
}

TEST(SilentLink, ADeadNeighbourDoesNotTakeARarelyPolledRoomOffline) {
    Rig rig{controllers(2)};
    rig.bus.poll_interval = rig.bus.control_interval = 2min;
    rig.plant.set_powered(2, false);
    rig.run_for(30min);
    EXPECT_THAT(gone_offline(rig), ElementsAre("2"));
}

TEST(IdleConnection, ThatTheConverterClosesIsNoOutage) {
    for (const char* port : {"tcp://server:4001", "modbus-tcp://gateway"}) {
        Rig rig{controllers(2)};
        rig.bus.line.port = port;
        rig.bus.poll_interval = rig.bus.control_interval = 30s;
        rig.wire.tcp_gateway.cuts_identities = false;
        rig.wire.closes_when_idle_for = 5s;
        rig.run_for(10min);
        EXPECT_GT(rig.wire.times_opened, 20);
        EXPECT_EQ(rig.set(1, "setpoint", "-20").value, Value{-20.0});
        EXPECT_THAT(gone_offline(rig), IsEmpty());
        EXPECT_EQ(rig.engine().take_stats(rig.now.instant).counters.timeouts, 0);

        rig.wire.is_unplugged = true;
        EXPECT_LE(rig.run_until([&] { return gone_offline(rig).size() == 2; }), 30s);
    }
}

TEST(FrameGap, IsSuggestedWhenMissesFollowAnotherUnitsReplyAndThenMendsThem) {
    for (const Duration frame_gap : {0ms, 10ms}) {
        Rig rig{controllers(4)};
        rig.bus.line.frame_gap = frame_gap;
        rig.wire.handover_time = 10ms;
        rig.run_for(1min);
        EXPECT_EQ(notices(rig).find("frame_gap = \"20ms\"") != std::string::npos, frame_gap == 0s);
        EXPECT_EQ(rig.engine().take_stats(rig.now.instant).counters.timeouts == 0, frame_gap == 10ms);
    }
}

TEST(FrameGap, IsNotSuggestedForNoiseOrADeadUnit) {
    Rig rig{controllers(8)};
    rig.plant.set_powered(3, false);
    rig.fault = [count = 0U](const Request&, const Rig::Delivery& reply) mutable {
        count = count * 1103515245 + 12345;
        return (count >> 16U) % 20 == 0 ? std::vector<Rig::Delivery>{} : std::vector{reply};
    };
    rig.run_for(1h);
    EXPECT_THAT(notices(rig), Not(HasSubstr("frame_gap")));
}

TEST(TcpGateway, OneDeadControllerCostsTheOthersOnlyTheWaitForIt) {
    for (const bool answers_for_the_dead : {true, false}) {
        for (const bool from_the_start : {false, true}) {
            Rig rig{controllers(4)};
            put_behind_a_gateway(rig);
            rig.wire.tcp_gateway.answers_for_the_dead = answers_for_the_dead;
            rig.run_for(from_the_start ? 0s : 30s);
            rig.plant.set_powered(2, false);
            rig.run_for(1min);
            EXPECT_THAT(gone_offline(rig), ElementsAre("2")) << answers_for_the_dead << from_the_start;

            rig.forget_history();
            rig.run_for(10min);
            EXPECT_THAT(gone_offline(rig), IsEmpty());
            EXPECT_GE(rig.times_of(reads(3, 1280)).size(), 280U);
            EXPECT_LE(longest_gap(rig.times_of(reads(3, 1280))), answers_for_the_dead ? 5s : 8s);
            rig.plant.set_powered(2, true);
            EXPECT_LE(rig.run_until([&] { return rig.is_online(2); }), answers_for_the_dead ? 35s : 70s);
        }
    }
}

TEST(TcpGateway, ManyDeadControllersEachDelayTheLivingOnlyOnce) {
    for (const auto& [dead, from_the_start] : {std::pair{10, false}, {8, true}, {18, true}, {18, false}}) {
        Rig rig{controllers(dead + 2)};
        put_behind_a_gateway(rig);
        rig.run_for(from_the_start ? 0s : 1min);
        for (int address = 1; address <= dead; ++address) {
            rig.plant.set_powered(address, false);
        }
        rig.unit(dead + 1).put("person_in_room", 1);
        rig.forget_history();
        const auto is_told = [&] { return rig.value(dead + 1, "person_in_room") == Value{true}; };
        EXPECT_LE(rig.run_until(is_told), dead * 2500ms + 15s) << dead << from_the_start;
        rig.run_for(3min);
        EXPECT_TRUE(rig.is_online(dead + 1) && rig.is_online(dead + 2));
        EXPECT_THAT(rig.reported<PresenceChanged>(),
                    Each(Field(&PresenceChanged::reason, Not(HasSubstr("write the port")))));
    }
}

TEST(TcpGateway, ThatGivesUpAtOnceIsNotWaitedFor) {
    Rig rig{controllers(4)};
    put_behind_a_gateway(rig);
    rig.wire.tcp_gateway = {.tries = 1, .timeout = 200ms, .pause = 0ms, .answers_for_the_dead = false};
    rig.warm_up();
    rig.plant.set_powered(2, false);
    rig.run_for(5min);
    EXPECT_THAT(gone_offline(rig), ElementsAre("2"));
    EXPECT_LE(longest_gap(rig.times_of(reads(3, 1280))), 3s);
}

TEST(TcpGateway, ThatCutsOrDropsIdentitiesGetsTheAdviceToSetTheModel) {
    for (const bool cuts : {true, false}) {
        Rig rig{controllers(1)};
        rig.bus.line.port = cuts ? "modbus-tcp://gateway" : "tcp://server:4001";
        rig.drop_replies(cuts ? 0 : 1000,
                         [](const Request& request) { return request.operation == Operation{Identify{}}; });
        rig.run_for(20s);
        EXPECT_THAT(rig.reported<Identified>().at(0).problem, AllOf(HasSubstr("It answers"), HasSubstr("set model")));
        EXPECT_THAT(rig.reported<Reading>(), IsEmpty());
    }
}

TEST(TcpGateway, TheOtherSchemeIsSuggestedOnlyWhileNothingHasAnswered) {
    Rig rig{controllers(1)};
    rig.bus.line.port = "tcp://server:502";
    for (const bool has_answered : {false, true}) {
        rig.plant.set_powered(1, false);
        rig.run_for(10s);
        const std::string reason = rig.reported<PresenceChanged>().back().reason;
        EXPECT_EQ(reason.ends_with("write the port as modbus-tcp://server:502."), !has_answered) << reason;
        rig.plant.set_powered(1, true);
        rig.run_for(10s);
    }
}

}  // namespace
}  // namespace pego::test
