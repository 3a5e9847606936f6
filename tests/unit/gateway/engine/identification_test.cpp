#include "rig.hpp"

namespace pego::test {
namespace {

bool is_identify(const Request& request) {
    return std::holds_alternative<Identify>(request.operation);
}

void answer_identify_with(Rig& rig, const Bytes& message) {
    rig.fault = [message](const Request& request, Rig::Delivery reply) {
        reply.bytes = is_identify(request) ? with_crc(message) : reply.bytes;
        return std::vector{reply};
    };
}

std::string map_found(const Rig& rig) {
    const auto found = rig.reported<Identified>();
    return found.empty() || !found.back().profile ? "none" : found.back().profile->id();
}

TEST(Identification, FindsEveryModelAndMapByAsking) {
    for (const Profile& each : catalog().profiles()) {
        Rig rig{{each.id()}};
        rig.run_for(1s);
        EXPECT_EQ(map_found(rig), each.id());
        EXPECT_TRUE(rig.is_online(1));
    }
}

TEST(Identification, AnUnknownProductIsLeftAloneUnlessTheModelIsSet) {
    const Bytes stranger = hex("01 2B 0E 01 01 00 00 01 01 02 58 FF");
    Rig rig{{"ecp202"}};
    answer_identify_with(rig, stranger);
    rig.run_for(2min);
    EXPECT_THAT(rig.reported<Identified>().at(0).problem, HasSubstr("X? is unknown"));
    EXPECT_EQ(rig.times_of(is_identify).size(), rig.exchanges.size());
    EXPECT_LE(rig.exchanges.size(), 5U);

    Rig told{{"ecp202"}};
    told.bus.devices[0].model = "ecp202";
    answer_identify_with(told, stranger);
    told.run_for(1s);
    EXPECT_TRUE(told.is_online(1));
}

TEST(Identification, AnotherModelThanTheOneSetGetsNoWrite) {
    for (const int skipped_replies : {0, 1, 2}) {
        Rig rig{{"nano4ck"}};
        rig.bus.devices[0].model = "ecp202";
        rig.drop_replies(skipped_replies, is_identify);
        rig.run_for(1min);
        EXPECT_THAT(rig.set(1, "setpoint", "3").objection.value().message, HasSubstr("is the model nano4ck"));
        EXPECT_THAT(rig.writes(), IsEmpty());
        EXPECT_THAT(rig.reported<Reading>(), IsEmpty());
    }
}

TEST(Identification, WithTheModelSetADeviceNeedNotIdentifyItself) {
    Rig silent{{"umidms03-rev12"}};
    silent.bus.devices[0].model = "umidms03";
    silent.drop_replies(1000, is_identify);
    EXPECT_LE(silent.run_until([&] { return silent.is_online(1); }), 5s);
    EXPECT_EQ(map_found(silent), "umidms03-rev12");

    Rig refusing{{"ecp202"}};
    refusing.bus.devices[0].model = "ecp202";
    answer_identify_with(refusing, hex("01 AB 01"));
    EXPECT_LE(refusing.run_until([&] { return refusing.is_online(1); }), 1s);
}

TEST(Identification, ADeviceThatOnlyFailsToIdentifyItselfIsNotCalledSilentUntilItIs) {
    Rig rig{{"ecp202"}};
    rig.drop_replies(100'000, is_identify);
    const auto cause = [&] { return rig.engine().take_stats(rig.now.instant).devices.at(0).offline_cause; };
    rig.run_for(20s);
    for (int second = 0; second < 180; ++second) {
        ASSERT_EQ(cause(), OfflineCause::wrong_model) << second;
        rig.run_for(1s);
    }
    rig.plant.set_powered(1, false);
    rig.run_for(1min);
    EXPECT_EQ(cause(), OfflineCause::silent);
}

TEST(Identification, ATimeOutDoesNotDecideTheMap) {
    for (const int lost : {1, 2, 3, 4, 6}) {
        Rig rig{{"umidms03-rev18"}};
        rig.drop_replies(lost, reads(1, 804));
        rig.run_for(3min);
        for (const Identified& found : rig.reported<Identified>()) {
            EXPECT_NE(found.profile->map, "rev12") << lost;
        }
        EXPECT_EQ(map_found(rig), "umidms03-rev18") << lost;
    }
}

TEST(Identification, WhenNeitherMapFitsTheDisputedRegistersAreLeftAlone) {
    Rig rig{{"umidms03-rev18"}};
    rig.unit(1).registers().forget({802, 3});
    rig.run_for(2s);
    EXPECT_THAT(rig.reported<Identified>().at(0).problem, HasSubstr("fits none"));
    rig.forget_history();

    EXPECT_EQ(failure_of(rig.set(1, "In1", "2")), Failure::unknown_point);
    EXPECT_EQ(rig.set(1, "humidity_setpoint", "70").value, Value{70});
    rig.run_for(10min);
    EXPECT_EQ(rig.value(1, "room_humidity"), Value{74});
    for (const Rig::Exchange& exchange : rig.exchanges) {
        const auto* read = std::get_if<ReadRegisters>(&exchange.request.operation);
        // The two questions that tell the maps apart are asked a few more times.
        const bool is_question = read != nullptr && (read->span == Span{799, 1} || read->span == Span{804, 1});
        EXPECT_FALSE(read != nullptr && !is_question && read->span.overlaps({793, 12}));
    }
}

TEST(Identification, ASwappedUnitIsIdentifiedAnew) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    rig.plant.set_powered(1, false);
    rig.run_for(1min);
    rig.plant.add(1, profile("nano4ck"));
    rig.forget_history();
    rig.run_for(15s);
    EXPECT_EQ(map_found(rig), "nano4ck");
    EXPECT_EQ(rig.value(1, "evaporator_temperature"), Value{-4});
}

TEST(Identification, ARunOfStrayRefusalsDoesNotChooseTheOlderMap) {
    Rig rig{{"umidms03-rev18"}};
    int refusals_left = 8;
    rig.fault = [&](const Request& request, Rig::Delivery reply) {
        if ((reads(1, 804)(request) || reads(1, 799)(request)) && refusals_left-- > 0) {
            reply.bytes = exception_frame(request, illegal_address);
        }
        return std::vector{reply};
    };
    rig.run_for(5s);
    EXPECT_EQ(rig.reported<Identified>().size(), 1U);
    EXPECT_EQ(map_found(rig), "umidms03-rev18");
}

}  // namespace
}  // namespace pego::test
