#include "notified_site.hpp"

namespace pego::test {
namespace {

TEST(NotifyOfSilence, ADeadLineIsOneMessageAndItsReturnAnother) {
    for (const std::string times : {"", "offline_after = '1s'\ngroup_wait = '0s'\n"}) {
        NotifiedSite site{controllers(31), "[notify]\n" + times + "[[notify.to]]"};
        site.kill_notifier();
        site.pass(1min);
        site.start_notifier();
        for (const bool is_powered : {true, false, true}) {
            for (int address = 1; address <= 31; ++address) {
                site.plant.set_powered(address, is_powered);
            }
            site.pass(is_powered ? 3min : 5min);
        }
        EXPECT_THAT(site.phones[0].titles(),
                    ElementsAre("pego: No contact with 31 devices", "pego: 31 devices back in contact"))
            << times;
    }
}

TEST(NotifyOfSilence, ShortOutagesAreNotToldAndLongOnesOnceWithReminders) {
    NotifiedSite site{{"ecp202", "ecp202", "ecp202"}};
    site.pass(10s);
    for (const Duration outage : {Duration{80s}, Duration{40min}}) {
        site.plant.set_powered(2, false);
        site.pass(outage);
        site.plant.set_powered(2, true);
        site.pass(1min);
        site.stop();
        site.pass(outage);
        site.start();
        site.pass(1min);
        site.kill_broker();
        site.pass(outage);
        site.broker.is_up = true;
        site.pass(1min);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("2 offline", "2 offline_reminder", "2 online", "gateway_offline",
                                                    "gateway_offline_reminder", "gateway_online", "broker_offline",
                                                    "broker_offline_reminder", "broker_online"));
}

TEST(NotifyOfSilence, AnOldEndThatALateDiskBringsDoesNotEndTheAlarmThatStands) {
    NotifiedSite site{{"ecp202"}};
    site.pass(10s);
    site.kill_broker();
    for (const bool is_on : {true, false}) {
        site.set_alarm(1, "EH", is_on);
        site.pass(15s);
    }
    site.kill();
    site.disk_state = Site::DiskState::hung;
    site.broker.is_up = true;
    site.start();
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    site.disk_state = Site::DiskState::sound;
    site.pass(40min);
    EXPECT_EQ(site.event_texts().back(), "High temperature (EH) cleared");
    EXPECT_THAT(site.phones[0].items(), testing::Not(testing::Contains("1 alarm_cleared EH")));
    EXPECT_EQ(site.phones[0].items().back(), "1 alarm_reminder EH");
}

TEST(NotifyOfSilence, AGatewayThatKeepsCrashingIsOffline) {
    NotifiedSite site{{"ecp202"}};
    site.pass(10s);
    site.plant.set_powered(1, false);
    for (int crash = 0; crash < 20; ++crash) {
        site.kill();
        site.pass(5s);
        site.start();
        site.pass(5s);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("gateway_crashing", "gateway_offline"));
}

TEST(NotifyOfSilence, AGatewayThatTheBrokerWronglyCallsOnlineIsOffline) {
    NotifiedSite site{{"ecp202"}};
    site.pass(30s);
    EXPECT_TRUE(site.policy().is_healthy());
    site.kill();
    site.broker.retained["pego/bridge/availability"] = "online";
    site.pass(3min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("gateway_offline"));
    EXPECT_FALSE(site.policy().is_healthy());

    // A restart of the notifier must not take the stale word for a return.
    site.kill_notifier();
    site.start_notifier();
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("gateway_offline"));
}

TEST(NotifyOfSilence, ABouncingBrokerOrGatewayHidesNoOutageBehindIt) {
    NotifiedSite site{{"ecp202", "ecp202", "ecp202"}};
    site.pass(10s);
    site.plant.set_powered(2, false);
    for (int bounce = 0; bounce < 30; ++bounce) {
        site.kill();
        site.pass(3s);
        site.start();
        site.pass(3s);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("gateway_crashing", "2 offline"));
    site.kill();
    for (int bounce = 0; bounce < 60; ++bounce) {
        site.broker.is_up = !site.broker.is_up;
        site.pass(3s);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("gateway_crashing", "2 offline", "gateway_offline"));
}

TEST(NotifyOfSilence, ARoomWithoutALimitIsToldOnce) {
    NotifiedSite site{{"twm3", "twm3"}};
    for (DeviceSettings& device : site.settings.buses[0].devices) {
        device.limits.clear();
    }
    site.pass(2h);
    site.kill_notifier();
    site.stop();
    site.start();
    site.start_notifier();
    site.pass(5min);
    EXPECT_THAT(site.phones[0].titles(), ElementsAre("pego: No limit is set for 2 rooms"));
}

}  // namespace
}  // namespace pego::test
