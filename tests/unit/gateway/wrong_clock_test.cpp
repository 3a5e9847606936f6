// A wrong clock never alters good history or yields a false duration.
#include <sstream>

#include "record/report/html_report.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

using std::chrono::days;

class WrongClock : public testing::Test {
protected:
    static constexpr Thousandths warm = 2000;

    void SetUp() override {
        site.unit(1).put("room_temperature", -18.4);
        site.run_for(41min);
        good = site.recorded();
        ASSERT_EQ(good.size(), 8U);
    }

    void boot_warm(Duration outage, std::chrono::milliseconds error) {
        site.cut_power(outage, error);
        site.unit(1).put("room_temperature", 2);
        warm_since = site.now.wall;
        site.start();
    }

    void set_clock_right() {
        site.clock_error = {};
        site.run_for(11min);
    }

    void expect_good_history_untouched() {
        const std::vector<Summary> rows = site.recorded();
        EXPECT_TRUE(rows.size() >= good.size() && std::equal(good.begin(), good.end(), rows.begin()));
    }

    // Every warm second is in the record once, at its true time.
    void expect_warm_time_rightly_dated() {
        site.stop();
        expect_good_history_untouched();
        EXPECT_THAT(site.undated(), IsEmpty());
        std::vector<Summary> rows = site.recorded();
        std::erase_if(rows, [](const Summary& row) { return row.max != warm; });
        ASSERT_THAT(rows, Not(IsEmpty()));
        EXPECT_LE(std::chrono::abs(rows.front().start - warm_since), 2s);
        EXPECT_GE(rows.back().end(), site.now.wall);
        EXPECT_LE(rows.back().start, site.now.wall);
        for (std::size_t i = 1; i < rows.size(); ++i) {
            EXPECT_LE(std::chrono::abs(rows[i].start - rows[i - 1].end()), 2s) << i;
        }
    }

    std::string report() const {
        const auto today = day_of(std::chrono::floor<std::chrono::seconds>(noon().wall));
        std::ostringstream page;
        write_report(make_digest(JournalReader{site.settings.journal.file},
                                 {{{"1", "Freezer"}}, days_from(today - days{1}, today + days{1})}, {}),
                     {}, "", page);
        return page.str();
    }

    Site site{{"ecp202"}};
    std::vector<Summary> good;
    WallTime warm_since;
};

TEST_F(WrongClock, BehindTheRecordKeepsItsReadingsApartUntilItIsSet) {
    boot_warm(2h, -2h - 30min);
    site.run_for(21min);
    EXPECT_EQ(site.recorded(), good);
    EXPECT_EQ(site.undated().size(), 4U);
    EXPECT_EQ(site.retained("bridge/stats")["clock"]["ok"], false);
    EXPECT_THAT(report(), AllOf(HasSubstr("not in the figures above"), HasSubstr("maximum 2.0")));

    site.run_for(1h);
    set_clock_right();
    EXPECT_EQ(site.retained("bridge/stats")["clock"]["ok"], true);
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, ThatIsStaleButNotBehindIsPutRightToo) {
    boot_warm(5h, -5h + 20s);
    site.run_for(33min);
    set_clock_right();
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, ThatLeapsAYearByMistakeMovesNoRowForGood) {
    boot_warm(1h, {});
    site.run_for(33min);
    site.clock_error = days{365};
    site.run_for(6min);
    set_clock_right();
    EXPECT_EQ(site.retained("bridge/stats")["clock"]["ok"], true);
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, ThatIsSetDaysAheadIsBelievedOnceThatHasHeld) {
    boot_warm(days{9}, -days{9} + 20s);
    site.run_for(33min);
    set_clock_right();
    site.run_for(1h);
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, ThatJumpsBeforeTheDiskHasOpenedIsNoCorrection) {
    site.stop();
    site.disk_state = Site::DiskState::hung;
    site.start();
    site.run_for(1min);
    site.clock_error = 1h;
    site.run_for(1min);
    site.disk_state = Site::DiskState::sound;
    site.run_for(6min);
    set_clock_right();
    EXPECT_EQ(site.retained("bridge/stats")["clock"]["ok"], true);
    EXPECT_LE(site.recorded().back().start, site.now.wall);
}

TEST_F(WrongClock, AMillisecondShortOfWholeSecondsMovesRowsByThoseSeconds) {
    boot_warm(2h, -3h + 1ms);
    site.run_for(21min);
    const auto stale_start = site.undated().at(1).start;
    set_clock_right();
    EXPECT_THAT(site.recorded(), testing::Contains(testing::Field(&Summary::start, stale_start + 3h)));
}

TEST_F(WrongClock, In1970IsPutRightAndCostsNoEvent) {
    boot_warm(1h, -noon().wall.time_since_epoch());
    site.unit(1).put("person_in_room", 1);
    site.run_for(12min);
    EXPECT_EQ(site.events.at(0).at("clock_wrong"), true);
    set_clock_right();
    const Json stored = site.stored_events().at(0);
    EXPECT_FALSE(stored.contains("clock_wrong"));
    EXPECT_LE(std::chrono::abs(parse_utc(stored.value("time", "")).value() - warm_since), 1s);
    EXPECT_EQ(site.retained("1/alarms")["active"][0]["since"], stored["time"]);
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, IsPutRightAcrossARestartAndWhileTheGatewayIsStopped) {
    boot_warm(2h, -3h);
    site.run_for(12min);
    site.stop();
    site.start();
    site.run_for(12min);
    site.stop();
    site.clock_error = {};
    site.start();
    site.run_for(12min);
    site.stop();
    expect_good_history_untouched();
    EXPECT_THAT(site.undated(), IsEmpty());
    EXPECT_LE(std::chrono::abs(site.recorded().at(good.size()).start - warm_since), 2s);
    EXPECT_LE(site.recorded().back().start, site.now.wall);
}

