// The record of what each room did.
#include <sstream>

#include "base/text.hpp"
#include "record/report/csv_export.hpp"
#include "rig.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

std::vector<ActivityRow> activities_in(const JournalReader& journal, const std::string& device) {
    std::vector<ActivityRow> rows;
    journal.for_each_activity(
        all_time, [&](const std::string&, const ActivityRow& row) { rows.push_back(row); }, device);
    return rows;
}

class RecordedActivities : public testing::Test {
protected:
    RecordedActivities() {
        site.unit(1).put("room_temperature", -18);
        site.unit(1).switch_to("compressor", false);
    }

    std::vector<DeviceSettings>& rooms() { return site.settings.buses[0].devices; }

    void run_with(const char* key, Duration time) {
        site.unit(1).switch_to(key, true);
        site.run_for(time);
        site.unit(1).switch_to(key, false);
    }

    std::vector<ActivityRow> rows(const std::string& device = "1") {
        return activities_in(JournalReader{site.settings.journal.file, rooms()}, device);
    }

    // Its seconds may each be a poll or two off.
    void expect_total(Activity activity, Duration on, Duration watched, int starts, const std::string& device = "1") {
        ActivityTime sum;
        for (const ActivityRow& row : rows(device)) {
            const ActivityTime time = row.times[activity].value_or(ActivityTime{});
            sum = {sum.on + time.on, sum.watched + time.watched, sum.starts + time.starts};
        }
        EXPECT_NEAR(to_seconds(sum.on), to_seconds(on), 10) << name_of(activity);
        EXPECT_NEAR(to_seconds(sum.watched), to_seconds(watched), 10) << name_of(activity);
        EXPECT_EQ(sum.starts, starts) << name_of(activity);
    }

    std::int64_t undated_rows() const {
        return open_journal_for_reading(site.settings.journal.file)
            .query_integer("SELECT count(*) FROM undated_activities");
    }

    // The cells of each row, and first the headings.
    std::vector<std::vector<std::string>> exported(CsvStyle style = {}) {
        const JournalReader journal{site.settings.journal.file, rooms()};
        std::ostringstream out;
        export_activities(journal, {choose_devices(rooms(), catalog(), journal, {}), all_time}, style, out);
        std::vector<std::vector<std::string>> table;
        std::istringstream lines{out.str()};
        for (std::string line; std::getline(lines, line);) {
            line.back() = ',';
            std::istringstream cells{line};
            table.emplace_back();
            for (std::string cell; std::getline(cells, cell, ',');) {
                table.back().push_back(cell);
            }
        }
        return table;
    }

    Site site{{"ecp202"}};
};

TEST_F(RecordedActivities, HaveEachOnesTimeAndStarts) {
    site.run_for(1min);
    for (const char* key : {"compressor", "door_open", "compressor", "defrost_relay"}) {
        run_with(key, 2min);
        site.run_for(1min);
    }
    run_with("standby", 1min);
    site.run_for(1min);
    site.stop();
    expect_total(Activity::compressor, 4min, 15min, 2);
    expect_total(Activity::door, 2min, 15min, 1);
    expect_total(Activity::defrost, 2min, 15min, 1);
    expect_total(Activity::standby, 1min, 15min, 1);
    EXPECT_EQ(rows().at(1).times[Activity::steam], std::nullopt);
    EXPECT_EQ(std::pair(rows().at(1).start, rows().at(1).length), std::pair(site.recorded().at(1).start, 300s));
}

TEST_F(RecordedActivities, OfAHumidifierAreItsSteamAndNoCompressor) {
    Site humid{{"umidms03-rev18"}};
    for (const bool steams : {false, true, false}) {
        humid.unit(1).switch_to("electrodes", steams);
        humid.run_for(2min);
    }
    const ActivityRow row = activities_in(JournalReader{humid.settings.journal.file}, "1").at(0);
    EXPECT_NEAR(to_seconds(row.times[Activity::steam].value().on), 120, 5);
    EXPECT_EQ(row.times[Activity::steam].value().starts, 1);
    EXPECT_EQ(row.times[Activity::compressor], std::nullopt);
}

