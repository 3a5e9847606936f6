#include "bare_notifier.hpp"

namespace pego::test {
namespace {

// The rig begins on a Saturday at 13:00.
constexpr const char* day_and_night = R"(
[[notify.to]]
name = 'Day'
hours = '07:00-14:00'
[[notify.to]]
name = 'Night'
hours = '14:00-07:00')";
constexpr const char* weekdays_only = R"(
[[notify.to]]
hours = 'mon-fri'
[[notify.to]]
hours = 'mon-fri'
after = '45min'
[[notify.to]]
enabled = false)";

// Central European time: an hour more from `summer` until `winter`.
BareNotifier& in_rome(BareNotifier& site) {
    using namespace std::chrono;
    site.zone = [](WallTime time) {
        return time >= sys_days{2026y / 3 / 29} + 1h && time < sys_days{2026y / 10 / 25} + 1h ? 2h : 1h;
    };
    return site;
}

// The hours from local midnight, as they really pass, until a warning that stands all night is told.
double hours_until_told(std::chrono::sys_days day, std::chrono::hours offset, const std::string& hours) {
    const Now midnight{noon().instant, day - offset, offset};
    BareNotifier site{"[[notify.to]]\nhours = '" + hours + "'", midnight};
    in_rome(site).raise("freezer", "Ed");
    site.pass(9h, 30s);
    EXPECT_THAT(site.news(), ElementsAre("freezer alarm_raised Ed"));
    return to_seconds(site.phones[0].received.at(0).at - midnight.instant) / 3600;
}

TEST(NotifyDuty, OnlyWhoIsOnDutyIsCalled) {
    BareNotifier site{day_and_night};
    site.raise("freezer", "EH");
    site.raise("dairy", "E8");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("dairy alarm_raised E8", "freezer alarm_raised EH"));
    EXPECT_THAT(site.news(1), IsEmpty());
}

TEST(NotifyDuty, WhatStandsIsHandedOverAndWhatIsOverIsNot) {
    BareNotifier site{day_and_night};
    site.raise("freezer", "Ed");
    site.raise("dairy", "EH");
    site.pass(10min);
    site.clear("dairy", "EH");
    site.pass(49min);
    EXPECT_THAT(site.news(1), IsEmpty());
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised Ed"));
}

