#include "notified_site.hpp"

namespace pego::test {
namespace {

// The gateway, the broker and the notifier share a machine that has no clock of its own.
class PowerReturns : public testing::Test {
protected:
    PowerReturns() {
        site.unit(1).put("room_temperature", -20);
        site.unit(2).put("room_temperature", -20);
        site.pass(5min + 10s);
        site.save_broker();
    }

    void cut_for(Duration outage) {
        site.cut_all_power(outage, -std::chrono::floor<std::chrono::milliseconds>(outage));
        site.unit(1).put("room_temperature", -13.5);
        site.start();
        site.start_notifier();
        site.pass(20s);
        site.unit(1).put("room_temperature", -19);
    }

    void set_the_clock() {
        site.clock_error = {};
        site.clock_is_synchronised = true;
        site.pass(2min);
    }

    std::vector<std::string> told() const {
        std::vector<std::string> texts;
        for (const Phone::Received& each : site.phones[0].received) {
            for (const Json& item : each.message.items) {
                if (item.at("type") == "power_cut") {
                    texts.push_back(item.at("text"));
                }
            }
        }
        return texts;
    }

    NotifiedSite site{{"ecp202", "ecp202"}};
};

TEST_F(PowerReturns, AndPeopleAreToldHowLongItWasOffAndHowWarmEachRoomWas) {
    site.plant.set_powered(2, false);
    cut_for(3h);
    set_the_clock();
    EXPECT_THAT(told(), ElementsAre("pego: Back after a power cut. Nothing was watched for 3 h 00 min, from 12:05 to "
                                    "15:05. On its return: 1 -13.5 °C; 2 no reading."));
}

TEST_F(PowerReturns, AndItIsToldOnceWhateverRestartsAfterwards) {
    cut_for(1h);
    set_the_clock();
    site.stop();
    site.kill_notifier();
    site.start();
    site.start_notifier();
    site.pass(2min);
    EXPECT_EQ(told().size(), 1);
}

TEST_F(PowerReturns, AndANotifierThatComesLateStillTellsIt) {
    site.cut_all_power(1h);
    site.start();
    set_the_clock();
    site.start_notifier();
    site.pass(1min);
    EXPECT_EQ(told().size(), 1);
}

TEST_F(PowerReturns, AndFailsAgainBeforeItWasToldSoBothAreOne) {
    cut_for(2h);
    cut_for(10min);
    set_the_clock();
    EXPECT_THAT(told(), ElementsAre(HasSubstr("for 2 h 10 min, from 12:05")));
}

TEST_F(PowerReturns, AndAStopBeforeItWasToldDoesNotLengthenIt) {
    cut_for(10min);
    site.stop();
    site.now = site.now + 2h;
    site.start();
    set_the_clock();
    EXPECT_THAT(told(), ElementsAre(HasSubstr("for 10 min")));
}

TEST_F(PowerReturns, AndFlickersWhileTheInternetIsStillAwaySoBothAreTold) {
    site.phones[0].outcome = {.error = "no route"};
    for (const Duration outage : {Duration{3h}, Duration{1min}}) {
        cut_for(outage);
        set_the_clock();
    }
    site.phones[0].outcome = {};
    site.pass(10min);
    EXPECT_THAT(told(), testing::UnorderedElementsAre(HasSubstr("for 3 h"), HasSubstr(" min, from 15:")));
}

TEST_F(PowerReturns, AndFlickersWhileTheBrokerIsStillAwaySoTheLongerCutIsTold) {
    for (const Duration outage : {Duration{3h}, Duration{1min}}) {
        site.cut_all_power(outage);
        site.kill_broker();
        site.start();
        site.start_notifier();
        set_the_clock();
    }
    site.broker.is_up = true;
    site.pass(2min);
    EXPECT_THAT(told(), ElementsAre(HasSubstr("for 3 h")));
}

TEST_F(PowerReturns, WithoutATimeServerAndNoLengthIsMadeUp) {
    cut_for(3h);
    site.pass(6min);
    EXPECT_THAT(told(), ElementsAre(AllOf(HasSubstr("For how long is not known"), HasSubstr("1 -13.5 °C"))));
}

TEST_F(PowerReturns, AndTheDocumentIsGoneAfterADay) {
    cut_for(1h);
    set_the_clock();
    ASSERT_NE(site.retained("bridge/power_cut"), nullptr);
    site.stop();
    site.now = site.now + 24h;
    site.start();
    site.run_for(5s);
    EXPECT_EQ(site.retained("bridge/power_cut"), nullptr);
}

TEST_F(PowerReturns, ButACrashOrARebootIsNoPowerCut) {
    site.kill();
    site.start();
    site.pass(2min);
    site.stop();
    cut_for(2min);
    set_the_clock();
    EXPECT_THAT(told(), IsEmpty());
}

TEST_F(PowerReturns, AfterAnOrderlyShutdownOfHours) {
    site.stop();
    cut_for(2h);
    set_the_clock();
    EXPECT_THAT(told(), ElementsAre(HasSubstr("switched off. Nothing was watched for 2 h 00 min")));
}

TEST_F(PowerReturns, ToTheControllersAloneAndTheirReturnHasEachRoomsReading) {
    for (const bool is_on : {false, true}) {
        site.plant.set_powered(1, is_on);
        site.plant.set_powered(2, is_on);
        site.pass(4min);
        site.unit(1).put("room_temperature", -13.5);
    }
    EXPECT_THAT(site.phones[0].received.back().message.text,
                AllOf(HasSubstr("1 -13.5 °C, 2 -20.0 °C."), HasSubstr("No contact for 4 min")));
}

}  // namespace
}  // namespace pego::test