TEST_F(RecordedActivities, GoOnWhileEveryProbeIsBroken) {
    site.unit(1).put("room_temperature", 120);
    site.unit(1).put("evaporator_temperature", 120);
    site.run_for(4min);
    run_with("compressor", 7min);
    site.stop();
    EXPECT_THAT(JournalReader{site.settings.journal.file}.series(), IsEmpty());
    expect_total(Activity::compressor, 7min, 11min, 1);
}

TEST_F(RecordedActivities, CountNoTimeAndNoStartOverAnOutage) {
    site.run_for(2min);
    site.plant.set_powered(1, false);
    site.run_for(14min);
    site.plant.set_powered(1, true);
    site.unit(1).switch_to("compressor", true);
    for (int second = 0; site.retained("1/availability") != "online"; ++second) {
        ASSERT_LT(second, 120);
        site.run_for(1s);
    }
    site.run_for(1min);
    site.stop();
    expect_total(Activity::compressor, 1min, 3min + 5s, 0);
    EXPECT_EQ(rows().size(), 2U);
}

TEST_F(RecordedActivities, AreUnknownWhileOnlyTheirRegisterGoesUnanswered) {
    site.unit(1).switch_to("compressor", true);
    for (const bool refuses : {true, false}) {
        site.wire.fault = {};
        site.run_for(4min);
        site.wire.fault = [refuses](const Request& request, const Wire::Delivery& reply) {
            if (!reads_covering(1280)(request)) {
                return Deliveries{reply};
            }
            return refuses ? Deliveries{exception(request, reply, 4)} : Deliveries{};
        };
        site.run_for(6min + 10s);
    }
    std::vector<std::int64_t> minutes_known;
    for (const ActivityRow& row : rows()) {
        if (const std::optional<ActivityTime>& time = row.times[Activity::compressor]) {
            minutes_known.push_back(std::chrono::round<std::chrono::minutes>(row.start - noon().wall) / 1min);
            EXPECT_EQ(time->starts, 0);
            EXPECT_LT(time->watched, 280s);
        }
    }
    EXPECT_THAT(minutes_known, ElementsAre(0, 10));
}

TEST_F(RecordedActivities, CountNoTimeAndNoStartWhileTheGatewayStandsStill) {
    site.run_for(2min);
    site.is_frozen = true;
    site.unit(1).switch_to("compressor", true);
    site.run_for(20min);
    site.is_frozen = false;
    site.run_for(1min);
    site.stop();
    expect_total(Activity::compressor, 1min, 3min, 0);
}

TEST_F(RecordedActivities, AreWholeOnASlowLine) {
    site.settings.journal.interval = 10s;
    site.settings.buses[0].poll_interval = site.settings.buses[0].control_interval = 30s;
    site.run_for(45s);
    run_with("compressor", 2min);
    site.run_for(1min);
    site.stop();
    expect_total(Activity::compressor, 2min, 225s, 1);
}

TEST_F(RecordedActivities, JoinTheTwoPartsOfAnIntervalOverARestart) {
    site.clock_is_synchronised = true;
    site.run_for(30s);
    run_with("compressor", 30s);
    site.run_for(30s);
    site.stop();
    site.run_for(1min);
    site.unit(1).switch_to("compressor", true);
    site.start();
    site.run_for(3min);
    EXPECT_EQ(rows().size(), 1U);
    expect_total(Activity::compressor, 3min, 4min, 1);
    EXPECT_EQ(undated_rows(), 0);
}

