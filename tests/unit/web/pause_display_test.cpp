// What the page, the metrics and `watch` show of pauses, outages and the details of alarms.
#include <fmt/format.h>

#include "surfaces.hpp"
#include "tools/terminal/watch_board.hpp"
#include "web/commands.hpp"
#include "web/lookup.hpp"
#include "web/metrics.hpp"
#include "web/views.hpp"

namespace pego::test {
namespace {

class PauseDisplay : public testing::Test {
protected:
    PauseDisplay() {
        site.start_page();
        site.pass(15s);
    }

    void pause_room(const std::string& length) {
        site.send("1/pause", dump({{"for", length}, {"reason", "Cleaning"}, {"by", "Night shift"}}));
        site.pass(2s);
    }
    // The gateway's own document with some fields replaced, as if it had published that.
    void tell_alarms_with(const Json& fields) {
        Json alarms = site.retained("1/alarms");
        alarms.update(fields);
        site.deliver({"pego/1/alarms", dump(alarms)});
    }
    Json card() const { return card_of(site, "1"); }
    Json overview() const { return web::overview(*site.page, "", {}, Language::of("en"), site.now.wall); }
    std::string row() const { return watch_row_of(site, site.page->site("pego")->label_of("1")); }
    std::string metrics() const { return web::metrics(*site.page); }
    RoomStatus room() const { return web::find_room(*site.page, "", "1"); }