TEST(NotifyDuty, OffDutyThereAreNoRemindersButTheEndIsTold) {
    BareNotifier site{day_and_night};
    site.pass(50min);
    site.raise("freezer", "EH");
    site.pass(3h, 10s);
    site.clear("freezer", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH", "freezer alarm_cleared EH"));
}

TEST(NotifyDuty, WhatStillStandsAtTheNextDutyIsToldAgainEvenAfterARestart) {
    BareNotifier site{day_and_night};
    site.raise("freezer", "Ed");
    site.pass(17h + 59min, 30s);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised Ed"));
    site.restart();
    site.pass(1h, 30s);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_reminder Ed"));
}

TEST(NotifyDuty, AnAlarmThatEndsWithADutyIsNotLostBetweenTwoPeople) {
    BareNotifier site{day_and_night};
    site.pass(59min + 40s);
    site.raise("freezer", "Ed");
    site.pass(5s);
    site.clear("freezer", "Ed");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised Ed", "freezer alarm_cleared Ed"));
    EXPECT_THAT(site.news(1), IsEmpty());
}

TEST(NotifyDuty, ANightGoesOnPastMidnight) {
    BareNotifier site{"[[notify.to]]\nhours = 'sat 22:00-06:00'\n[[notify.to]]"};
    site.pass(16h + 58min, 1min);
    site.raise("freezer", "EH");
    site.pass(2min);
    site.raise("dairy", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, ADutyBeginsByTheLocalClockOnBothDaysOfChange) {
    using namespace std::chrono;
    EXPECT_NEAR(hours_until_told(2026y / 3 / 29, 1h, "sun 07:00-18:00"), 6, 0.02);
    EXPECT_NEAR(hours_until_told(2026y / 10 / 25, 2h, "sun 07:00-18:00"), 8, 0.02);
}

TEST(NotifyDuty, ADutyThatBeginsInTheSkippedHourBeginsAtItsEnd) {
    using namespace std::chrono;
    EXPECT_NEAR(hours_until_told(2026y / 3 / 29, 1h, "sun 02:30-18:00"), 2, 0.02);
}

TEST(NotifyDuty, TheRepeatedHourIsNeitherAGapNorASecondBeginning) {
    using namespace std::chrono;
    BareNotifier site{"[[notify.to]]\nhours = 'sat 22:00-06:00'\n[[notify.to]]\nhours = 'mon'",
                      {noon().instant, sys_days{2026y / 10 / 24} + 22h, 2h}};
    in_rome(site).raise("freezer", "Ed");
    site.pass(3h + 30min, 30s);
    site.raise("dairy", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised Ed", "dairy alarm_raised EH"));
    EXPECT_THAT(site.news(1), IsEmpty());
}

TEST(NotifyDuty, ACriticalAlarmThatFindsNobodyGoesAtOnceToAllWhoAreEnabled) {
    BareNotifier site{weekdays_only};
    site.raise("dairy", "Ed");
    site.raise("freezer", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH"));
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
    EXPECT_THAT(site.phones[2].attempts, IsEmpty());
}

TEST(NotifyDuty, ThoseOffDutyAreRemindedOnlyUntilSomebodyAnswers) {
    BareNotifier site{weekdays_only};
    site.raise("freezer", "EH");
    site.pass(31min);
    site.acknowledge("freezer", "EH");
    site.pass(24h, 1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH", "freezer alarm_reminder EH"));
}

TEST(NotifyDuty, AnAlarmThatOutlastsTheLastDutyGoesToAll) {
    BareNotifier site{"[[notify.to]]\nhours = '07:00-14:00'\n[[notify.to]]\nhours = 'mon'"};
    site.raise("freezer", "EH");
    site.pass(59min);
    EXPECT_THAT(site.news(1), IsEmpty());
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, SomebodyOnDutyForOtherRoomsIsNoCover) {
    BareNotifier site{"[[notify.to]]\ndevices = 'dairy'\n[[notify.to]]\nhours = 'mon'"};
    site.raise("freezer", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), IsEmpty());
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, TheRoomOfADisabledRecipientFallsToTheOthers) {
    BareNotifier site{"[[notify.to]]\ndevices = 'dairy'\n[[notify.to]]\nenabled = false"};
    site.raise("freezer", "EH");
    site.pass(1min);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, IfWhoIsOnDutyCannotBeReachedThoseOffDutyAreCalled) {
    BareNotifier site{day_and_night};
    site.phones[0].outcome = {"HTTP 403", true};
    site.raise("freezer", "E8");
    site.pass(2s);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised E8", "recipient_failing"));
}

TEST(NotifyDuty, OneWhoIsEnabledAgainHearsOnlyOfWhatStands) {
    BareNotifier site{"[[notify.to]]\n[[notify.to]]"};
    site.raise("freezer", "EH");
    site.raise("dairy", "EH");
    site.pass(1min);
    site.news(1);
    site.settings().recipients[1].is_enabled = false;
    site.restart();
    site.clear("dairy", "EH");
    site.raise("meat", "EH");
    site.pass(1min);
    site.clear("meat", "EH");
    site.pass(1min);
    site.settings().recipients[1].is_enabled = true;
    site.restart();
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, AHolidayBringsBackNoAlarmThatIsOver) {
    BareNotifier site{"[[notify.to]]\n[[notify.to]]\nafter = '45min'\n[[notify.to]]\ndevices = 'dairy'"};
    site.raise("freezer", "E8");
    site.pass(5s);
    site.clear("freezer", "E8");
    site.pass(5s);
    site.settings().recipients[0].is_enabled = false;
    site.restart();
    site.pass(1min);
    EXPECT_THAT(site.news(1), IsEmpty());
    EXPECT_THAT(site.news(2), IsEmpty());
}

TEST(NotifyDuty, AHolidayBringsBackNoAlarmThatIsOverFromTheLedgerOfAnEarlierRelease) {
    BareNotifier site{"[[notify.to]]\n[[notify.to]]\nafter = '45min'"};
    site.raise("freezer", "E8");
    site.pass(5s);
    site.clear("freezer", "E8");
    site.pass(1min);
    site.policy().ledger().incidents.begin()->second.told[1] = {};
    site.settings().recipients[0].is_enabled = false;
    site.restart([](std::string& ledger) { ledger.replace(0, 12, R"({"version":3)"); });
    site.pass(1min);
    EXPECT_THAT(site.news(1), IsEmpty());
}

TEST(NotifyDuty, AShortAlarmGoesToThoseOffDutyIfItsMessageFailsAfterItsEnd) {
    BareNotifier site{day_and_night};
    site.phones[0].outcome = {"no answer"};
    site.phones[0].hangs_for = 20s;
    site.raise("freezer", "EH");
    site.pass(5s);
    site.clear("freezer", "EH");
    site.pass(20s);
    EXPECT_THAT(site.news(1), testing::IsSupersetOf({"freezer alarm_raised EH", "recipient_failing"}));
}

TEST(NotifyDuty, APersonTrappedDoesNotWaitForAMessageThatHangsToFail) {
    BareNotifier site{day_and_night};
    site.phones[0].hangs_for = 1min;
    site.raise("freezer", "E8");
    site.pass(12s);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised E8"));
}

TEST(NotifyDuty, AnAlarmThatWaitsForAQuotaGoesToThoseOffDuty) {
    BareNotifier site{day_and_night};
    site.phones[0].traits.messages_a_day = 20;
    site.restart();
    for (int room = 1; room <= 9; ++room) {
        site.raise(std::to_string(room), "EH");
        site.pass(25s);
    }
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("9 alarm_raised EH"));
}

TEST(NotifyDuty, APersonTrappedEscalatesAtOnceIfThoseCalledFirstCannotBeReached) {
    BareNotifier site{"[[notify.to]]\n[[notify.to]]\nafter = '45min'"};
    site.phones[0].outcome = {"HTTP 403", true};
    site.raise("freezer", "E8");
    site.raise("freezer", "EH");
    site.pass(2s);
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised E8", "recipient_failing"));
}

TEST(NotifyDuty, ASirenThatDoesNotCountSoundsAndPeopleAreCalledAllTheSame) {
    BareNotifier site{"[[notify.to]]\ncounts_as_on_duty = false\n[[notify.to]]\nhours = 'mon'"};
    site.raise("freezer", "EH");
    site.pass(2s);
    EXPECT_THAT(site.news(0), ElementsAre("freezer alarm_raised EH"));
    EXPECT_THAT(site.news(1), ElementsAre("freezer alarm_raised EH"));
}

TEST(NotifyDuty, AnAcknowledgedAlarmIsHandedOverWithoutRingingAsCritical) {
    BareNotifier site{day_and_night};
    site.raise("freezer", "EH");
    site.pass(1min);
    site.acknowledge("freezer", "EH");
    site.pass(1h, 10s);
    EXPECT_EQ(site.phones[1].received.at(0).message.urgency, notify::Notification::Urgency::warning);
}

TEST(NotifyDuty, TheWeeklyTestWaitsForADuty) {
    BareNotifier site{std::string{"[notify]\ntest_at = 'sat 13:30'"} + day_and_night};
    site.pass(59min);
    EXPECT_THAT(site.news(1), IsEmpty());
    site.pass(1min);
    EXPECT_THAT(site.news(1), ElementsAre("test"));
}

}  // namespace
}  // namespace pego::test
