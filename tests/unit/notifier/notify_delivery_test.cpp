#include <fmt/format.h>

#include "bare_notifier.hpp"
#include "base/text.hpp"
#include "notified_site.hpp"

namespace pego::test {
namespace {

using testing::Contains;
using testing::SizeIs;

constexpr const char* two_phones = "[[notify.to]]\nname = 'Night'\n[[notify.to]]\nname = 'Office'";

void flood(BareNotifier& site, int rooms) {
    for (int room = 1; room <= rooms; ++room) {
        site.raise(fmt::format("room {}", room), "EH");
    }
}

std::size_t lines_with(const Phone& phone, std::string_view words) {
    std::size_t count = 0;
    for (const auto& [message, at] : phone.received) {
        count += std::ranges::count_if(split(message.text, '\n'), [&](std::string_view line) {
            return line.find(words) != std::string_view::npos;
        });
    }
    return count;
}

TEST(NotifyDelivery, APersonTrappedHasTheFirstMessageAndAllOfIt) {
    BareNotifier site{"[[notify.to]]"};
    flood(site, 31);
    site.raise("room 31", "E8");
    site.pass(2s);
    const auto& received = site.phones[0].received;
    ASSERT_THAT(received, SizeIs(2));
    EXPECT_THAT(received[0].message.items, SizeIs(1));
    EXPECT_TRUE(received[0].message.is_person_trapped);
    EXPECT_THAT(received[1].message.items, SizeIs(31));
}

TEST(NotifyDelivery, APersonTrappedOvertakesAMessageThatHangs) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].hangs_for = 20s;
    site.raise("freezer", "EH");
    site.pass(1s);
    site.raise("dairy", "E8");
    site.pass(1s);
    site.raise("meat", "E8");
    site.pass(1s);
    EXPECT_THAT(site.news(), ElementsAre("freezer alarm_raised EH", "dairy alarm_raised E8", "meat alarm_raised E8"));
}

TEST(NotifyDelivery, APersonTrappedIsTriedInAServicesOwnPauseButOnlyOnceAMinute) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].outcome = {"HTTP 429", false, 1h};
    site.raise("freezer", "EH");
    site.pass(10min);
    EXPECT_THAT(site.phones[0].attempts, SizeIs(1));
    site.raise("freezer", "E8");
    site.pass(55s);
    EXPECT_THAT(site.phones[0].attempts, SizeIs(2));
    site.phones[0].outcome = {};
    site.pass(10s);
    EXPECT_THAT(site.news(), ElementsAre("freezer alarm_raised E8", "freezer alarm_raised EH"));
}

TEST(NotifyDelivery, AButtonThatWasLetGoStillRingsAsCritical) {
    BareNotifier site{"[[notify.to]]"};
    site.raise("freezer", "E8");
    site.clear("freezer", "E8");
    site.pass(1s);
    EXPECT_EQ(site.phones[0].received.at(0).message.urgency, notify::Notification::Urgency::critical);
}

TEST(NotifyDelivery, ALongPauseIsToldAtOnceAndStopsTheHeartbeat) {
    NotifiedSite site{{"ecp202"}, two_phones};
    site.pass(10s);
    ASSERT_TRUE(site.policy().is_healthy());
    site.phones[0].outcome = {"HTTP 429", false, 1h};
    site.set_alarm(1, "EH", true);
    site.pass(4s);
    EXPECT_THAT(site.phones[1].items(), ElementsAre("1 alarm_raised EH", "recipient_failing"));
    EXPECT_FALSE(site.policy().is_healthy());
}

TEST(NotifyDelivery, OneShortFailureIsNoNews) {
    BareNotifier site{two_phones};
    site.phones[0].outcome = {"HTTP 502"};
    site.raise("freezer", "EH");
    site.pass(500ms);
    site.phones[0].outcome = {};
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDelivery, ASendThatNeverEndsIsTold) {
    BareNotifier site{two_phones};
    site.phones[0].hangs_for = 24h;
    site.raise("freezer", "EH");
    site.pass(95s);
    EXPECT_THAT(site.news(1), Contains("recipient_failing"));
}

TEST(NotifyDelivery, AfterTheInternetWasAwayNobodyHearsThatTheOthersWereUnreachable) {
    BareNotifier site{two_phones};
    site.phones[0].outcome =
        site.phones[1].outcome = {.error = "no connection", .may_have_arrived = false, .was_asked = false};
    site.raise("freezer", "EH");
    site.pass(10min);
    site.phones[0].outcome = site.phones[1].outcome = {};
    site.pass(3min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH"));
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDelivery, AServerThatTakesLessThanItSaysGetsSmallerMessages) {
    BareNotifier site{two_phones};
    site.phones[0].server = std::make_shared<ModelledServer>(ModelledServer{.largest_body = 8000});
    flood(site, 100);
    site.pass(10s);
    EXPECT_THAT(site.news(0), SizeIs(100));
    EXPECT_THAT(site.news(1), testing::Not(Contains("recipient_failing")));
}

TEST(NotifyDelivery, EveryBeginningAndEndIsNamedWhereMessagesAreShort) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].traits = {.fits = [](const notify::Notification& message) { return message.text.size() <= 300; }};
    site.phones[0].server = std::make_shared<ModelledServer>(ModelledServer{.largest_text = 300});
    site.restart();
    flood(site, 20);
    site.pass(5min);
    for (int room = 1; room <= 20; ++room) {
        site.clear(fmt::format("room {}", room), "EH");
    }
    site.pass(5min);
    EXPECT_EQ(lines_with(site.phones[0], "(EH) since"), 20U);
    EXPECT_EQ(lines_with(site.phones[0], "Ended: "), 20U);
    EXPECT_EQ(site.phones[0].server->refusals, 0);
}