    NotifiedSite site{{"ecp202", "ecp202"}};
};

TEST_F(PauseDisplay, APausedRoomIsNotInOrderUntilThePauseIsOver) {
    ASSERT_EQ(card()["concern"], "none");
    pause_room("1min");
    EXPECT_EQ(card()["concern"], "paused");
    EXPECT_EQ(card()["pause"]["by"], "Night shift");
    EXPECT_EQ(overview()["sites"][0]["troubled"], 1);
    EXPECT_EQ(overview()["sites"][0]["paused"], 1);
    EXPECT_EQ(api_entry_of(site, "1")["paused"]["reason"], "Cleaning");
    EXPECT_EQ(board_json(*site.page)["devices"]["1"]["paused"]["reason"], "Cleaning");
    EXPECT_THAT(row(), AllOf(HasSubstr("paused until "), HasSubstr(" by Night shift: Cleaning")));
    EXPECT_THAT(metrics(), AllOf(HasSubstr(R"(pego_paused{site="pego",device="1"} 1)"),
                                 HasSubstr(R"(pego_paused{site="pego",device="2"} 0)")));
    site.pass(1min);
    EXPECT_EQ(card()["concern"], "none");
    EXPECT_THAT(metrics(), Not(HasSubstr("pego_pause_end")));
}

TEST_F(PauseDisplay, APausedRoomsAlarmsAreStillShownAndMarkedAsPaused) {
    pause_room("1h");
    site.set_alarm(1, "EH", true);
    site.pass(10s);
    EXPECT_EQ(card()["concern"], "paused");
    EXPECT_EQ(card()["alarms"][0]["paused"], true);
    EXPECT_THAT(row(), HasSubstr("paused: EH High temperature; until "));
    const std::string labels = R"({site="pego",device="1",alarm="high_temperature",severity="critical"} 1)";
    EXPECT_THAT(metrics(), AllOf(HasSubstr("pego_alarm_active" + labels), HasSubstr("pego_alarm_paused" + labels)));
}

TEST_F(PauseDisplay, APersonTrappedInAPausedRoomIsFirst) {
    pause_room("1h");
    site.set_alarm(1, "EH", true);
    site.set_alarm(2, "Ed", true);
    site.pass(10s);
    EXPECT_EQ(overview()["rooms"][0]["name"], "2");
    site.set_alarm(1, "E8", true);
    site.pass(10s);
    EXPECT_EQ(overview()["rooms"][0]["name"], "1");
    EXPECT_EQ(card()["concern"], "alarm");
    EXPECT_THAT(row(), HasSubstr("  (2) E8 Person trapped"));
    EXPECT_THAT(metrics(),
                HasSubstr(R"(pego_alarm_paused{site="pego",device="1",alarm="person_in_room",severity="critical"} 0)"));
    site.send("1/acknowledge", "all");
    site.pass(2s);
    EXPECT_EQ(card()["concern"], "acknowledged_alarm");
}

TEST_F(PauseDisplay, APauseCoversADeadDeviceButNotADeadGateway) {
    site.plant.set_powered(1, false);
    site.pass(1min);
    pause_room("1h");
    EXPECT_EQ(card()["concern"], "paused");
    EXPECT_EQ(card()["outage"]["paused"], true);
    EXPECT_THAT(row(), AllOf(HasSubstr("offline"), HasSubstr("paused until ")));
    EXPECT_THAT(metrics(), HasSubstr(R"(pego_outage_paused{site="pego",device="1"} 1)"));
    site.stop();
    site.pass(5s);
    EXPECT_EQ(card()["concern"], "offline");
    EXPECT_EQ(card()["outage"], nullptr);
    EXPECT_THAT(metrics(), Not(HasSubstr("pego_paused")));
}

TEST_F(PauseDisplay, APauseDoesNotCoverADeviceThatDiesWithAPersonTrapped) {
    pause_room("1h");
    site.set_alarm(1, "E8", true);
    site.pass(10s);
    site.plant.set_powered(1, false);
    site.pass(1min);
    EXPECT_EQ(card()["concern"], "alarm");
    EXPECT_THAT(metrics(), HasSubstr(R"(pego_outage_paused{site="pego",device="1"} 0)"));
}

TEST_F(PauseDisplay, APauseEndsByTheClientsOwnClock) {
    pause_room("1min");
    site.stop();
    site.pass(50s);
    EXPECT_NE(room().pause(), nullptr);
    site.pass(10s);
    EXPECT_EQ(room().pause(), nullptr);
}

TEST_F(PauseDisplay, APauseWhoseEndWasLostOnTheWayDoesNotLast) {
    pause_room("30d");
    site.hides = [](const std::string& topic) { return topic == "pego/1/alarms"; };
    site.send("1/pause", "off");
    site.pass(1min);
    EXPECT_TRUE(room().alarms().paused);
    EXPECT_EQ(room().pause(), nullptr);
}

TEST_F(PauseDisplay, APauseThatOnlyAnEarlierRunHasToldDoesNotLast) {
    site.plant.set_powered(1, false);
    site.pass(1min);
    pause_room("30d");
    site.hides = [](const std::string& topic) { return topic == "pego/1/alarms"; };
    site.stop();
    site.start();
    site.pass(5s);
    EXPECT_NE(room().pause(), nullptr);
    site.pass(30s);
    EXPECT_EQ(room().pause(), nullptr);
}

TEST_F(PauseDisplay, AnAcknowledgedOutageSaysSo) {
    site.plant.set_powered(1, false);
    site.pass(1min);
    const Json outage = card()["outage"];
    EXPECT_EQ(outage["acknowledged"], nullptr);
    site.send("1/acknowledge", dump({{"key", outage["key"]}, {"since", outage["since"]}, {"by", "Night shift"}}));
    site.pass(2s);
    EXPECT_EQ(card()["concern"], "offline");
    EXPECT_EQ(card()["outage"]["acknowledged"]["by"], "Night shift");
    EXPECT_THAT(row(), HasSubstr("acknowledged"));
    EXPECT_THAT(metrics(), HasSubstr(R"(pego_outage_acknowledged{site="pego",device="1"} 1)"));
}

TEST_F(PauseDisplay, AnAlarmSaysWhatWasSeen) {
    const auto alarm = [](const char* key, double value, double limit) {
        return Json{
            {"key", key}, {"since", "2026-01-31T11:00:00.000Z"}, {"value", value}, {"limit", limit}, {"unit", "°C"}};
    };
    tell_alarms_with(
        {{"active", {alarm("room_temperature_above_warning", -11.2, -15), alarm("defrost_timing_out", -4, 15)}}});
    const Json alarms = web::card_view(room(), Language::of("it"))["alarms"];
    EXPECT_EQ(alarms[0]["crossing"], "È iniziato a \u221211,2\u00a0°C. Il limite è \u221215,0\u00a0°C.");
    EXPECT_EQ(alarms[0]["detail"], "");
    EXPECT_EQ(alarms[1]["crossing"], "");
    EXPECT_THAT(alarms[1]["detail"].get<std::string>(),
                HasSubstr("\u22124,0\u00a0°C invece di 15,0\u00a0°C. Controllare"));
}

TEST_F(PauseDisplay, TheLastDaysActivitiesAreMetricsWhileTheRoomIsLive) {
    const Json stamped = site.retained("bridge/stats");
    site.deliver({"pego/1/health", dump({{"run", stamped["run"]},
                                         {"sequence", stamped["sequence"]},
                                         {"time", format_utc(site.now.wall)},
                                         {"door", {{"seconds", 90}, {"starts", 3}, {"watched", 7200}}}})});
    EXPECT_THAT(metrics(), AllOf(HasSubstr(R"(pego_activity_on_seconds{site="pego",device="1",activity="door"} 90)"),
                                 HasSubstr(R"(pego_activity_starts{site="pego",device="1",activity="door"} 3)")));
    site.stop();
    site.pass(5s);
    EXPECT_THAT(metrics(), Not(HasSubstr("pego_activity")));
}

TEST_F(PauseDisplay, AGatewayWithNoPausesIsSaidToBeTooOldAndIsSentNone) {
    EXPECT_EQ(web::room_view(room(), Language::of("en"))["can_pause"], true);
    Json alarms = site.retained("1/alarms");
    alarms.erase("paused");
    site.deliver({"pego/1/alarms", dump(alarms)});
    EXPECT_EQ(web::room_view(room(), Language::of("en"))["can_pause"], false);

    int sent = 0;
    std::string answer;
    web::Commands commands{[&](const Message&) { return ++sent > 0; }};
    commands.submit(
        room(), "pause", R"({"for": "2h"})", [&](const web::Response& response) { answer = response.body; },
        site.now.instant);
    EXPECT_THAT(answer, HasSubstr("too old to pause"));
    EXPECT_EQ(sent, 0);
}

}  // namespace
}  // namespace pego::test
