#include "base/text.hpp"
#include "notified_site.hpp"

namespace pego::test {
namespace {

using testing::SizeIs;

const std::vector<std::string> one_room{"ecp202"};
const std::vector<std::string> three_rooms(3, "ecp202");

void flap(NotifiedSite& site, const char* code, int times, Duration half_period) {
    for (int i = 0; i < 2 * times; ++i) {
        site.set_alarm(1, code, i % 2 == 0);
        site.pass(half_period);
    }
}

TEST(Notify, AFirstCriticalAlarmGoesAtOnceAndWhatFollowsIsGathered) {
    NotifiedSite site{three_rooms};
    site.settings.site.name = "North plant";
    site.settings.buses[0].devices[0].label = "Freezer";
    site.unit(1).put("room_temperature", -8.4);
    site.pass(1min);
    site.set_alarm(1, "EH", true);
    site.pass(3s);
    const auto& received = site.phones[0].received;
    ASSERT_THAT(site.phones[0].titles(), ElementsAre("North plant, Freezer: High temperature (EH)"));
    EXPECT_THAT(received[0].message.text,
                testing::MatchesRegex(
                    R"(North plant, Freezer: High temperature \(EH\) since ..:.1\. Limit -12\.0 °C\. Now -8\.4 °C\.)"));

    site.set_alarm(2, "EH", true);
    site.pass(5s);
    site.set_alarm(3, "Ed", true);
    site.pass(1min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "2 alarm_raised EH", "3 alarm_raised Ed"));
    ASSERT_THAT(received, SizeIs(2));
    EXPECT_NEAR(to_seconds(received[1].at - received[0].at), 20, 0.5);
}

TEST(Notify, APersonTrappedNeverWaits) {
    NotifiedSite site{three_rooms, "[notify]\ngroup_wait = '10min'\n[[notify.to]]\nlanguage = 'it'"};
    site.pass(10s);
    site.set_alarm(1, "EH", true);
    site.pass(3s);
    flap(site, "E8", 4, 15s);
    EXPECT_EQ(std::ranges::count(site.phones[0].items(), "1 alarm_raised E8"), 4);
    EXPECT_THAT(site.phones[0].titles().at(1), HasSubstr("(E8)"));
    EXPECT_THAT(site.phones[0].received.at(1).message.text, HasSubstr(" dalle "));
}

TEST(Notify, RemindsAndEscalatesUntilAcknowledgedFromAnywhere) {
    NotifiedSite site{one_room, "[[notify.to]]\n[[notify.to]]\nafter = '45min'\n[[notify.to]]\nafter = '2h'"};
    site.set_alarm(1, "EH", true);
    site.set_alarm(1, "Ed", true);
    site.pass(20min);
    site.kill_notifier();
    site.pass(1min);
    site.start_notifier();
    site.pass(23min);
    EXPECT_THAT(site.phones[1].items(), IsEmpty());
    site.pass(20min);
    site.send("1/acknowledge", "all");
    site.pass(2h);
    site.set_alarm(1, "EH", false);
    site.pass(1min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_raised Ed", "1 alarm_reminder EH",
                                                    "1 alarm_reminder EH", "1 alarm_cleared EH"));
    EXPECT_THAT(site.phones[1].items(), ElementsAre("1 alarm_raised EH", "1 alarm_raised Ed", "1 alarm_cleared EH"));
    EXPECT_THAT(site.phones[2].items(), IsEmpty());
}

TEST(Notify, EachRecipientGetsOnlyItsSeverityAndItsRooms) {
    NotifiedSite site{three_rooms, "[[notify.to]]\nseverity = 'critical'\n[[notify.to]]\ndevices = ['2']"};
    site.pass(10s);
    for (const bool is_on : {true, false}) {
        site.set_alarm(1, "EH", is_on);
        site.set_alarm(2, "Ed", is_on);
        site.pass(1min);
    }
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_cleared EH"));
    EXPECT_THAT(site.phones[1].items(), ElementsAre("2 alarm_raised Ed", "2 alarm_cleared Ed"));
}

