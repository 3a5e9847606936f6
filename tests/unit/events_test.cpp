#include "events/tracker.hpp"
#include "gateway/device_documents.hpp"
#include "rig.hpp"
#include "support/log_throttle.hpp"

namespace pego::test {
namespace {

// One device, from the line to its events and retained documents.
class Published : public testing::Test {
protected:
    void start(const char* profile_id) {
        rig.emplace(std::vector<std::string>{profile_id});
        restart_with({});
    }

    void restart_with(const Memory& memory) {
        tracker.emplace(rig->bus.devices[0], memory, ids);
        const auto retain = [this](const std::string& topic, const std::string& payload) {
            retained[topic.substr(topic.rfind('/') + 1)].push_back(Json::parse(payload, nullptr, false));
        };
        documents.emplace(rig->bus.devices[0], topics, retain, memory.model.empty() ? nullptr : &profile(memory.model));
        rig->restart_engine();
    }

    void run_for(Duration time) {
        for (const Instant end = rig->now.instant + time; rig->now.instant < end;) {
            rig->run_for(200ms);
            for (const Update& update : std::exchange(rig->updates, {})) {
                for (const Event& event : tracker->observe(update)) {
                    events.push_back(Json::parse(event.payload));
                }
                documents->absorb(update);
            }
            documents->publish(tracker->memory().alarms, rig->now.instant);
        }
    }

    std::vector<std::string> event_texts() const {
        std::vector<std::string> texts;
        std::ranges::transform(events, std::back_inserter(texts), [](const Json& event) { return event.at("text"); });
        return texts;
    }

    std::string warnings() { return dump(retained["info"].back().at("warnings")); }
    sim::Unit& unit() { return rig->unit(1); }

