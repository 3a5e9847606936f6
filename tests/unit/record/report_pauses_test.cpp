// Pauses, early warnings and acknowledged outages, in the report and the export.
#include "report_fixture.hpp"

namespace pego::test {
namespace {

// The events are stored as a gateway would have left them.
class ReportOfEvents : public Report {
protected:
    ReportOfEvents() {
        stay_at(-18, 1h);
        site.stop();
    }

    static std::string at(Duration after_noon) { return format_utc(noon().wall + after_noon / 1ms * 1ms); }

    void pause(Duration from, Duration until, const char* by = "Early shift", const char* reason = "Cleaning") {
        store(from, {{"type", "pause_began"}, {"key", nullptr}, {"until", at(until)}, {"by", by}, {"reason", reason}});
    }

    void end_pause(Duration since, Duration time, const char* reason, const Json& by = nullptr) {
        store(time, {{"type", "pause_ended"},
                     {"key", nullptr},
                     {"since", at(since)},
                     {"duration", (time - since) / 1s},
                     {"reason", reason},
                     {"by", by}});
    }

    // The minutes after noon at which each pause began and ended.
    std::vector<std::pair<std::int64_t, std::int64_t>> minutes_paused(Duration from = 0s) const {
        std::vector<std::pair<std::int64_t, std::int64_t>> spans;
        const Digest whole = digest(from);
        for (const PausedStretch& each : whole.devices.at(0).pauses) {
            spans.emplace_back((each.period.begin - noon().wall) / 1min, (each.period.end - noon().wall) / 1min);
        }
        return spans;
    }

