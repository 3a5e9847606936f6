#include <fstream>
#include <thread>

#include "gateway/journal/disk_job.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

namespace fs = std::filesystem;

// A gateway that has stored some notes, and what can befall its files.
class LostRecord : public testing::Test {
protected:
    LostRecord() {
        site.settings.buses[0].poll_interval = site.settings.buses[0].control_interval = 8s;
        site.run_for(20s);
        take_notes(3);
    }

    void take_notes(int count) {
        for (; count > 0; --count) {
            site.send("1/note", "Note " + std::to_string(++notes));
            site.run_for(1s);
        }
    }

    // Site::kill() closes the database in good order. After a real kill the WAL is still there.
    void crash() {
        const TemporaryFolder copy;
        fs::copy(file.parent_path(), copy.path());
        site.kill();
        fs::copy(copy.path(), file.parent_path(), fs::copy_options::recursive | fs::copy_options::overwrite_existing);
    }

    void run_on() {
        if (!site.is_running()) {
            site.start();
        }
        site.run_for(20s);
    }

    void restart() {
        site.stop();
        run_on();
    }

    // Leaves a gateway running whose journal has more than the copy that is returned.
    fs::path older_copy() {
        site.stop();
        fs::copy_file(file, elsewhere.path() / "older");
        run_on();
        take_notes(2);
        restart();
        return elsewhere.path() / "older";
    }

    // A file's time of change moves only with the kernel's tick.
    static void let_a_tick_pass() { std::this_thread::sleep_for(20ms); }

    static void overwrite(const fs::path& path, std::uintmax_t offset, std::size_t count) {
        let_a_tick_pass();
        std::fstream{path, std::ios::in | std::ios::out | std::ios::binary}.seekp(static_cast<std::streamoff>(offset))
            << std::string(count, 'x');
    }

    std::vector<Json> losses() const {
        std::map<std::int64_t, Json> by_id;
        for (const Json& event : site.audit) {
            if (event["type"] == "record_lost") {
                by_id[event["id"].get<std::int64_t>()] = event;
            }
        }
        std::vector<Json> all;
        std::ranges::transform(by_id, std::back_inserter(all), [](const auto& each) { return each.second; });
        return all;
    }

    // Expects exactly one loss, also after another start, and returns it.
    Json the_one_loss() {
        run_on();
        EXPECT_EQ(losses().size(), 1U);
        restart();
        EXPECT_EQ(losses().size(), 1U);
        EXPECT_EQ(site.retained("bridge/stats")["journal"]["ok"], true);
        return losses().at(0);
    }

    static std::int64_t notes_in(const fs::path& journal) {
        return open_journal_for_reading(journal).query_integer(
            "SELECT count(*) FROM events WHERE payload LIKE '%\"Note %'");
    }

    Site site{{"ecp202"}};
    const fs::path file = site.settings.journal.file;
    const fs::path wal = file.string() + "-wal";
    const fs::path mark = file.string() + "-mark";
    TemporaryFolder elsewhere;
    int notes = 0;
};

// The parameter: whether the gateway runs meanwhile.
class LostRecordEitherWay : public LostRecord, public testing::WithParamInterface<bool> {
protected:
    void stop_unless_running() {
        if (!GetParam()) {
            site.stop();
        }
        let_a_tick_pass();
    }
};
INSTANTIATE_TEST_SUITE_P(Running, LostRecordEitherWay, testing::Bool());

TEST_P(LostRecordEitherWay, AnOverwrittenHeaderIsToldAndTheFileKept) {
    restart();
    stop_unless_running();
    const auto size = fs::file_size(file);
    overwrite(file, 0, 100);
    const Json loss = the_one_loss();
    EXPECT_EQ(loss["reason"], "damaged");
    EXPECT_EQ(fs::file_size(loss["kept_as"].get<std::string>()), size);
}

TEST_P(LostRecordEitherWay, AFileCutToNothingIsTold) {
    restart();
    stop_unless_running();
    fs::resize_file(file, 0);
    const Json loss = the_one_loss();
    EXPECT_EQ(loss["reason"], "emptied");
    EXPECT_EQ(loss["since"], nullptr);
}

TEST_P(LostRecordEitherWay, AFileCutShortIsTold) {
    restart();
    stop_unless_running();
    fs::resize_file(file, 8192);
    EXPECT_EQ(the_one_loss()["reason"], "damaged");
}

TEST_P(LostRecordEitherWay, AVanishedFileIsTold) {
    stop_unless_running();
    fs::remove(file);
    EXPECT_EQ(the_one_loss()["reason"], "vanished");
}

TEST_P(LostRecordEitherWay, AnOlderCopyIsToldAndUsed) {
    const fs::path older = older_copy();
    stop_unless_running();
    fs::copy_file(older, file, fs::copy_options::overwrite_existing);
    const Json loss = the_one_loss();
    EXPECT_EQ(loss["reason"], "rolled_back");
    EXPECT_NE(loss["since"], nullptr);
    EXPECT_EQ(notes_in(file), 3);
}

TEST_P(LostRecordEitherWay, AnotherJournalIsToldThoughItHasMoreCommits) {
    const fs::path other = elsewhere.path() / "other";
    JournalWriter{other}.write({}, 5000);
    restart();
    stop_unless_running();
    fs::rename(other, file);
    EXPECT_EQ(the_one_loss()["reason"], "vanished");
}

TEST_P(LostRecordEitherWay, BadBytesInTheWalAreToldAndItsGoodPartUsed) {
    restart();
    const auto good_size = fs::file_size(wal);
    take_notes(20);
    if (!GetParam()) {
        crash();
    }
    const auto size = fs::file_size(wal);
    overwrite(wal, good_size + 100, 16);
    const Json loss = the_one_loss();
    EXPECT_EQ(loss["reason"], "rolled_back");
    EXPECT_EQ(fs::file_size(loss["kept_as"].get<std::string>()), size);
    EXPECT_EQ(notes_in(file), 3);
}

