#include "rig.hpp"
#include "surfaces.hpp"
#include "tools/terminal/watch_board.hpp"

namespace pego::test {
namespace {

// An old or partial word is never taken for the present. Each of these also runs with a gateway of release 0.2.0.
class OldWords : public testing::TestWithParam<bool> {
protected:
    OldWords() {
        site.plays_release_0_2 = GetParam();
        site.settings.site.name = "North plant";
        site.settings.buses[0].devices[0].label = "Freezer";
        site.unit(1).put("room_temperature", -18);
        site.start_page();
        site.pass(1min);
    }

    void return_without_the_gateway() {
        site.cut_all_power(20s);
        site.start_notifier();
        site.start_page();
    }
    std::vector<std::string> told() const { return site.phones[0].items(); }

    NotifiedSite site{{"ecp202", "ecp202"}};
};
INSTANTIATE_TEST_SUITE_P(, OldWords, testing::Bool(),
                         [](const auto& each) { return each.param ? "OldGateway" : "NewGateway"; });

TEST_P(OldWords, AnOldSaveEndsNoAlarmThatStands) {
    site.save_broker();
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    return_without_the_gateway();
    site.pass(1min);
    site.start();
    site.pass(2min);
    EXPECT_THAT(told(), ElementsAre("1 alarm_raised EH"));
}

TEST_P(OldWords, AnOldSaveRingsNoAlarmThatHasEnded) {
    site.set_alarm(1, "E8", true);
    site.pass(10s);
    site.save_broker();
    site.set_alarm(1, "E8", false);
    site.pass(1min);
    return_without_the_gateway();
    site.pass(1min);
    EXPECT_THAT(told(), ElementsAre("1 alarm_raised E8", "1 alarm_cleared E8"));
}

TEST_P(OldWords, AnOldSaveShowsNoRoomLiveAndTheMissingGatewayIsTold) {
    site.save_broker();
    return_without_the_gateway();
    for (int second = 0; second < 200; ++second) {
        site.pass(1s);
        ASSERT_EQ(card_of(site, "1")["live"], false) << second;
        ASSERT_EQ(api_entry_of(site, "1")["state"], nullptr);
    }
    EXPECT_THAT(told(), ElementsAre("gateway_offline"));
}

TEST_P(OldWords, WatchCallsNoRoomOfAnOldSaveOnline) {
    site.save_broker();
    return_without_the_gateway();
    site.pass(5s);
    EXPECT_NE(board_json(*site.page).at("devices").at("1").at("availability"), "online");
}

TEST_P(OldWords, AfterACrashARoomIsLastKnownUntilItHasBeenRead) {
    site.kill();
    site.pass(1s);
    site.unit(1).put("room_temperature", 5);
    site.wire.drop_replies(2, reads(1, 256));
    site.start();
    for (int step = 0; step < 200; ++step) {
        site.pass(100ms);
        const Json state = api_entry_of(site, "1")["state"];
        ASSERT_TRUE(state.is_null() || state["room_temperature"] == 5) << step;
    }
    EXPECT_EQ(card_of(site, "1")["live"], true);
}

TEST_P(OldWords, AFrozenGatewaysValuesShowTheirAgeOnceTheyAreLate) {
    site.is_frozen = true;
    site.pass(15s);
    const Json card = card_of(site, "1");
    EXPECT_EQ(std::pair(card["live"], card["concern"]), std::pair(Json(false), Json("late")));
    EXPECT_GE(api_entry_of(site, "1")["age"], 15);
    EXPECT_THAT(banners_of(site), ElementsAre(HasSubstr("has said nothing for")));
    EXPECT_THAT(watch_row_of(site, "Freezer"), HasSubstr("s late"));
    site.is_frozen = false;
    site.pass(5s);
    EXPECT_EQ(card_of(site, "1")["concern"], "none");
}

TEST_P(OldWords, AGatewayThatThawsIsLateUntilItHasReadItsRoomsAgain) {
    site.is_frozen = true;
    site.set_alarm(2, "E8", true);
    site.pass(35s);
    site.wire.drop_replies(1, reads(2, 1280));
    site.is_frozen = false;
    for (int step = 0; step < 100; ++step) {
        site.pass(50ms);
        const Json card = card_of(site, "2");
        ASSERT_TRUE(card["live"] == false || !card["alarms"].empty()) << step;
    }
    EXPECT_EQ(card_of(site, "2")["live"], true);
}

TEST_P(OldWords, ARestartedNotifierSendsAWholeMessage) {
    site.kill_notifier();
    site.unit(1).put("room_temperature", 16);
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    site.start_notifier();
    site.pass(5s);
    EXPECT_THAT(messages_of(site),
                AllOf(HasSubstr("North plant, Freezer: High temperature (EH)"), HasSubstr(" 16.0 °C")));
}

TEST_P(OldWords, ANotifierThatStartsOnASlowLinkCallsNothingOffline) {
    site.stop();
    site.settings.mqtt.stats_interval = site.settings.mqtt.repeat_interval = 15min;
    site.start();
    site.pass(1min);
    site.kill_notifier();
    site.start_notifier();
    site.pass(20min);
    EXPECT_THAT(told(), IsEmpty());
    EXPECT_TRUE(site.policy().is_healthy());
}

TEST(Proof, AClientThatConnectsIsAnsweredAtOnce) {
    NotifiedSite site{{"ecp202"}};
    site.settings.mqtt.stats_interval = 1h;
    site.pass(30s);
    site.start_page();
    site.pass(700ms);
    EXPECT_EQ(card_of(site, "1")["live"], true);
}

TEST(Proof, IsNotAskedForAgainFromABrokerThatHungUpAtTheQuestion) {
    GatewayContact contact;
    const auto asks_on_connecting = [&](Instant now) {
        contact.move_to(now, true);
        contact.take_availability(Availability::online, true, true);
        const bool asks = contact.take_wish_to_ask();
        contact.move_to(now + 100ms, true);
        contact.lose_broker();
        return asks;
    };
    EXPECT_TRUE(asks_on_connecting(noon().instant));
    EXPECT_FALSE(asks_on_connecting(noon().instant + 1s));
}

TEST(Proof, ADowngradedGatewayCanEndAnAlarm) {
    NotifiedSite site{{"ecp202"}};
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    site.stop();
    site.plays_release_0_2 = true;
    site.start();
    site.pass(1min);
    site.set_alarm(1, "EH", false);
    site.pass(1min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_cleared EH"));
}

TEST(Proof, AnUpgradeOfTheGatewayTellsNoAlarmAgain) {
    NotifiedSite site{{"ecp202"}};
    site.plays_release_0_2 = true;
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    site.stop();
    site.plays_release_0_2 = false;
    site.start();
    site.pass(2min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH"));
}

class LostMemory : public testing::Test {
protected:
    LostMemory() {
        site.settings.journal.enabled = false;
        site.settings.buses[0].devices[0].limits = {{.high = -15}};
        site.unit(1).put("room_temperature", -2);
        site.unit(1).put("compressor", 1);
        site.pass(32min);
        site.kill();
    }
    NotifiedSite site{{"ecp202"}, "[notify]\nremind_every = 'never'\n[[notify.to]]"};
};

TEST_F(LostMemory, EndsNoLimitAlarmWhileTheRoomIsOutside) {
    site.start();
    site.pass(10min);
    const Json alarms = site.retained("1/alarms");
    EXPECT_EQ(std::pair(alarms.at("any"), alarms.at("room_temperature_above_limit")), std::pair(Json(), Json()));
    site.set_alarm(1, "Ed", true);
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised", "1 alarm_raised Ed"));
}

TEST_F(LostMemory, EndsItOnceTheRoomIsSeenInside) {
    site.unit(1).put("room_temperature", -20);
    site.start();
    site.pass(1min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised", "1 alarm_cleared"));
}

TEST(TwoGateways, OnOneBaseTopicAreToldAndEndNoAlarm) {
    NotifiedSite site{{"ecp202", "ecp202"}};
    site.start_page();
    site.set_alarm(1, "EH", true);
    site.set_alarm(2, "EH", true);
    site.pass(1min);
    Site other{{"ecp202"}};
    other.run_prefix = "other";
    other.broker.on_accepted = [&](const Message& message) { site.deliver({message.topic, message.payload}); };
    for (int second = 0; second < 300; ++second) {
        other.run_for(1s);
        site.pass(1s);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "2 alarm_raised EH", "gateway_clash"));
    EXPECT_THAT(banners_of(site), ElementsAre(HasSubstr("Two gateways")));
    EXPECT_EQ(card_of(site, "1")["live"], false);
    site.pass(3min);
    EXPECT_THAT(site.phones[0].items(),
                ElementsAre("1 alarm_raised EH", "2 alarm_raised EH", "gateway_clash", "gateway_clash_ended"));
}

TEST(TwoGateways, OfWhichOneHasNoStampsAreToldAndEndNoAlarm) {
    NotifiedSite site{{"ecp202"}};
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    Site other{{"ecp202"}};
    other.broker.on_accepted = [&](const Message& message) {
        site.plays_release_0_2 = true;
        site.deliver({message.topic, message.payload});
        site.plays_release_0_2 = false;
    };
    for (int second = 0; second < 180; ++second) {
        other.run_for(1s);
        site.pass(1s);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "gateway_clash"));
}

class WarmRoom : public testing::Test {
protected:
    WarmRoom() {
        site.settings.buses[0].devices[0].limits = {{.high = -15, .delay = 3min}};
        site.unit(1).put("room_temperature", -20);
        site.pass(1min);
    }
    void set_temperature(double value, Duration time) {
        site.unit(1).put("room_temperature", value);
        site.pass(time);
    }

    NotifiedSite site{{"ecp202"}};
};

TEST_F(WarmRoom, WhoseAlarmCouldNotBeStoredIsNotCalledEndedAfterARestart) {
    site.disk_state = Site::DiskState::full;
    set_temperature(-2, 4min);
    site.kill();
    site.disk_state = Site::DiskState::sound;
    site.start();
    site.pass(2min);
    EXPECT_THAT(site.phones[0].items(),
                AllOf(testing::Contains("1 alarm_raised"), Not(testing::Contains("1 alarm_cleared"))));
}

TEST_F(WarmRoom, ThatHasCooledDoesNotRingAgainFromAnOlderCopyOfTheJournal) {
    const TemporaryFolder elsewhere;
    set_temperature(-2, 4min);
    site.stop();
    std::filesystem::copy_file(site.settings.journal.file, elsewhere.path() / "older");
    site.start();
    set_temperature(-20, 3min);
    site.stop();
    std::filesystem::copy_file(elsewhere.path() / "older", site.settings.journal.file,
                               std::filesystem::copy_options::overwrite_existing);
    site.start();
    site.pass(3min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised", "1 alarm_cleared", "record_lost"));
}

TEST(AnAlarmRaisedAnew, ThatALateDiskExplainsBeforeItIsSentIsNotToldAgain) {
    NotifiedSite site{{"ecp202"}, "[notify]\ngroup_wait = '40s'\n[[notify.to]]"};
    site.set_alarm(1, "EH", true);
    site.pass(2min);
    // What follows this message is gathered.
    site.set_alarm(1, "E0", true);
    site.pass(5s);
    site.set_alarm(1, "E0", false);
    site.kill();
    site.disk_state = Site::DiskState::hung;
    site.start();
    site.pass(10s);
    site.disk_state = Site::DiskState::sound;
    site.pass(2min);
    EXPECT_EQ(std::ranges::count(site.phones[0].items(), "1 alarm_raised EH"), 1);
}

TEST(AnAlarmRaisedAnew, ByAGatewayThatKeepsLosingItsJournalDoesNotFlap) {
    NotifiedSite site{{"ecp202"}};
    site.settings.journal.enabled = false;
    site.set_alarm(1, "EH", true);
    for (int run = 0; run < 4; ++run) {
        site.pass(1min);
        site.stop();
        site.start();
    }
    EXPECT_THAT(site.phones[0].items(), AllOf(Not(IsEmpty()), testing::Each("1 alarm_raised EH")));
}

TEST(Proof, IsNotWhatABridgedBrokerRepeatsOfARunThatHasEnded) {
    NotifiedSite site{{"ecp202"}};
    site.start_page();
    site.pass(1min);
    const auto saved = site.broker.retained;
    site.kill();
    site.pass(10s);
    for (const auto& [topic, payload] : saved) {
        site.deliver({topic, payload});
    }
    site.deliver({"pego/1/state", saved.at("pego/1/state")});
    EXPECT_EQ(card_of(site, "1")["live"], false);
}

TEST(Age, IncludesTheTimeForWhichMeasurementsAreHeldBack) {
    NotifiedSite site{{"ecp202"}};
    site.settings.mqtt.measurement_interval = 5min;
    site.start_page();
    site.pass(30s);
    EXPECT_GE(api_entry_of(site, "1")["age"], 300);
}

TEST(Standby, EventsThatAreDeliveredTwiceAreToldOnce) {
    NotifiedSite site{{"ecp202"}};
    site.pass(1min);
    for (const double standby : {1, 0}) {
        site.unit(1).put("standby", standby);
        site.pass(5min);
    }
    const auto told = site.phones[0].items();
    for (const Json& event : std::vector{site.events}) {
        site.deliver({"pego/1/event", dump(event)});
        site.pass(3s);
    }
    site.pass(5min);
    EXPECT_THAT(told, ElementsAre("1 standby", "1 standby_ended"));
    EXPECT_EQ(site.phones[0].items(), told);
}

class Clash : public testing::Test {
protected:
    Clash() {
        site.set_alarm(1, "EH", true);
        site.pass(1min);
        other.run_prefix = "other";
        other.broker.on_accepted = [this](const Message& message) { site.deliver({message.topic, message.payload}); };
        run_both(60);
    }
    void run_both(int seconds) {
        for (; seconds > 0; --seconds) {
            other.run_for(1s);
            site.pass(1s);
        }
    }

    NotifiedSite site{{"ecp202"}};
    Site other{{"ecp202"}};
};

TEST_F(Clash, LetsNeitherGatewayEndTheOthersAlarm) {
    for (const double is_on : {1, 0}) {
        other.unit(1).put("high_temperature", is_on);
        run_both(60);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "gateway_clash"));
}

TEST_F(Clash, EndsWithNoWordOfAnOutageWhenTheOtherGatewayLeaves) {
    other.stop();
    site.send("bridge/availability", "offline");
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "gateway_clash", "gateway_clash_ended"));
}

TEST_F(Clash, ThatEndsWithBothGatewaysGoneIsToldAsThat) {
    site.kill();
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(),
                ElementsAre("1 alarm_raised EH", "gateway_clash", "gateway_clash_ended", "gateway_offline"));
}

}  // namespace
}  // namespace pego::test