    std::optional<Rig> rig;
    EventIds ids{0};
    Topics topics{"pego"};
    std::optional<Tracker> tracker;
    std::optional<DeviceDocuments> documents;
    std::vector<Json> events;
    std::map<std::string, std::vector<Json>> retained;
};

TEST_F(Published, AClearedAlarmCarriesItsDurationAndPeak) {
    start("ecp202");
    run_for(5s);
    unit().put("high_temperature", 1);
    for (const double temperature : {-9.0, -4.5, -11.0}) {
        unit().put("room_temperature", temperature);
        run_for(1min);
    }
    rig->now.wall -= std::chrono::days{365};
    unit().put("high_temperature", 0);
    run_for(5s);
    ASSERT_THAT(event_texts(), ElementsAre("High temperature (EH)", "High temperature (EH) cleared"));
    EXPECT_NEAR(events[1]["duration"], 180, 2);
    EXPECT_EQ(events[1]["peak"], -4.5);
    EXPECT_GT(events[1]["id"], events[0]["id"]);
}

TEST_F(Published, ARestartRepeatsNothingAndMissesNothing) {
    start("ecp202");
    unit().put("high_temperature", 1);
    unit().put("door_left_open", 1);
    run_for(1min);
    const Json since = retained["alarms"].back()["active"][0]["since"];
    events.clear();

    unit().put("door_left_open", 0);
    unit().put("person_in_room", 1);
    unit().put("differential", 3);
    restart_with(parse_memory(serialize(tracker->memory())));
    run_for(1min);
    EXPECT_THAT(event_texts(), ElementsAre("Door left open (Ed) cleared", "Person trapped in room (E8)",
                                           "Differential (r0) changed from 2.0 to 3.0 at the device"));
    EXPECT_EQ(retained["alarms"].back()["active"][0]["since"], since);
}

TEST_F(Published, ADeadDeviceKeepsItsStandingAlarmsAndClaimsNothingElse) {
    start("ecp202");
    run_for(5s);
    rig->plant.set_powered(1, false);
    run_for(10s);
    EXPECT_EQ(retained["alarms"].back()["any"], nullptr);

    rig->plant.set_powered(1, true);
    unit().put("high_temperature", 1);
    run_for(15s);
    rig->plant.set_powered(1, false);
    run_for(10s);
    const std::size_t states = retained["state"].size();
    run_for(5min);
    EXPECT_EQ(retained["alarms"].back()["any"], true);
    EXPECT_EQ(retained["alarms"].back()["high_temperature"], true);
    EXPECT_EQ(retained["alarms"].back()["low_temperature"], nullptr);
    EXPECT_EQ(retained["state"].size(), states);
    EXPECT_THAT(event_texts(), ElementsAre("Offline", "High temperature (EH)", "Back online", "Offline"));
}

TEST_F(Published, ADeviceThatIsDeadAtTheStartLosesItsOldNoAlarm) {
    start("ecp202");
    run_for(5s);
    EXPECT_EQ(retained["alarms"].back()["any"], false);
    rig->plant.set_powered(1, false);
    restart_with(Memory{tracker->memory()});
    run_for(5s);
    EXPECT_EQ(retained["alarms"].back()["any"], nullptr);
    EXPECT_EQ(retained["alarms"].back().at("high_temperature"), nullptr);
}

TEST_F(Published, WhatADeviceMakesOfACommandIsStillTheCommands) {
    start("ecp202");
    run_for(5s);
    rig->fault = [this](const Request& request, const Rig::Delivery& reply) {
        if (writes_to(1, 769)(request)) {
            unit().put("differential", 3);
        }
        return std::vector{reply};
    };
    rig->submit(1, {{"r0", "3.3"}});
    run_for(5s);
    EXPECT_THAT(event_texts(), ElementsAre("Differential (r0) changed from 2.0 to 3.0 by command"));
}

TEST_F(Published, TheAuditTrailTellsCommandsFromTheKeypad) {
    start("nano4ck");
    run_for(5s);
    unit().put("differential", 2.5);
    rig->submit(1, {{"r0", "3"}, {"clock", "2030-01-01T00:00"}, {"light", "on"}});
    run_for(5s);
    rig->drop_replies(1, writes_to(1, 770));
    rig->submit(1, {{"d0", "6"}});
    run_for(10s);
    unit().put("setpoint", 4);
    unit().put("alarm_count", 3);
    run_for(20min);
    EXPECT_THAT(event_texts(), ElementsAre("Differential (r0) changed from 2.0 to 2.5 at the device",
                                           "Differential (r0) changed from 2.5 to 3.0 by command",
                                           "Defrost interval (d0) changed from 4 to 6 by command",
                                           "Setpoint changed from 2.0 to 4.0 at the device"));
    EXPECT_EQ(events[1]["source"], "command");
}

TEST_F(Published, ADocumentGoesOutWhenItChangesAndAtLeastOnceAMinute) {
    start("ecp202");
    run_for(10min);
    for (const char* leaf : {"state", "alarms", "parameters"}) {
        EXPECT_EQ(retained[leaf].size(), 11U) << leaf;
    }
    EXPECT_EQ(retained["info"].size(), 1U);
    unit().put("room_temperature", -18.4);
    run_for(2s + 200ms);
    EXPECT_EQ(retained["state"].back()["room_temperature"], -18.4);
}

TEST_F(Published, InfoFollowsALimitAndWarnsOfAnAlarmThatCannotRing) {
    start("ecp202");
    run_for(5s);
    EXPECT_EQ(warnings(), "[]");
    rig->submit(1, {{"A1", "-45"}, {"A2", "99"}, {"LSE", "-22"}});
    run_for(5s);
    EXPECT_THAT(warnings(), HasSubstr("A1 and A2 are at their extremes"));
    const Json& points = retained["info"].back()["points"];
    EXPECT_EQ((*std::ranges::find(points, "setpoint", [](const Json& point) { return point["key"]; }))["min"], -22.0);
}

TEST_F(Published, InfoWarnsOfAClockMoreThanFiveMinutesOff) {
    start("nano4ck");
    for (const auto& [error, warned] : {std::pair{-4min, false}, {7min, true}, {0min, false}, {-7min, true}}) {
        unit().set_clock(rig->now.local() + error, rig->now.instant);
        run_for(9min);
        rig->submit(1, {{"r0", warned ? "3" : "4"}});
        run_for(1min);
        EXPECT_EQ(warnings().find("clock_wrong") != std::string::npos, warned) << error.count();
    }
}

TEST(LogThrottle, AThousandFailuresGiveAFewLines) {
    LogThrottle throttle;
    std::vector<std::string> lines;
    for (int failure = 0; failure < 1000; ++failure) {
        if (const auto line = throttle.admit("no reply", noon().instant + failure * 1s)) {
            lines.push_back(*line);
        }
    }
    EXPECT_THAT(lines, ElementsAre("no reply", "no reply (and 59 more like it)", "no reply (and 239 more like it)"));
    EXPECT_THAT(throttle.take_overdue(noon().instant + 1000s), IsEmpty());
    EXPECT_THAT(throttle.take_overdue(noon().instant + 1300s), ElementsAre(HasSubstr("no reply (699 time(s)")));
}

}  // namespace
}  // namespace pego::test