TEST(Notify, AButtonAcknowledgesOnlyTheAlarmThatItWasSentFor) {
    NotifiedSite site{one_room};
    site.pass(10s);
    flap(site, "EH", 1, 1min);
    const std::string stale = site.phones[0].received.at(0).message.button_token;
    site.set_alarm(1, "EH", true);
    site.pass(1min);
    const std::string token = site.phones[0].received.back().message.button_token;
    site.set_alarm(1, "E8", true);
    site.pass(1min);
    EXPECT_FALSE(site.policy().press(stale, "", site.now));
    EXPECT_FALSE(site.policy().press("", "", site.now));

    // It reaches a gateway that was away, through a notifier that is restarted.
    site.kill();
    EXPECT_TRUE(site.policy().press(token, "Night shift", site.now));
    site.pass(10s);
    site.kill_notifier();
    site.start_notifier();
    site.start();
    site.pass(1min);
    ASSERT_THAT(site.retained("1/alarms").at("active"), SizeIs(2));
    for (const Json& alarm : site.retained("1/alarms").at("active").get<std::vector<Json>>()) {
        EXPECT_EQ(JsonFields{alarm}.object("acknowledged").text("by"), alarm["code"] == "EH" ? "Night shift" : "");
    }
    EXPECT_THAT(site.results, SizeIs(1));
}

TEST(Notify, AFlappingAlarmIsToldAsFlapping) {
    NotifiedSite site{one_room};
    site.pass(10s);
    flap(site, "EH", 100, 4s);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_flapping EH"));
    site.pass(2min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_flapping EH", "1 alarm_cleared EH"));
}

TEST(Notify, AFlappingAlarmThatStaysIsToldAgainEvenIfAcknowledged) {
    NotifiedSite site{one_room};
    site.pass(10s);
    flap(site, "EH", 10, 4s);
    EXPECT_TRUE(site.policy().press(site.phones[0].received.back().message.button_token, "", site.now));
    flap(site, "EH", 80, 15s);
    site.set_alarm(1, "EH", true);
    site.pass(35min);
    EXPECT_THAT(site.phones[0].items(),
                ElementsAre("1 alarm_raised EH", "1 alarm_flapping EH", "1 alarm_raised EH", "1 alarm_reminder EH"));
}

TEST(Notify, WhatWasOverBeforeItsFirstStartIsNoNews) {
    NotifiedSite site{one_room};
    site.kill_notifier();
    flap(site, "EH", 1, 10s);
    site.kill_broker();
    site.pass(1s);
    site.broker.is_up = true;
    site.pass(10s);
    site.start_notifier();
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(), IsEmpty());
}

