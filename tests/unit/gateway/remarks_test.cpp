#include "site.hpp"

namespace pego::test {
namespace {

class Remarks : public testing::Test {
protected:
    Remarks() {
        site.unit(1).switch_to("high_temperature", true);
        site.unit(1).switch_to("door_left_open", true);
        site.run_for(10s);
        site.events.clear();
    }

    // "ok", or the error.
    std::string send(const std::string& leaf, const std::string& payload) {
        site.results.clear();
        site.send("1/" + leaf, payload);
        return site.results.at(0).value("error", "ok");
    }

    Json acknowledged(int index) const { return site.retained("1/alarms").at("active").at(index).at("acknowledged"); }

    Site site{{"ecp202"}};
};

TEST_F(Remarks, AnAcknowledgementLastsThroughACrashAndUntilItsAlarmClears) {
    site.wire.exchanges.clear();
    EXPECT_EQ(send("acknowledge", R"({"key": "EH", "by": "Night shift", "note": "Called the engineer"})"), "ok");
    EXPECT_THAT(site.wire.exchanges, IsEmpty());
    site.kill();
    site.start();
    site.run_for(10s);
    EXPECT_EQ(acknowledged(0),
              Json({{"time", site.events.at(0)["time"]}, {"by", "Night shift"}, {"note", "Called the engineer"}}));
    EXPECT_EQ(acknowledged(1), nullptr);
    for (const bool is_on : {false, true}) {
        site.unit(1).switch_to("high_temperature", is_on);
        site.run_for(5s);
    }
    EXPECT_EQ(acknowledged(1), nullptr);
    EXPECT_EQ(send("acknowledge", dump({{"key", "high_temperature"}, {"since", site.events.at(0)["since"]}})),
              "no_such_alarm");
}

TEST_F(Remarks, WorkForAnOfflineDeviceAndASecondPressChangesNothing) {
    site.plant.set_powered(1, false);
    site.run_for(30s);
    EXPECT_EQ(send("acknowledge", R"({"by": "Store"})"), "ok");
    EXPECT_EQ(send("acknowledge", "ALL"), "ok");
    EXPECT_EQ(send("note", "Goods moved"), "ok");
    EXPECT_EQ(acknowledged(1)["by"], "Store");
    EXPECT_THAT(site.event_texts(),
                ElementsAre("Offline", "High temperature (EH) acknowledged", "Door left open (Ed) acknowledged",
                            "Offline acknowledged", "Goods moved"));
}

TEST_F(Remarks, ThatAreUnclearOrTooLongChangeNothing) {
    for (const char* payload : {"", "yes", "{", R"({"kye": "EH"})", R"({"key": ""})", R"({"key": null})",
                                R"({"by": 5})", R"({"since": "x"})"}) {
        EXPECT_EQ(send("acknowledge", payload), "invalid_payload") << payload;
    }
    for (const char* payload : {" ", "{}", "{text}", R"({"by": "Store"})", "\xFF", R"({"text": "a\u0000"})"}) {
        EXPECT_EQ(send("note", payload), "invalid_payload") << payload;
    }
    EXPECT_EQ(send("acknowledge", R"({"key": "EL"})"), "no_such_alarm");
    EXPECT_EQ(send("acknowledge", dump({{"by", std::string(101, 'x')}})), "too_large");
    EXPECT_EQ(send("note", std::string(2001, 'x')), "too_large");
    site.post(Message{"pego/1/acknowledge", "all", true});
    site.send("2/note", "x");
    EXPECT_EQ(site.results.at(1)["error"], "retained");
    EXPECT_EQ(site.results.at(2)["error"], "unknown_device");
    EXPECT_THAT(site.events, IsEmpty());

    std::string longest;
    for (int i = 0; i < 2000; ++i) {
        longest += "è";
    }
    EXPECT_EQ(send("note", longest), "ok");
}

TEST_F(Remarks, AreAnsweredOnlyOnceTheyAreStored) {
    site.disk_state = Site::DiskState::hung;
    site.send("1/note", "x");
    site.run_for(1s);
    EXPECT_THAT(site.results, IsEmpty());
    site.disk_state = Site::DiskState::sound;
    site.run_for(1s);
    EXPECT_EQ(site.results.size(), 1U);
}

TEST_F(Remarks, AFloodOfNotesIsRefusedButAFirstAcknowledgementIsNot) {
    for (int i = 0; i < 200; ++i) {
        site.post(Message{"pego/1/note", "x"});
    }
    site.send("1/get", "");
    EXPECT_EQ(send("note", "x"), "queue_full");
    EXPECT_EQ(send("acknowledge", "all"), "ok");
}

TEST_F(Remarks, AFloodOfAcknowledgementsHoldsUpNotesOnlyBriefly) {
    site.unit(1).switch_to("person_in_room", true);
    site.run_for(5s);
    ASSERT_EQ(site.retained("1/alarms").at("person_in_room"), true);
    for (int i = 0; i < 400; ++i) {
        site.post(Message{"pego/1/acknowledge", dump(Json{{"key", "E8"}, {"note", std::to_string(i)}})});
    }
    site.run_for(20s);
    EXPECT_EQ(send("note", "x"), "ok");
}

TEST(Standby, IsToldOnceWithItsSourceAndItsTimeIsRecorded) {
    Site site{{"ecp202"}};
    site.run_for(1min);
    site.send("1/set/standby", "on");
    site.run_for(2min);
    site.send("1/set/standby", "off");
    site.run_for(30s);
    site.unit(1).switch_to("defrost_relay", true);
    site.run_for(30s);
    site.unit(1).switch_to("defrost_relay", false);
    site.run_for(2min);
    site.unit(1).switch_to("remote_standby_input", true);
    site.run_for(30s);
    site.stop();
    site.unit(1).switch_to("remote_standby_input", false);
    site.start();
    site.run_for(30s);
    EXPECT_THAT(site.event_texts(),
                ElementsAre("Put in stand-by by command", "Taken out of stand-by by command",
                            "Put in stand-by at the device", "Taken out of stand-by at the device"));
    EXPECT_NEAR(to_seconds(site.recorded().at(0).standby.value()), 120, 3);
    EXPECT_NEAR(to_seconds(site.recorded().at(0).defrost.value()), 30, 3);
}

class ControllersLog : public testing::Test {
protected:
    ControllersLog() { site.run_for(1min); }