    static auto has_row(const std::string& first, const std::string& last) {
        return testing::Contains(AllOf(testing::StartsWith(first), testing::EndsWith(last)));
    }
};

TEST_F(ReportOfEvents, ShowsWhoPausedWhyAndWhoResumedInBothLanguages) {
    pause(10min, 2h, "<i>Early</i>", "<b>Cleaning");
    end_pause(10min, 25min, "command", "Late shift");
    EXPECT_THAT(minutes_paused(), ElementsAre(testing::Pair(10, 25)));
    EXPECT_THAT(lines(), AllOf(has_row("&#60;i&#62;Early&#60;/i&#62;|&#60;b&#62;Cleaning|2026-",
                                       "|15 min|resumed by Late shift"),
                               has_row("Paused, so that nobody was called", ": Freezer (15 min)."),
                               has_row("Every room had limits", "There were pauses.")));
    EXPECT_THAT(lines("it"), has_row("&#60;i&#62;Early", "|15 min|terminata da Late shift"));
}

TEST_F(ReportOfEvents, ShowsAPauseThatWasReplacedAndOneThatHasNotEnded) {
    pause(10min, 30min);
    end_pause(10min, 20min, "replaced", "Late shift");
    pause(20min, 48h, "Late shift", "Empty");
    EXPECT_THAT(
        lines(),
        AllOf(has_row("Early shift|Cleaning|", "|10 min|replaced by the next"),
              testing::Contains(AllOf(HasSubstr("Late shift|Empty|"), HasSubstr("|||not ended; set until 2026-02-0"))),
              has_row("Paused, so", "Freezer (50 min).")));
}

TEST_F(ReportOfEvents, ShowsAPauseFromBeforeThePeriodButNotOneThatWasOverByThen) {
    pause(-3h, -2h);
    end_pause(-3h, -2h, "time");
    pause(-1h, 15min);
    end_pause(-1h, 15min, "time");
    EXPECT_THAT(minutes_paused(), ElementsAre(testing::Pair(-60, 15)));
    EXPECT_THAT(lines(),
                AllOf(has_row("Early shift|", "|1 h 15 min|its time ran out"), has_row("Paused, so", "(15 min).")));
    EXPECT_THAT(minutes_paused(15min), IsEmpty());
}

TEST_F(ReportOfEvents, EndsAPauseAtItsTimeThoughTheGatewayToldThatLateOrNever) {
    pause(5min, 10min);
    store(20min, {{"type", "pause_ended"}, {"since", at(5min)}, {"duration", 300}, {"reason", "time"}});
    pause(25min, 30min);
    pause(40min, 45min);
    EXPECT_THAT(minutes_paused(), ElementsAre(testing::Pair(5, 10), testing::Pair(25, 30), testing::Pair(40, 45)));
    EXPECT_THAT(lines(), has_row("Early shift|", "|5 min|its time ran out").Times(3));
}

TEST_F(ReportOfEvents, EndsAPauseWhenItsRoomIsRemoved) {
    pause(10min, 48h);
    store(30min, {{"type", "removed"}, {"key", nullptr}});
    EXPECT_THAT(lines(), has_row("Early shift|", "|20 min|the room was removed"));
}

TEST_F(ReportOfEvents, ShowsAPauseOfWhichOnlyTheEndIsLeft) {
    end_pause(-1h, 30min, "time");
    EXPECT_THAT(lines(), has_row("unknown|unknown|", "|1 h 30 min|its time ran out"));
}

TEST_F(ReportOfEvents, GivesNoLengthToAPauseThatAWrongClockHasDated) {
    store(10min, {{"type", "pause_began"}, {"until", at(-24h)}, {"by", "Early shift"}, {"clock_wrong", true}});
    EXPECT_THAT(lines(), AllOf(has_row("Early shift||after ", "(the clock was wrong)|||unknown"),
                               has_row("Paused, so", "Freezer (unknown).")));
}

TEST_F(ReportOfEvents, NeverExcusesAPersonTrappedByAPause) {
    pause(10min, 50min);
    for (const char* key : {"person_in_room", "compressor_protection"}) {
        store(20min, {{"type", "alarm_raised"}, {"key", key}, {"name", key}});
    }
    EXPECT_THAT(lines(),
                AllOf(has_row("person_in_room|", "|nobody"), testing::Contains("(partly in a pause)").Times(1)));
}

TEST_F(ReportOfEvents, ListsAHealthWarningApartWithWhatWasSeen) {
    store(10min, {{"type", "alarm_raised"},
                  {"key", "setpoint_not_reached"},
                  {"name", "Setpoint not reached"},
                  {"severity", "warning"},
                  {"occurrence", 1},
                  {"value", -13.5},
                  {"limit", -16},
                  {"unit", "°C"}});
    store(20min, {{"type", "note"}, {"key", nullptr}, {"occurrence", 1}, {"note", "Engineer called"}});
    EXPECT_THAT(digest().devices.at(0).incidents, IsEmpty());
    EXPECT_THAT(lines(), AllOf(has_row("Freezer|", "|0|none|none|0|0|0"),
                               has_row("Every room had limits", "There were early warnings."),
                               has_row("Early warnings, which", ": Freezer (Setpoint not reached)."),
                               testing::Contains(AllOf(HasSubstr("Setpoint not reached|"), HasSubstr("|not ended||"),
                                                       HasSubstr("-13.5 °C"), HasSubstr("-16.0 °C"))),
                               testing::Contains(testing::StartsWith("Engineer called"))));
    EXPECT_THAT(lines("it"), testing::Contains(AllOf(HasSubstr("Setpoint non raggiunto|"), HasSubstr("-13,5 °C"))));
}

TEST_F(ReportOfEvents, MakesNoExcursionOfAWarningBesideALimit) {
    for (const Duration time : {10min, 30min}) {
        Json warning{{"type", "alarm_raised"},
                     {"key", "room_temperature_above_warning"},
                     {"name", "Room temperature above warning limit"},
                     {"severity", "warning"},
                     {"value", -14.5},
                     {"limit", -15},
                     {"unit", "°C"}};
        store(time, warning);
        warning.update({{"type", "alarm_cleared"}, {"duration", 300}, {"peak", -13.2}});
        store(time + 5min, warning);
    }
    EXPECT_THAT(digest().devices.at(0).series.at(0).excursions, IsEmpty());
    EXPECT_THAT(lines(),
                AllOf(has_row("Freezer|", "|0|none|none|0|0|0"),
                      has_row("Early warnings, which", "(2 × Room temperature above warning limit)."),
                      has_row("Room temperature above warning limit|",
                              "|5 min|It was at -14.5 °C, and the warning limit was -15.0 °C. Peak: -13.2 °C.|nobody")
                          .Times(2)));
}

TEST_F(ReportOfEvents, PutsChangesOfWarningLimitsAndOfTheTimeAfterADefrostIntoWords) {
    const auto change = [&](const char* key, const Json& old_value, const Json& value) {
        store(10min,
              {{"type", "limit_changed"}, {"key", key}, {"old", old_value}, {"new", value}, {"source", "settings"}});
    };
    change("room_temperature_above_limit_after_defrost", nullptr, "45min");
    change("room_temperature_below_warning", -24, -23);
    change("room_temperature_above_warning_delay", "1h", "2h");
    change("room_temperature_above_limit_severity", "warning", "critical");
    EXPECT_THAT(lines(),
                AllOf(has_row("Room temperature: the site’s upper limit, time excused after a defrost|",
                              "|none|45min|in the settings"),
                      has_row("Room temperature: the site’s lower warning limit|", "|-24|-23|in the settings"),
                      has_row("Room temperature: the site’s upper warning limit, delay|", "|1h|2h|in the settings")));
    EXPECT_THAT(lines("it"), AllOf(has_row("Temperatura ambiente: soglia di avviso inferiore del sito|", ""),
                                   testing::Contains(HasSubstr("|avviso|critico|"))));
}

TEST_F(ReportOfEvents, ShowsAnAcknowledgementWithItsOutageAndAsNoAlarm) {
    store(10min, {{"type", "offline"}, {"key", nullptr}, {"severity", nullptr}});
    store(12min, {{"type", "alarm_acknowledged"},
                  {"key", "offline"},
                  {"since", at(10min)},
                  {"by", "Early shift"},
                  {"note", "Fuse"}});
    store(20min, {{"type", "online"}, {"key", nullptr}, {"severity", nullptr}, {"duration", 600}});
    EXPECT_EQ(digest().devices.at(0).incidents.size(), 1U);
    EXPECT_THAT(lines(), AllOf(has_row("Freezer|", "|10 min|0|0|0"), has_row("No contact with the device|", ": Fuse"),
                               testing::Contains(HasSubstr("|10 min||Early shift, "))));
}

TEST_F(ReportOfEvents, KnowsOfAnOutageFromItsAcknowledgementAlone) {
    store(12min, {{"type", "alarm_acknowledged"}, {"key", "offline"}, {"since", at(10min)}, {"by", "Early shift"}});
    const Incident outage = digest().devices.at(0).incidents.at(0);
    EXPECT_EQ(outage.kind, Incident::Kind::outage);
    EXPECT_EQ(outage.began, noon().wall + 10min);
    EXPECT_EQ(outage.acknowledgements.at(0).by, "Early shift");
}

TEST_F(ReportOfEvents, ExportsAPauseWithItsEndAndItsWordsAsText) {
    pause(10min, 2h, "@shift", "=1+1");
    EXPECT_THAT(exported(export_events),
                AllOf(HasSubstr(",by,note,value,since,until,limit,detail,reference,difference,unit\r\n"),
                      HasSubstr(",'=1+1,,,'@shift,,,," + at(2h) + ",,,,,\r\n")));
}

// A stale clock is an hour behind when the room is paused for 20 minutes, and is set a minute later.
class ReportOfAPauseUnderAStaleClock : public Report {
protected:
    ReportOfAPauseUnderAStaleClock() {
        stay_at(-18, 1min);
        site.cut_power(1h, -1h);
        site.start();
        stay_at(-18, 1min);
        site.send("1/pause", R"({"for": "20min"})");
        stay_at(-18, 1min);
        site.clock_error = {};
        site.clock_is_synchronised = true;
        stay_at(-18, 6min);
    }

