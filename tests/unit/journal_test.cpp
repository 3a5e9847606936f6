#include "journal/journal.hpp"

#include <fstream>

#include "journal/archive.hpp"
#include "journal/recorder.hpp"
#include "rig.hpp"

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
        Archive{settings.file}.for_each_summary({{}, std::chrono::sys_days{days{100'000}}},
                                                [&](const Series&, const Summary& row) { rows.push_back(row); });
        return rows;
    }

    static std::string contents(const std::filesystem::path& file) {
        std::ifstream stream{file, std::ios::binary};
        return {std::istreambuf_iterator<char>{stream}, {}};
    }

    TemporaryFolder folder;
    JournalSettings settings{.file = folder.path() / "state" / "pego.sqlite3"};
};

TEST_F(JournalFile, AnEventIsOnDiskBeforeItIsHandedOutAndStaysUntilAcknowledged) {
    {
        Journal journal{settings, noon()};
        journal.add(event(1));
        journal.add(event(2));
        journal.remember("freezer", "memory");
        EXPECT_THAT(ids_of(journal.work(noon())), ElementsAre(1, 2));
        EXPECT_THAT(Archive{settings.file}.devices(), ElementsAre("freezer"));
        journal.delivered(1, noon().instant);
        EXPECT_THAT(journal.work(noon() + 1s), IsEmpty());
    }
    Journal reopened{settings, noon()};
    EXPECT_EQ(reopened.recollection().last_event_id, 2);
    EXPECT_EQ(reopened.recollection().memories.at("freezer"), "memory");
    EXPECT_THAT(ids_of(reopened.work(noon())), ElementsAre(2));
}

TEST_F(JournalFile, ALongBacklogComesInOrderAFewAtATimeWithOrWithoutADisk) {
    for (const bool enabled : {true, false}) {
        settings.enabled = enabled;
        Journal journal{settings, noon()};
        for (int id = 1; id <= 1000; ++id) {
            journal.add(event(id));
        }
        std::int64_t last = 0;
        for (auto batch = journal.work(noon()); !batch.empty(); batch = journal.work(noon())) {
            EXPECT_LE(batch.size(), 50U);
            for (const Event& each : batch) {
                ASSERT_EQ(each.id, ++last);
                journal.delivered(each.id, noon().instant);
            }
        }
        EXPECT_EQ(last, 1000);
    }
}

TEST_F(JournalFile, WithoutADiskEventsStillGoOutAndAreSavedOnceItIsBack) {
    const auto obstacle = folder.write("state", "a file where the folder should be");
    Journal journal{settings, noon()};
    journal.add(event(1));
    journal.add(event(2));
    EXPECT_THAT(ids_of(journal.work(noon())), ElementsAre(1, 2));
    EXPECT_THAT(journal.status().error, HasSubstr("folder cannot be made"));
    journal.delivered(1, noon().instant);

    remove(obstacle);
    EXPECT_THAT(journal.work(noon() + 5s), IsEmpty());
    EXPECT_EQ(journal.status().error, "");
    EXPECT_THAT(ids_of(Store{settings.file}.undelivered(0, 10)), ElementsAre(2));
}

TEST_F(JournalFile, AnEventWithALowerIdThanAStoredOneStillGoesOut) {
    Store{settings.file}.write({.events = {event(1000)}});
    Journal journal{settings, noon()};
    EXPECT_THAT(ids_of(journal.work(noon())), ElementsAre(1000));
    journal.add(event(5));
    EXPECT_THAT(ids_of(journal.work(noon())), ElementsAre(5));
}

TEST_F(JournalFile, ADamagedFileIsSetAsideAndNeverDeleted) {
    create_directories(settings.file.parent_path());
    std::set<std::string> kept;
    for (const char filler : {'a', 'b'}) {
        const std::string rubbish(8192, filler);
        folder.write("state/pego.sqlite3", rubbish);
        Journal journal{settings, noon()};
        journal.add(event(1));
        EXPECT_THAT(ids_of(journal.work(noon())), ElementsAre(1));
        EXPECT_EQ(contents(journal.status().set_aside), rubbish);
        kept.insert(journal.status().set_aside);
    }
    EXPECT_EQ(kept.size(), 2U);
}

TEST_F(JournalFile, OneFromANewerReleaseIsLeftUntouched) {
    open_journal_for_writing(settings.file).execute("PRAGMA user_version = 2");
    const std::string before = contents(settings.file);
    {
        Journal journal{settings, noon()};
        journal.add(event(1));
        EXPECT_THAT(ids_of(journal.work(noon() + 1min)), ElementsAre(1));
        EXPECT_THAT(journal.status().error, HasSubstr("newer release"));
    }
    EXPECT_EQ(contents(settings.file), before);
}

TEST_F(JournalFile, RetentionDeletesOldDaysButAClockJumpDoesNot) {
    Store store{settings.file};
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

TEST_F(JournalFile, AnIntervalSplitByARestartIsJoined) {
    Store store{settings.file};
    store.write({.summaries = {reading_at(noon().wall, -18000)}});
    store.write({.summaries = {reading_at(noon().wall, -17000)}});
    const Summary joined = stored_readings().at(0);
    EXPECT_EQ(std::tuple(joined.min, joined.mean, joined.max, joined.samples), std::tuple(-18000, -17500, -17000, 20));
}

TEST(Recorder, SumsUpEachFiveMinutesAndLeavesGapsEmpty) {
    Rig rig{{"ecp202"}};
    rig.unit(1).put("evaporator_probe_excluded", 1);
    Recorder recorder{5min};
    const auto live = [&](double temperature, Duration time) {
        rig.unit(1).put("room_temperature", temperature);
        rig.run_for(time);
        for (const Update& update : std::exchange(rig.updates, {})) {
            if (const auto* reading = std::get_if<Reading>(&update.body); reading && reading->topic == Topic::state) {
                recorder.add("freezer", *reading, 2s, update.at);
            }
        }
    };
    live(-20, 4min);
    live(-10, 1min);
    live(120, 5min);
    rig.plant.set_powered(1, false);
    live(-18, 5min);
    rig.plant.set_powered(1, true);
    live(-18, 1min);

    const auto finished = recorder.take_finished(rig.now.wall);
    ASSERT_EQ(finished.size(), 1U);
    const Summary& first = finished[0].summary;
    EXPECT_EQ(first.start, noon().wall);
    EXPECT_EQ(std::tuple(first.min, first.mean, first.max), std::tuple(-20000, -18000, -10000));
    EXPECT_EQ(std::tuple(first.low_limit, first.high_limit, first.outside_limits), std::tuple(-25000, -12000, 60s));
    EXPECT_EQ(recorder.take_all().at(0).summary.start, noon().wall + 15min);
}

}  // namespace
}  // namespace pego::test