    void log_an_alarm() {
        sim::Unit& unit = site.unit(1);
        unit.advance(site.now.instant);
        unit.put("last_alarm", 16);
        unit.put("last_alarm_peak", 14);
        unit.put("last_alarm_duration", 3);
        unit.put("alarm_count", unit.get("alarm_count") + 1);
        unit.stamp("last_alarm_start");
    }

    std::ptrdiff_t times_told() const {
        return std::ranges::count(site.events, "alarm_logged", [](const Json& event) { return event.at("type"); });
    }

    Site site{{"nano4ck"}};
};

TEST_F(ControllersLog, AnAlarmFromWhileTheGatewayWasDownIsToldOnce) {
    site.stop();
    site.unit(1).set_clock(site.now.local() - 100h, site.now.instant);
    log_an_alarm();
    const WallTime began = site.now.wall;
    site.run_for(4h);
    for (int run = 0; run < 2; ++run) {
        site.start();
        site.run_for(20min);
        site.kill();
    }
    ASSERT_EQ(site.events.size(), 1U);
    const Json& event = site.events[0];
    EXPECT_EQ(Json::array({event["type"], event["code"], event["peak"], event["duration"]}),
              Json::array({"alarm_logged", "EH", 14.0, 10800}));
    EXPECT_LE(std::chrono::abs(*parse_utc(event["since"].get<std::string>()) - began), 1min);
}

TEST_F(ControllersLog, AnAlarmThatWeSawIsNotToldAgainWhetherItIsLoggedAtItsStartOrItsEnd) {
    for (const bool at_the_start : {true, false}) {
        for (const bool is_on : {true, false}) {
            site.unit(1).switch_to("high_temperature", is_on);
            if (is_on == at_the_start) {
                log_an_alarm();
            }
            site.run_for(is_on ? 1min : 20min);
        }
    }
    EXPECT_EQ(times_told(), 0);
    site.plant.set_powered(1, false);
    site.run_for(1h);
    log_an_alarm();
    site.plant.set_powered(1, true);
    site.run_for(1min);
    EXPECT_EQ(times_told(), 1);
}

TEST_F(ControllersLog, ALaterOneIsNotTakenForTheOneThatWeSaw) {
    site.unit(1).switch_to("high_temperature", true);
    site.run_for(10s);
    site.stop();
    site.unit(1).switch_to("high_temperature", false);
    log_an_alarm();
    site.run_for(5h);
    log_an_alarm();
    site.start();
    site.run_for(1min);
    EXPECT_EQ(times_told(), 1);
}

}  // namespace
}  // namespace pego::test
