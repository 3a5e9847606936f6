#include "gateway/journal/journal_queue.hpp"

#include <fstream>

#include "base/toml/text_file.hpp"
#include "record/journal_reader.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

using std::chrono::days;

class JournalFile : public testing::Test {
protected:
    static std::vector<std::int64_t> ids_of(const std::vector<Event>& events) {
        std::vector<std::int64_t> ids;
        std::ranges::transform(events, std::back_inserter(ids), &Event::id);
        return ids;
    }

    static Event event(std::int64_t id) { return {id, noon().wall, "freezer", "{}"}; }

    static SeriesSummary reading_at(WallTime time, Thousandths value = 0) {
        return {{"freezer", "room_temperature", "°C", "Room"},
                {std::chrono::floor<std::chrono::seconds>(time), 300s, 10, value, value, value}};
    }

    std::vector<Summary> stored_readings() const {
        std::vector<Summary> rows;
        JournalReader{settings.file}.for_each_summary({{}, std::chrono::sys_days{days{100'000}}},
                                                      [&](const Series&, const Summary& row) { rows.push_back(row); });
        return rows;
    }

    // A journal with its disk, which here answers at once.
    struct Running {
        explicit Running(const JournalSettings& settings) : journal{settings.enabled}, disk{settings} {}

        std::vector<Event> work(const Now& now) {
            while (const auto job = journal.next_job(calendar, now.instant)) {
                DiskResult result = disk.run(*job);
                stored_state = result.stored_state.value_or(stored_state);
                journal.finish_job(std::move(result), now.instant);
            }
            return journal.take_events(now.instant);
        }
        JournalStatus status() const { return journal.status(noon().instant); }

        Calendar calendar{"boot", noon()};
        JournalQueue journal;
        DiskJobRunner disk;
        StoredState stored_state;
    };

    TemporaryFolder folder;
    JournalSettings settings{.file = folder.path() / "state" / "pego.sqlite3"};
};

TEST_F(JournalFile, AnEventIsOnDiskBeforeItIsHandedOutAndStaysUntilAcknowledged) {
    {
        Running running{settings};
        running.journal.add(event(1));
        running.journal.add(event(2));
        running.journal.remember("freezer", "memory");
        EXPECT_THAT(ids_of(running.work(noon())), ElementsAre(1, 2));
        EXPECT_THAT(JournalReader{settings.file}.devices(), ElementsAre("freezer"));
        running.journal.delivered(1, noon().instant);
        EXPECT_THAT(running.work(noon() + 1s), IsEmpty());
    }
    Running reopened{settings};
    EXPECT_THAT(ids_of(reopened.work(noon())), ElementsAre(2));
    EXPECT_EQ(reopened.stored_state.last_event_id, 2);
    EXPECT_EQ(reopened.stored_state.memories.at("freezer"), "memory");
}

TEST_F(JournalFile, AnAcknowledgementCostsNoCommitAndIsStoredWithTheNextOne) {
    const auto stored = [&](const char* query) { return open_journal_for_reading(settings.file).query_integer(query); };
    Running running{settings};
    running.journal.add(event(1));
    running.work(noon());
    const std::int64_t commits = stored("SELECT commits FROM calendar");
    running.journal.delivered(1, noon().instant);
    running.work(noon() + 1s);
    EXPECT_EQ(stored("SELECT commits FROM calendar"), commits);
    running.journal.add(event(2));
    running.work(noon() + 2s);
    EXPECT_EQ(stored("SELECT delivered FROM events WHERE id = 1"), 1);
}

TEST_F(JournalFile, AnyNumberOfAcknowledgementsOutlastsACrash) {
    constexpr std::int64_t first_id = 1'800'000'000'000'000;
    std::int64_t id = first_id;
    for (const std::size_t count : {most_delivered_in_a_mark, most_delivered_in_a_mark + 1}) {
        {
            Running running{settings};
            for (std::size_t i = 0; i < count; ++i) {
                running.journal.add(event(++id));
            }
            for (const Event& each : running.work(noon())) {
                running.journal.delivered(each.id, noon().instant);
            }
            running.work(noon() + 1s);
        }
        EXPECT_THAT(Running{settings}.work(noon() + 2s), IsEmpty()) << count;
    }
}

TEST_F(JournalFile, ALongBacklogComesInOrderAPartAtATimeWithOrWithoutADisk) {
    for (const bool enabled : {true, false}) {
        settings.enabled = enabled;
        Running running{settings};
        for (int id = 1; id <= 2500; ++id) {
            running.journal.add(event(id));
        }
        std::int64_t last = 0;
        for (auto batch = running.work(noon()); !batch.empty(); batch = running.work(noon())) {
            EXPECT_LE(batch.size(), 1000U);
            for (const Event& each : batch) {
                ASSERT_EQ(each.id, ++last);
                running.journal.delivered(each.id, noon().instant);
            }
        }
        EXPECT_EQ(last, 2500);
    }
}

TEST_F(JournalFile, WithoutADiskEventsStillGoOutAndAreSavedOnceItIsBack) {
    const auto obstacle = folder.write("state", "a file where the folder should be");
    Running running{settings};
    running.journal.add(event(1));
    running.journal.add(event(2));
    EXPECT_THAT(ids_of(running.work(noon())), ElementsAre(1, 2));
    EXPECT_THAT(running.status().error, HasSubstr("folder cannot be made"));
    running.journal.delivered(1, noon().instant);

    remove(obstacle);
    EXPECT_THAT(running.work(noon() + 5s), IsEmpty());
    EXPECT_EQ(running.status().error, "");
    EXPECT_THAT(ids_of(JournalWriter{settings.file}.undelivered(0, 10)), ElementsAre(2));
}

TEST_F(JournalFile, AnEventWithALowerIdThanAStoredOneStillGoesOut) {
    JournalWriter{settings.file}.write({.events = {event(1000)}});
    Running running{settings};
    EXPECT_THAT(ids_of(running.work(noon())), ElementsAre(1000));
    running.journal.add(event(5));
    EXPECT_THAT(ids_of(running.work(noon())), ElementsAre(5));
}

TEST_F(JournalFile, AGarbledEventIsNotPublishedAndHoldsUpNoOther) {
    JournalWriter{settings.file}.write(
        {.events = {{1, noon().wall, "freezer", "{"}, {2, noon().wall, "#", "{}"}, event(3)}});
    EXPECT_THAT(ids_of(Running{settings}.work(noon())), ElementsAre(3));
}

TEST_F(JournalFile, APathThatCannotExistIsOnlyAnError) {
    DiskJobRunner disk{{.file = std::string(5000, 'x') + "/journal"}};
    EXPECT_THAT(disk.run({.recalls = true}).error, Not(IsEmpty()));
}

TEST_F(JournalFile, ADamagedFileIsSetAsideAndNeverDeleted) {
    create_directories(settings.file.parent_path());
    std::set<std::string> kept;
    for (const char filler : {'a', 'b'}) {
        const std::string rubbish(8192, filler);
        folder.write("state/pego.sqlite3", rubbish);
        Running running{settings};
        running.journal.add(event(1));
        EXPECT_THAT(ids_of(running.work(noon())), ElementsAre(1));
        EXPECT_EQ(read_file_bytes(running.status().set_aside), rubbish);
        kept.insert(running.status().set_aside);
    }
    EXPECT_EQ(kept.size(), 2U);
}

TEST_F(JournalFile, OneFromANewerReleaseIsLeftUntouched) {
    open_journal_for_writing(settings.file).execute("PRAGMA user_version = 99");
    const std::string before = read_file_bytes(settings.file);
    {
        Running running{settings};
        running.journal.add(event(1));
        EXPECT_THAT(ids_of(running.work(noon() + 1min)), ElementsAre(1));
        EXPECT_THAT(running.status().error, HasSubstr("newer release"));
    }
    EXPECT_EQ(read_file_bytes(settings.file), before);
}

TEST_F(JournalFile, RetentionDeletesOldDaysButAClockJumpDoesNot) {
    JournalWriter store{settings.file};
    Batch batch{.events = {event(1), event(2), event(3)}, .delivered = {1, 3}};
    for (int day = 0; day < 500; ++day) {
        batch.summaries.push_back(reading_at(noon().wall + days{day}));
    }
    store.write(batch);
    store.prune(400 * 24h, WallTime{});
    EXPECT_EQ(stored_readings().size(), 500U);
    store.prune(400 * 24h, noon().wall + days{499});
    EXPECT_EQ(stored_readings().size(), 401U);
    EXPECT_THAT(ids_of(store.undelivered(0, 10)), ElementsAre(2));

    const WallTime far_ahead = noon().wall + days{5000};
    store.write({.summaries = {reading_at(far_ahead)}});
    store.prune(400 * 24h, far_ahead);
    EXPECT_EQ(stored_readings().size(), 401U);
}

TEST_F(JournalFile, ALongRecordIsDeletedInPiecesThatKeepTheLogSmall) {
    JournalWriter store{settings.file};
    store.write({.summaries = {reading_at(noon().wall)}});
    open_journal_for_writing(settings.file).execute(R"(
        WITH RECURSIVE steps(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM steps WHERE n < 400000)
        INSERT INTO readings (start, series, seconds, samples, min, mean, max, seconds_outside)
        SELECT (SELECT max(start) FROM readings) - 300 * n, 1, 300, 9, 0, 0, 0, 0 FROM steps;
        PRAGMA wal_checkpoint(TRUNCATE))");
    std::uintmax_t largest_log = 0;
    for (bool has_more = true; has_more;) {
        has_more = store.prune(24h, noon().wall);
        largest_log = std::max(largest_log, std::filesystem::file_size(settings.file.string() + "-wal"));
    }
    EXPECT_LT(largest_log, 5'500'000);
    EXPECT_EQ(stored_readings().size(), 288 + 144 + 1);
}

TEST_F(JournalFile, AnIntervalSplitByARestartIsJoinedButAFinishedOneNeverChanges) {
    JournalWriter store{settings.file};
    SeriesSummary first_part = reading_at(noon().wall, -18000);
    first_part.is_unfinished = true;
    store.write({.summaries = {first_part}});
    store.write({.summaries = {reading_at(noon().wall, -17000)}});
    store.write({.summaries = {reading_at(noon().wall, 2000)}});
    const Summary joined = stored_readings().at(0);
    EXPECT_EQ(std::tuple(joined.min, joined.mean, joined.max, joined.samples), std::tuple(-18000, -17500, -17000, 20));
}

TEST_F(JournalFile, AJoinedIntervalKeepsWhatOnlyItsFirstPartKnew) {
    JournalWriter store{settings.file};
    SeriesSummary first_part = reading_at(noon().wall);
    first_part.is_unfinished = true;
    first_part.summary.high_limit = -12000;
    first_part.summary.high_is_site_limit = true;
    first_part.summary.defrost = 40s;
    store.write({.summaries = {first_part}});
    store.write({.summaries = {reading_at(noon().wall)}});
    const Summary joined = stored_readings().at(0);
    EXPECT_TRUE(joined.high_is_site_limit);
    EXPECT_EQ(joined.defrost, 40s);
}

TEST(Recorder, SumsUpEachFiveMinutesAndLeavesGapsEmpty) {
    Site site{{"ecp202"}};
    const auto live = [&](double temperature, Duration time) {
        site.unit(1).put("room_temperature", temperature);
        site.run_for(time);
    };
    live(-20, 4min);
    live(-10, 1min);
    live(120, 5min);
    site.plant.set_powered(1, false);
    live(-18, 5min);
    site.plant.set_powered(1, true);
    live(-18, 1min);

    ASSERT_EQ(site.recorded().size(), 1U);
    const Summary first = site.recorded().front();
    EXPECT_EQ(first.start, noon().wall);
    EXPECT_EQ(std::tuple(first.min, first.mean, first.max), std::tuple(-20000, -18000, -10000));
    EXPECT_EQ(std::tuple(first.low_limit, first.high_limit, first.outside_limits), std::tuple(-25000, -12000, 60s));
    site.stop();
    EXPECT_EQ(site.recorded().at(1).start, noon().wall + 15min);
}

std::chrono::seconds time_outside(const std::vector<Summary>& rows) {
    std::chrono::seconds total{};
    for (const Summary& row : rows) {
        total += row.outside_limits;
    }
    return total;
}

TEST(Recorder, CountsTimeOutOfLimitsHoweverSlowTheLine) {
    Site site{controllers(31)};
    site.settings.buses[0].line.baud = 300;
    site.run_for(30min);
    site.unit(7).put("room_temperature", 5);
    site.run_for(1h);
    site.stop();
    EXPECT_NEAR(to_seconds(time_outside(site.recorded("7"))), 3600, 150);
}

TEST(Recorder, CountsNoTimeWhileTheDeviceIsOfflineOrItsProbeIsBroken) {
    Site site{{"ecp202"}};
    for (const bool is_powered : {false, true}) {
        site.unit(1).put("room_temperature", 5);
        site.run_for(2min);
        site.plant.set_powered(1, is_powered);
        site.unit(1).put("room_temperature", 120);
        site.run_for(20min);
        site.plant.set_powered(1, true);
    }
    site.unit(1).put("room_temperature", -18);
    site.run_for(10min);
    EXPECT_NEAR(to_seconds(time_outside(site.recorded())), 240, 12);
}

TEST(BadDisk, ThatHangsHoldsUpNoEventForMoreThanFiveSecondsAndSaysSo) {
    Site site{{"ecp202"}};
    site.run_for(10s);
    site.disk_state = Site::DiskState::hung;
    site.unit(1).put("person_in_room", 1);
    site.run_for(5s);
    EXPECT_THAT(site.event_texts(), ElementsAre("Person trapped in room (E8)"));
    EXPECT_EQ(site.retained("bridge/stats")["journal"]["error"], "the disk does not answer");
    site.unit(1).put("person_in_room", 0);
    site.run_for(2100ms);
    EXPECT_EQ(site.events.size(), 2U);

    site.disk_state = Site::DiskState::sound;
    site.run_for(2s);
    site.kill();
    site.start();
    site.run_for(15s);
    EXPECT_EQ(site.retained("bridge/stats")["journal"]["ok"], true);
    EXPECT_EQ(site.stored_events(), site.events);
}

TEST(BadDisk, AtTheStartHidesNothingThatChangedMeanwhile) {
    for (const auto state : {Site::DiskState::full, Site::DiskState::hung}) {
        Site site{{"ecp202", "ecp202"}};
        site.unit(1).put("high_temperature", 1);
        site.unit(1).put("door_left_open", 1);
        site.plant.set_powered(2, false);
        site.run_for(1min);
        const Json door_since = site.retained("1/alarms")["active"][1]["since"];
        site.stop();

        site.unit(1).put("high_temperature", 0);
        site.unit(1).put("differential", 3);
        site.plant.set_powered(2, true);
        site.disk_state = state;
        site.start();
        site.run_for(4s);
        site.events.clear();
        site.disk_state = Site::DiskState::sound;
        site.run_for(10s);
        EXPECT_THAT(site.event_texts(),
                    ElementsAre("High temperature (EH) cleared",
                                "Differential (r0) changed from 2.0 to 3.0 at the device", "Back online"));
        EXPECT_EQ(site.retained("1/alarms")["active"][0]["since"], door_since);
        EXPECT_EQ(site.retained("1/alarms")["high_temperature"], false);
    }
}

class LateDisk : public testing::Test {
protected:
    LateDisk() {
        site.settings.buses[0].devices[0].limits = {{.high = -15, .delay = 2min}};
        site.unit(1).put("room_temperature", -5);
        site.unit(1).put("door_left_open", 1);
        site.run_for(3min);
        site.stop();
        site.disk_state = Site::DiskState::hung;
        site.start();
        site.run_for(10s);
    }
    void let_the_disk_answer() {
        site.disk_state = Site::DiskState::sound;
        site.run_for(5s);
    }

    Site site{{"ecp202"}};
};

TEST_F(LateDisk, BringsBackNoLimitAlarmThatHasBeenPublishedAsOff) {
    site.unit(1).put("room_temperature", -20);
    site.run_for(10s);
    ASSERT_EQ(site.retained("1/alarms")["room_temperature_above_limit"], false);
    let_the_disk_answer();
    EXPECT_EQ(site.retained("1/alarms")["room_temperature_above_limit"], false);
    EXPECT_EQ(site.event_texts().back(), "Room temperature above limit cleared");
}

TEST_F(LateDisk, LetsAnAlarmBeAcknowledgedByTheNumberThatItHadMeanwhile) {
    const Json occurrence = site.retained("1/alarms")["active"].at(0)["occurrence"];
    let_the_disk_answer();
    site.send("1/acknowledge", dump({{"occurrence", occurrence}, {"by", "Night shift"}}));
    site.run_for(5s);
    EXPECT_EQ(site.retained("1/alarms")["active"].at(0)["acknowledged"]["by"], "Night shift");
}

}  // namespace
}  // namespace pego::test