TEST(NotifyDelivery, SlowFlappingIsToldOnce) {
    BareNotifier site{"[notify]\nremind_every = 'never'\n[[notify.to]]"};
    for (int each = 0; each < 40; ++each) {
        site.raise("freezer", "Ec");
        site.pass(1min);
        site.clear("freezer", "Ec");
        site.pass(270s, 10s);
    }
    site.pass(31min, 10s);
    // Four beginnings and their ends, that it flaps, and its end.
    EXPECT_THAT(site.phones[0].received, SizeIs(10));
    EXPECT_EQ(site.news().back(), "freezer alarm_cleared Ec");
}

TEST(NotifyDelivery, ASlowlyFlappingAlarmThatStaysOnIsToldWithinTenMinutes) {
    BareNotifier site{"[[notify.to]]"};
    for (int each = 0; each < 5; ++each) {
        site.raise("freezer", "Ed");
        site.pass(1min);
        site.clear("freezer", "Ed");
        site.pass(11min, 10s);
    }
    EXPECT_EQ(site.news().back(), "freezer alarm_flapping Ed");
    site.raise("freezer", "Ed");
    site.pass(11min);
    EXPECT_THAT(site.news(), ElementsAre("freezer alarm_raised Ed"));
}

TEST(NotifyDelivery, AHundredGatewaysThatGoTogetherAreAFewMessagesThatNameThemAll) {
    BareNotifier site{"[notify]\nsites = ['plants/+']\ngroup_wait = '0s'\n[[notify.to]]", noon(), {"plants/+"}};
    site.phones[0].traits.takes_items = false;
    site.restart();
    for (int plant = 100; plant < 200; ++plant) {
        site.deliver({fmt::format("plants/{}/bridge/availability", plant), "offline"});
        site.pass(150ms);
    }
    site.pass(4min);
    EXPECT_THAT(site.phones[0].received, SizeIs(3));
    EXPECT_THAT(site.phones[0].titles().at(1), testing::ContainsRegex("^pego2mqtt: No contact with .. gateways$"));
    for (int plant = 100; plant < 200; ++plant) {
        EXPECT_EQ(lines_with(site.phones[0], fmt::format("plants/{}", plant)), 1U) << plant;
    }
}

TEST(NotifyDelivery, AnAlarmThatWaitsForAQuotaIsToldToTheOthersAndStopsTheHeartbeat) {
    NotifiedSite site{controllers(9), two_phones};
    site.phones[0].traits.messages_a_day = 20;
    site.start_notifier();
    for (int address = 1; address <= 9; ++address) {
        site.set_alarm(address, "EH", true);
        site.pass(25s);
    }
    site.pass(1min);
    EXPECT_THAT(site.phones[1].items(), Contains("recipient_limited"));
    EXPECT_FALSE(site.policy().is_healthy());
}

TEST(NotifyDelivery, AStuckButtonLeavesOtherAlarmsTheirTurn) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].traits.requests = notify::Rate{10, 6s};
    site.restart();
    for (int second = 0; second < 300; second += 2) {
        site.raise("dairy", "E8");
        site.pass(1s);
        site.clear("dairy", "E8");
        site.pass(1s);
        if (second == 120) {
            site.raise("freezer", "EH");
        }
    }
    EXPECT_THAT(site.news(), Contains("freezer alarm_raised EH"));
}

TEST(NotifyDelivery, AStuckButtonLeavesOtherRecipientsOfItsServerTheirTurn) {
    BareNotifier site{"[[notify.to]]\ndevices = 'dairy'\n[[notify.to]]\ndevices = 'freezer'"};
    site.phones[0].traits = site.phones[1].traits = {.server = "one", .messages_a_day = 250, .takes_items = true};
    site.restart();
    for (int minute = 0; minute < 1800; ++minute) {
        site.raise("dairy", "E8");
        site.pass(30s, 10s);
        site.clear("dairy", "E8");
        site.pass(30s, 10s);
        if (minute == 1500) {
            site.raise("freezer", "EH");
        }
    }
    EXPECT_THAT(site.news(1), Contains("freezer alarm_raised EH"));
}