TEST_F(RecordedActivities, UnderAWrongClockAreKeptApartAndThenDated) {
    site.run_for(21min);
    const std::vector<ActivityRow> good = rows();
    site.cut_power(2h, -2h - 15min);
    const WallTime booted = site.now.wall;
    site.unit(1).switch_to("compressor", true);
    site.start();
    site.run_for(12min);
    EXPECT_EQ(rows(), good);
    EXPECT_EQ(undated_rows(), 2);

    site.run_for(10min);
    site.clock_error = {};
    site.run_for(8min);
    site.stop();
    EXPECT_EQ(undated_rows(), 0);
    const std::vector<ActivityRow> all = rows();
    ASSERT_GT(all.size(), good.size());
    EXPECT_TRUE(std::equal(good.begin(), good.end(), all.begin()));
    EXPECT_LE(std::chrono::abs(all.at(good.size()).start - booted), 2s);
    expect_total(Activity::compressor, 30min, 50min, 0);
}

TEST_F(RecordedActivities, WaitInMemoryForAFullOrLateDisk) {
    site.disk_state = Site::DiskState::hung;
    site.run_for(1min);
    run_with("compressor", 6min);
    site.disk_state = Site::DiskState::sound;
    site.run_for(1min);
    site.disk_state = Site::DiskState::full;
    run_with("compressor", 8min);
    site.disk_state = Site::DiskState::sound;
    site.run_for(1min);
    site.stop();
    expect_total(Activity::compressor, 14min, 17min, 2);
}

TEST_F(RecordedActivities, FollowARoomThatGetsAnotherNameAndId) {
    site.clock_is_synchronised = true;
    run_with("compressor", 7min);
    site.stop();
    rooms()[0] = {.name = "freezer", .address = 1, .label = "Freezer", .former_names = {"1"}};
    site.start();
    site.run_for(4min);
    EXPECT_EQ(rows("freezer").size(), 2U);
    expect_total(Activity::compressor, 7min, 10min, 0, "freezer");
    EXPECT_THAT(rows("1"), IsEmpty());
}

TEST_F(RecordedActivities, EndWhenARoomIsRemoved) {
    run_with("compressor", 2min);
    rooms().clear();
    site.apply_rooms();
    site.run_for(20min);
    expect_total(Activity::compressor, 2min, 2min, 0);
}

TEST_F(RecordedActivities, ThatNoGatewayCanHaveWrittenAreAGap) {
    site.run_for(21min);
    open_journal_for_writing(site.settings.journal.file)
        .execute("UPDATE activities SET door_seconds = 301 WHERE start = (SELECT max(start) FROM activities)");
    EXPECT_EQ(rows().size(), 3U);
}

TEST_F(RecordedActivities, BeginWithTheMigrationWhichKeepsTheJournalsId) {
    site.run_for(6min);
    site.stop();
    const std::filesystem::path file = site.settings.journal.file;
    const std::string id = inspect_journal(file, false).id;
    open_journal_for_writing(file).execute(R"(
        DROP TABLE activities; DROP TABLE undated_activities; DROP TABLE rooms;
        ALTER TABLE readings DROP COLUMN parts_read; ALTER TABLE readings DROP COLUMN left_limits_in;
        ALTER TABLE undated_readings DROP COLUMN parts_read; ALTER TABLE undated_readings DROP COLUMN left_limits_in;
        PRAGMA user_version = 4)");
    EXPECT_THAT(rows(), IsEmpty());
    site.start();
    run_with("compressor", 2min);
    site.stop();
    EXPECT_EQ(inspect_journal(file, false).id, id);
    EXPECT_TRUE(std::ranges::none_of(site.audit, [](const Json& event) { return event["type"] == "record_lost"; }));
    expect_total(Activity::compressor, 2min, 2min, 0);
}