TEST(Notify, AnAlarmThatCameAndWentDuringABrokerOutageIsToldOnce) {
    NotifiedSite site{one_room};
    site.pass(10s);
    site.kill_broker();
    flap(site, "EH", 1, 20s);
    site.broker.is_up = true;
    site.pass(1min);
    site.kill_notifier();
    site.start_notifier();
    site.pass(5min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_cleared EH"));
    EXPECT_THAT(site.phones[0].titles(), ElementsAre("pego, 1: Came and went: High temperature (EH)"));
}

TEST(Notify, AServiceThatReturnsAfterHoursGetsOneSummary) {
    NotifiedSite site{three_rooms, "[[notify.to]]\n[[notify.to]]\nname = 'Office'"};
    site.pass(10s);
    site.phones[1].outcome = {"no connection"};
    flap(site, "EH", 4, 20min);
    site.set_alarm(2, "EH", true);
    site.pass(1min);
    EXPECT_FALSE(site.policy().is_healthy());
    EXPECT_EQ(std::ranges::count(site.phones[0].titles(), "pego2mqtt: Messages do not reach Office"), 1);
    EXPECT_LT(site.phones[1].attempts.size(), 180U);

    site.phones[1].outcome = {};
    site.pass(2min);
    ASSERT_THAT(site.phones[1].received, SizeIs(1));
    EXPECT_THAT(site.phones[1].items(), ElementsAre("2 alarm_raised EH", "1 alarm_raised EH", "1 alarm_cleared EH"));
    EXPECT_THAT(site.phones[1].received[0].message.text, HasSubstr("4 times."));
    EXPECT_EQ(site.phones[0].items().back(), "recipient_ok");
    EXPECT_TRUE(site.policy().is_healthy());
}

TEST(Notify, WarningsLeaveRoomInADailyQuotaForWhatIsCritical) {
    NotifiedSite site{one_room};
    site.phones[0].traits.messages_a_day = 20;
    site.start_notifier();
    flap(site, "Ed", 20, 6min);
    const std::size_t before = site.phones[0].received.size();
    EXPECT_LT(before, 15U);
    site.set_alarm(1, "EH", true);
    site.pass(3s);
    EXPECT_THAT(site.phones[0].received, SizeIs(before + 1));
}

TEST(Notify, TheWeeklyTestComesOnceAndIsMadeUpFor) {
    NotifiedSite site{one_room, "[notify]\ntest_at = 'Sat 13:30'\n[[notify.to]]\nafter = '1h'\nseverity = 'critical'"};
    site.pass(29min);
    EXPECT_THAT(site.phones[0].items(), IsEmpty());
    site.pass(1h);
    EXPECT_THAT(site.phones[0].received.at(0).message.text,
                HasSubstr("Devices in contact: 1 of 1. Standing alarms: 0."));
    site.kill_notifier();
    site.kill();
    site.run_for(8 * 24h);
    site.start();
    site.start_notifier();
    site.pass(10min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("test", "test"));
}

TEST(Notify, AFloodFitsOneMessageAndItsButtonCoversOnlyWhatItShows) {
    NotifiedSite site{controllers(31)};
    site.kill_notifier();
    for (int address = 1; address <= 31; ++address) {
        site.settings.buses[0].devices[address - 1].label = std::string(90, 'x');
        site.set_alarm(address, "EH", true);
    }
    site.pass(1min);
    site.start_notifier();
    site.pass(5s);
    const notify::Notification& message = site.phones[0].received.at(0).message;
    EXPECT_THAT(message.items, SizeIs(31));
    EXPECT_LT(message.text.size(), 3500U);
    site.policy().press(message.button_token, "", site.now);
    EXPECT_THAT(site.policy().acknowledgements(site.now), SizeIs(split(message.text, '\n').size() - 1));
}

TEST(Notify, WhatDoesNotFitFollowsInTheNextMessage) {
    NotifiedSite site{controllers(20)};
    site.kill_notifier();
    site.phones[0].traits.takes_items = false;
    for (int address = 1; address <= 20; ++address) {
        site.settings.buses[0].devices[address - 1].label = std::string(90, 'x');
        site.set_alarm(address, "EH", true);
        site.set_alarm(address, "Ec", true);
    }
    site.pass(30s);
    site.start_notifier();
    site.pass(2min);
    std::size_t lines = 0;
    for (const auto& [message, at] : site.phones[0].received) {
        lines += std::ranges::count_if(split(message.text, '\n'),
                                       [](std::string_view line) { return line.starts_with("pego"); });
    }
    EXPECT_GT(site.phones[0].received.size(), 1U);
    EXPECT_EQ(lines, 40U);
}

TEST(Notify, ACorrectedAddressGetsWhatTheWrongOneWasOwed) {
    NotifiedSite site{one_room};
    site.pass(10s);
    flap(site, "Ec", 1, 1min);
    site.phones[0] = {.outcome = {"HTTP 404", true}};
    flap(site, "EH", 1, 1min);
    site.kill_notifier();
    site.settings.notify->recipients[0].identity = "corrected";
    site.phones[0] = {};
    site.start_notifier();
    site.pass(1min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "1 alarm_cleared EH"));
}

TEST(Notify, AnOldBacklogNeitherFlapsNorEscalatesAndKeepsAStandby) {
    NotifiedSite site{one_room, "[[notify.to]]\n[[notify.to]]\nafter = '45min'"};
    site.pass(10s);
    site.kill_notifier();
    flap(site, "EH", 3, 10s);
    for (const char* value : {"on", "off"}) {
        site.send("1/set/standby", value);
        site.pass(15s);
    }
    site.pass(1h);
    site.start_notifier();
    site.pass(2min);
    EXPECT_THAT(site.phones[0].items(),
                ElementsAre("1 alarm_raised EH", "1 alarm_cleared EH", "1 standby", "1 standby_ended"));
    EXPECT_THAT(site.phones[1].items(), IsEmpty());
}

TEST(Notify, AGatewaysWrongClockNeitherEscalatesNorEndsAnAlarm) {
    NotifiedSite site{one_room, "[[notify.to]]\n[[notify.to]]\nafter = '45min'"};
    site.pass(10s);
    site.clock_error = -2h;
    site.set_alarm(1, "EH", true);
    site.pass(20min);
    EXPECT_THAT(site.phones[0].items(), ElementsAre("1 alarm_raised EH", "clock_wrong"));
    EXPECT_THAT(site.phones[1].items(), IsEmpty());
}

}  // namespace
}  // namespace pego::test