    void expect_the_true_times(PausedStretch::End how) const {
        const PausedStretch pause = digest().devices.at(0).pauses.at(0);
        EXPECT_LE(std::chrono::abs(pause.period.begin - (noon().wall + 62min)), 3s);
        EXPECT_LE(std::chrono::abs(pause.period.length() - 20min), 3s);
        EXPECT_EQ(pause.end, how);
    }
};

TEST_F(ReportOfAPauseUnderAStaleClock, HasItsTrueEndWhileItStands) {
    expect_the_true_times(PausedStretch::End::not_yet);
}

TEST_F(ReportOfAPauseUnderAStaleClock, HasItsTrueEndThoughTheGatewayWasOffThen) {
    site.stop();
    site.run_for(30min);
    site.start();
    stay_at(-18, 1min);
    expect_the_true_times(PausedStretch::End::ran_out);
}

TEST_F(Report, ShowsAStandingPauseWhoseEventIsGone) {
    stay_at(-18, 1min);
    site.send("1/pause", R"({"for": "2h", "reason": "Empty", "by": "Early shift"})");
    stay_at(-18, 1min);
    site.stop();
    edit("DELETE FROM events");
    EXPECT_THAT(lines(), testing::Contains(AllOf(HasSubstr("Early shift|Empty|"), HasSubstr("not ended; set until"))));
}

TEST_F(Report, KeepsTheCriticalLimitWhereAWarningStandsBeforeIt) {
    device().limits = {{.high = -15, .delay = 1min, .severity = Severity::warning}, {.high = -12, .delay = 1min}};
    stay_at(-18, 5min);
    stay_at(-14, 10min);
    stay_at(-18, 6min);
    const DeviceDigest room = digest().devices.at(0);
    EXPECT_EQ(room.warnings.size(), 1U);
    EXPECT_THAT(room.incidents, IsEmpty());
    EXPECT_THAT(room.series.at(0).excursions, IsEmpty());
    EXPECT_EQ(room.series.at(0).whole.outside_limits, 0s);
    EXPECT_THAT(
        room.series.at(0).stretches,
        AllOf(Not(IsEmpty()), testing::Each(testing::Field(&Stretch::limits, testing::Field(&Limits::high, -12.0)))));
}

TEST_F(Report, CountsEverySecondOfADefrostThatTheLimitExcuses) {
    device().limits = {{.high = -15, .delay = 1min, .after_defrost = 45min}};
    stay_at(-18, 5min);
    stay_at(-5, 10min, "defrost_relay");
    stay_at(-10, 5min);
    stay_at(-18, 6min);
    const DeviceDigest room = digest().devices.at(0);
    EXPECT_THAT(room.incidents, IsEmpty());
    EXPECT_NEAR(to_seconds(room.series.at(0).whole.outside_limits), 900, 16);
    EXPECT_EQ(room.series.at(0).excursions.at(0).cause, Cause::defrost);
}

// From the message on <device>/pause to the page.
TEST_F(Report, ShowsAndCountsAnExcursionInAPause) {
    device().limits = {{.high = -15, .delay = 5min}};
    stay_at(-18, 6min);
    site.send("1/pause", R"({"for": "40min", "reason": "Cleaning", "by": "Early shift"})");
    stay_at(-18, 9min);
    stay_at(4, 15min);
    stay_at(-18, 31min);
    EXPECT_THAT(
        lines(),
        AllOf(testing::Contains(testing::EndsWith("|4.0|1|15 min|none|1|0|1")),
              testing::Contains(HasSubstr("signing: 1 of 1. There were pauses")),
              testing::Contains(HasSubstr("|15 min|4.0 °C|nothing|nobody")),
              testing::Contains(testing::StartsWith("(in a pause)")).Times(2),
              testing::Contains(AllOf(HasSubstr("Early shift|Cleaning|"), HasSubstr("|40 min|its time ran out")))));
}

}  // namespace
}  // namespace pego::test