TEST_F(WrongClock, IsPutRightEvenIfTheDiskOpensOnlyAfterwards) {
    site.disk_state = Site::DiskState::hung;
    boot_warm(2h, -2h - 30min);
    site.run_for(12min);
    set_clock_right();
    site.disk_state = Site::DiskState::sound;
    site.run_for(1min);
    expect_warm_time_rightly_dated();
}

TEST_F(WrongClock, ThatJumpsWhileRunningMovesNothingThatWasRight) {
    for (const auto error : {days{365}, -days{365}, -days{1}}) {
        site.clock_error = error;
        site.run_for(20min);
        expect_good_history_untouched();
        set_clock_right();
        EXPECT_THAT(site.undated(), IsEmpty());
        EXPECT_LE(site.recorded().back().start, site.now.wall);
    }
    std::chrono::seconds covered{};
    for (const Summary& row : site.recorded()) {
        covered += row.length;
    }
    EXPECT_NEAR(to_seconds(covered), to_seconds(site.now.wall - noon().wall), 300);
}

TEST_F(WrongClock, AMachineWithARightClockAndNoTimeServerLosesNothing) {
    site.settings.buses[0].poll_interval = site.settings.buses[0].control_interval = 4min;
    site.settings.mqtt.stats_interval = 1h;
    boot_warm(2min, {});
    site.run_for(8 * 24h);
    good = site.recorded();
    EXPECT_THAT(site.undated(), IsEmpty());
    site.clock_error = days{30};
    site.run_for(10min);
    expect_good_history_untouched();
}

TEST_F(WrongClock, ARecordFromTheFutureGivesWayToATimeServer) {
    site.clock_error = days{365};
    site.run_for(10min);
    boot_warm(1min, {});
    site.clock_is_synchronised = true;
    site.run_for(61min);
    EXPECT_EQ(site.retained("bridge/stats")["clock"]["ok"], true);
    EXPECT_THAT(site.undated(), IsEmpty());
    expect_good_history_untouched();
}

TEST_F(WrongClock, GivesAnAlarmAcrossAPowerCutNoDuration) {
    for (const auto error : {-35min, -5min}) {
        site.unit(1).put("high_temperature", 1);
        site.run_for(10min);
        site.unit(1).put("high_temperature", 0);
        boot_warm(5min, error);
        site.run_for(10s);
        EXPECT_EQ(site.events.back().at("duration"), nullptr);
        EXPECT_THAT(report(), HasSubstr("<td>unknown</td>"));
        EXPECT_EQ(report().find("the clock was wrong") != std::string::npos, error == -35min);
        set_clock_right();
    }
}

TEST_F(WrongClock, LeavesTheDurationKnownWhenBothEndsAreWellDated) {
    site.unit(1).put("high_temperature", 1);
    site.run_for(10min);
    boot_warm(20min, -50min);
    site.run_for(9min);
    set_clock_right();
    site.unit(1).put("high_temperature", 0);
    site.run_for(3s);
    EXPECT_NEAR(site.events.back().at("duration"), 50 * 60, 4);
}

TEST(WrongClockAndDevices, ItIsNeitherCopiedToThemNorBlamedOnThem) {
    Site site{{"nano4ck"}};
    site.run_for(1min);
    site.cut_power(1min, -1h);
    site.start();
    site.run_for(10s);
    site.send("1/set/clock", "now");
    EXPECT_EQ(site.results.at(0).at("error"), "unavailable");
    EXPECT_EQ(dump(site.retained("1/info")["warnings"]), "[]");
}

TEST(WrongClockAndDevices, ALoggedAlarmWithNoSinceIsRedatedWhenTheClockIsSet) {
    Site site{{"nano4ck"}};
    site.run_for(6min);
    site.cut_power(1h, -2h);
    sim::Unit& unit = site.unit(1);
    unit.advance(site.now.instant);
    unit.put("last_alarm", 16);
    unit.stamp("last_alarm_start");
    unit.set_clock(site.now.local() - 100h, site.now.instant);
    site.start();
    site.run_for(1min);
    ASSERT_EQ(site.events.at(0).at("since"), nullptr);
    site.clock_error = {};
    site.run_for(1min);
    EXPECT_EQ(site.stored_events().at(0).at("type"), "alarm_logged");
    EXPECT_FALSE(site.stored_events().at(0).contains("clock_wrong"));
}

TEST(NewJournal, ThatIsRestartedInItsFirstIntervalGoesOnWithThatRow) {
    Site site{{"ecp202"}};
    site.now = site.now + 67s;
    site.clock_error = 1ms;  // no time server has set it
    site.unit(1).put("room_temperature", -18.4);
    site.run_for(1min);
    site.stop();
    site.unit(1).put("room_temperature", 2);
    site.start();
    site.run_for(4min);
    const std::vector<Summary> rows = site.recorded();
    ASSERT_EQ(rows.size(), 1U);
    EXPECT_EQ(rows[0].start, noon().wall + 67s);
    EXPECT_EQ(std::pair(rows[0].min, rows[0].max), std::pair(Thousandths{-18400}, Thousandths{2000}));
}

}  // namespace
}  // namespace pego::test