TEST(NotifyDelivery, RemindersGoOnWhileADailyQuotaRecovers) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].traits.messages_a_day = 250;
    site.restart();
    for (int room = 0; room < 100; ++room) {
        site.raise(std::to_string(room), "EH");
        site.pass(25s);
    }
    const std::size_t before = site.phones[0].received.size();
    site.pass(5h + 5min, 10s);
    EXPECT_EQ(site.phones[0].received.size() - before, 10U);
}

TEST(NotifyDelivery, WarningsThatWaitLongForAQuotaAreToldToTheOthers) {
    BareNotifier site{two_phones};
    site.phones[0].traits.messages_a_day = 20;
    site.restart();
    for (int room = 0; room < 4; ++room) {
        site.raise(std::to_string(room), "Ed");
        site.pass(30s);
    }
    site.pass(31min, 10s);
    EXPECT_THAT(site.news(1), Contains("recipient_limited"));
}

TEST(NotifyDelivery, ARestartDoesNotRefillADailyQuota) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].traits.messages_a_day = 50;
    for (int room = 0; room < 30; ++room) {
        site.restart();
        site.raise(std::to_string(room), "Ed");
        site.pass(30s);
    }
    EXPECT_THAT(site.phones[0].received, SizeIs(7));
}

TEST(NotifyDelivery, ButtonsThatCannotBeReadAreToldUntilTheyCan) {
    BareNotifier site{two_phones};
    site.policy().looked_for_presses(0, {"HTTP 403", true}, 1, site.now);
    site.pass(2s);
    EXPECT_THAT(site.news(1), ElementsAre("buttons_failing"));
    EXPECT_TRUE(site.policy().awaits_presses(0));
    site.policy().looked_for_presses(0, {}, 0, site.now);
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("buttons_ok"));
    EXPECT_FALSE(site.policy().awaits_presses(0));
}

TEST(NotifyDelivery, APressWhileTheBrokerIsAwayReachesTheGatewayAsSoonAsItIsBack) {
    NotifiedSite site{{"ecp202"}};
    site.set_alarm(1, "EH", true);
    site.pass(10s);
    site.broker.is_up = false;
    site.pass(1s);
    site.policy().press(site.phones[0].received.at(0).message.button_token, "Anna", site.now);
    site.pass(1s);
    site.broker.is_up = true;
    site.pass(3s);
    EXPECT_EQ(site.retained("1/alarms").at("active").at(0).at("acknowledged").at("by"), "Anna");
}

TEST(NotifyRinging, AMessageRingsUntilItsAlarmIsAcknowledgedElsewhereEvenAfterARestart) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].outcome.receipt = "first";
    site.raise("freezer", "EH");
    site.pass(1min);
    site.restart();
    EXPECT_THAT(site.policy().ringing().unanswered(0), SizeIs(1));
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), std::nullopt);
    site.acknowledge("freezer", "EH");
    site.pass(2s);
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), "first");
}

TEST(NotifyRinging, AReminderRingsInPlaceOfTheMessageBefore) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].outcome.receipt = "first";
    site.raise("freezer", "EH");
    site.pass(1min);
    site.phones[0].outcome.receipt = "second";
    site.pass(30min);
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), "first");
    EXPECT_EQ(site.policy().ringing().unanswered(0).at(0).id, "second");
}

TEST(NotifyRinging, ThatOfAPersonWhoHasLetGoOfTheButtonIsNotWithdrawn) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].outcome.receipt = "first";
    site.raise("freezer", "E8");
    site.pass(10s);
    site.clear("freezer", "E8");
    site.pass(10s);
    ASSERT_THAT(site.policy().ringing().unanswered(0), SizeIs(1));
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), std::nullopt);
}

TEST(NotifyRinging, OneAnswerToAPersonWhoHasLetGoEndsTheRingingOnAllPhones) {
    BareNotifier site{two_phones};
    site.phones[0].outcome.receipt = "first";
    site.phones[1].outcome.receipt = "second";
    site.raise("freezer", "E8");
    site.pass(10s);
    site.clear("freezer", "E8");
    site.pass(1min);
    site.policy().press(site.policy().ringing().unanswered(0).at(0).token, "Anna", site.now);
    site.pass(2s);
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(1, site.now), "second");
}

TEST(NotifyRinging, APauseEndsIt) {
    NotifiedSite site{{"ecp202"}};
    site.phones[0].outcome.receipt = "first";
    site.set_alarm(1, "EH", true);
    site.pass(10s);
    site.send("1/pause", R"({"for": "1h"})");
    site.pass(5s);
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), "first");
}

TEST(NotifyRinging, ThatOfAButtonLetGoWhileItsMessageIsUnderWayIsNotWithdrawn) {
    BareNotifier site{"[[notify.to]]"};
    site.phones[0].outcome.receipt = "first";
    site.phones[0].hangs_for = 5s;
    site.raise("freezer", "E8");
    site.pass(1s);
    site.clear("freezer", "E8");
    site.pass(10s);
    ASSERT_THAT(site.policy().ringing().unanswered(0), SizeIs(1));
    EXPECT_EQ(site.policy().ringing().next_to_withdraw(0, site.now), std::nullopt);
}

}  // namespace
}  // namespace pego::test