TEST_F(RecordedActivities, AreExportedWithEmptyCellsForWhatIsNotKnown) {
    site.run_for(6min);
    run_with("compressor", 5min);
    const auto table = exported();
    EXPECT_EQ(join(table.front(), " "),
              "time device label seconds compressor_seconds compressor_starts compressor_watched defrost_seconds "
              "defrost_starts defrost_watched door_seconds door_starts door_watched standby_seconds standby_starts "
              "standby_watched steam_seconds steam_starts steam_watched");
    ASSERT_EQ(table.back().size(), table.front().size());
    EXPECT_EQ(table.back().at(3), "300");
    EXPECT_NEAR(std::stoi(table.back().at(4)), 240, 3);
    EXPECT_EQ(join(std::span{table.back()}.subspan(5), ","), "1,300,0,0,300,0,0,300,0,0,300,,,");
    EXPECT_EQ(exported({.local_times = true}).front().back(), "utc_offset");
}

class StoredActivities : public testing::Test {
protected:
    static RoomActivity running(WallTime start, std::chrono::seconds time, bool is_unfinished = false,
                                const std::string& device = "freezer") {
        RoomActivity activity{
            device, {std::chrono::floor<std::chrono::seconds>(start), 300s}, trusted_era, is_unfinished};
        activity.row.times[Activity::compressor] = {time, time, 1};
        return activity;
    }

    std::vector<ActivityRow> rows(const std::string& device = "") const {
        return activities_in(JournalReader{file}, device);
    }

    TemporaryFolder folder;
    std::filesystem::path file = folder.path() / "pego.sqlite3";
    JournalWriter store{file};
};

TEST_F(StoredActivities, OfAFinishedIntervalNeverChange) {
    store.write({.activities = {running(noon().wall, 100s, true)}});
    store.write({.activities = {running(noon().wall, 50s)}});
    store.write({.activities = {running(noon().wall, 20s)}});
    EXPECT_EQ(rows().at(0).times[Activity::compressor], (ActivityTime{150s, 150s, 2}));
}

TEST_F(StoredActivities, InTwoPartsThatOverlapAreNoLongerThanTheirInterval) {
    store.write({.activities = {running(noon().wall, 200s, true), running(noon().wall, 103s)}});
    EXPECT_EQ(rows().at(0).times[Activity::compressor], (ActivityTime{300s, 300s, 2}));
}

TEST_F(StoredActivities, AreReadForOneRoomOrForAll) {
    store.write({.activities = {running(noon().wall, 10s), running(noon().wall, 20s, false, "dairy"),
                                running(noon().wall + 5min, 30s)}});
    EXPECT_EQ(rows().size(), 3U);
    EXPECT_THAT(rows("dairy"), ElementsAre(running(noon().wall, 20s).row));
    EXPECT_THAT(JournalReader{file}.devices(), ElementsAre("dairy", "freezer"));
}

TEST_F(StoredActivities, AreDeletedByAgeThoughThereAreNoReadingsButNotByAClockJump) {
    using std::chrono::days;
    Batch batch;
    for (int day = 0; day < 500; ++day) {
        batch.activities.push_back(running(noon().wall + days{day}, 10s));
    }
    batch.activities.push_back(running(noon().wall, 10s));
    store.write(batch);
    const auto undated = [&] {
        return open_journal_for_reading(file).query_integer("SELECT count(*) FROM undated_activities");
    };
    ASSERT_EQ(undated(), 1);
    store.prune(400 * 24h, noon().wall + days{5000});
    EXPECT_EQ(rows().size(), 401U);
    EXPECT_EQ(undated(), 0);
}

TEST_F(StoredActivities, AreTheRecordsEndIfNothingIsNewer) {
    store.write({.activities = {running(noon().wall, 10s)}});
    EXPECT_EQ(store.state().record_end, noon().wall);
}

TEST_F(StoredActivities, AreReadThroughInSearchOfDamage) {
    Batch batch;
    for (int interval = 0; interval < 3000; ++interval) {
        batch.activities.push_back(running(noon().wall + interval * 5min, 10s));
    }
    store.write(batch);
    const OldRowsPosition halfway = store.read_old_rows({});
    EXPECT_EQ(halfway.activities, batch.activities.at(1999).row.start.time_since_epoch().count());
    EXPECT_EQ(store.read_old_rows(halfway).activities, 0);
}

}  // namespace
}  // namespace pego::test