TEST_F(LostRecord, AFileThatLacksItsLastBytesIsTold) {
    site.stop();
    fs::resize_file(file, fs::file_size(file) - 10);
    EXPECT_EQ(the_one_loss()["reason"], "damaged");
}

TEST_F(LostRecord, AWalThatVanishedAfterACrashIsTold) {
    restart();
    take_notes(2);
    crash();
    fs::remove(wal);
    EXPECT_EQ(the_one_loss()["reason"], "rolled_back");
}

TEST_F(LostRecord, AWalThatVanishesUnderARunningGatewayLosesNothing) {
    fs::remove(wal);
    take_notes(1);
    crash();
    run_on();
    EXPECT_EQ(notes_in(file), 4);
    EXPECT_THAT(losses(), IsEmpty());
}

TEST_F(LostRecord, AFolderThatVanishesUnderARunningGatewayIsTold) {
    fs::remove_all(file.parent_path());
    EXPECT_EQ(the_one_loss()["reason"], "vanished");
}

TEST_F(LostRecord, AFileThatVanishesUnderARunningGatewayIsKeptWhole) {
    fs::remove(file);
    EXPECT_EQ(notes_in(the_one_loss()["kept_as"].get<std::string>()), 3);
}

TEST_F(LostRecord, AStandingAlarmIsNotRaisedAgainAfterALossWhileRunning) {
    site.unit(1).switch_to("high_temperature", true);
    run_on();
    fs::remove(file);
    the_one_loss();
    EXPECT_EQ(std::ranges::count(site.event_texts(), "High temperature (EH)"), 1);
}

TEST_F(LostRecord, DamageInOldPagesIsFoundAcrossRestarts) {
    site.stop();
    std::uintmax_t offset = 0;
    {
        Database database = open_journal_for_writing(file);
        database.execute(R"(
            WITH RECURSIVE times(start) AS (SELECT 1 UNION ALL SELECT start + 1 FROM times WHERE start < 20000)
            INSERT INTO readings (start, series, seconds, samples, min, mean, max, seconds_outside)
            SELECT start, 1, 1, 1, 0, 0, 0, 0 FROM times)");
        offset = 4096 * static_cast<std::uintmax_t>(database.query_integer("PRAGMA page_count") * 3 / 4);
    }
    overwrite(file, offset, 4096);
    run_on();
    ASSERT_THAT(losses(), IsEmpty());
    site.run_for(5min);
    restart();
    site.run_for(10min);
    EXPECT_EQ(the_one_loss()["reason"], "damaged");
}

TEST_F(LostRecord, ACrashBeforeItsEventIsStoredDoesNotHideIt) {
    site.stop();
    overwrite(file, 0, 100);
    const auto noticed = DiskJobRunner{site.settings.journal}.run({.now = site.now.wall, .recalls = true}).loss;
    EXPECT_EQ(the_one_loss()["kept_as"], noticed.value().kept_as);
}

TEST_F(LostRecord, ACrashJustAfterItsEventIsStoredDoesNotRepeatIt) {
    site.stop();
    fs::remove(file);
    ASSERT_TRUE(DiskJobRunner{site.settings.journal}.run({.now = site.now.wall, .recalls = true}).loss);
    fs::copy_file(mark, elsewhere.path() / "mark");
    run_on();
    crash();
    fs::rename(elsewhere.path() / "mark", mark);
    EXPECT_EQ(the_one_loss()["reason"], "vanished");
}

TEST_F(LostRecord, NoneIsToldAfterCrashesOrAFullDisk) {
    for (const auto state : {Site::DiskState::sound, Site::DiskState::full, Site::DiskState::sound}) {
        site.disk_state = state;
        take_notes(1);
        crash();
        run_on();
    }
    EXPECT_THAT(losses(), IsEmpty());
}

TEST_F(LostRecord, NoneIsToldWhenAPowerCutLeavesTheMarkBehind) {
    fs::copy_file(mark, elsewhere.path() / "mark");
    take_notes(2);
    crash();
    fs::rename(elsewhere.path() / "mark", mark);
    run_on();
    EXPECT_THAT(losses(), IsEmpty());
}

TEST_F(LostRecord, NoneIsToldForAGarbledMark) {
    site.stop();
    std::string line;
    std::getline(std::ifstream{mark}, line);
    overwrite(mark, line.find(read_mark(file).journal_id), 1);
    run_on();
    EXPECT_THAT(losses(), IsEmpty());
}

TEST_F(LostRecord, NoneIsToldWhenAnotherProgramWritesToTheJournal) {
    let_a_tick_pass();
    open_journal_for_writing(file).execute("UPDATE events SET delivered = 1; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
    take_notes(1);
    restart();
    EXPECT_THAT(losses(), IsEmpty());
    EXPECT_EQ(notes_in(file), 4);
}

TEST(JournalIds, DifferForEachJournalAndOutliveARestart) {
    const TemporaryFolder folder;
    const auto start = [&](const char* name) {
        DiskJobRunner disk{{.file = folder.path() / name}};
        const StoredState stored = disk.run({.recalls = true}).stored_state.value();
        disk.run({.batch = std::make_shared<const Batch>()});
        return std::pair{stored.journal_id, stored.is_new};
    };
    const auto first = start("one");
    EXPECT_TRUE(first.second);
    EXPECT_EQ(start("one"), std::pair(first.first, false));
    EXPECT_NE(start("other").first, first.first);
}

}  // namespace
}  // namespace pego::test
