#include "record/schema.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "record/occurrence_migration.hpp"

namespace pego {
namespace {

// A later version adds a migration from this text; it never edits it.
constexpr const char* schema_version_1 = R"(
CREATE TABLE events (
    id        INTEGER PRIMARY KEY,
    time      INTEGER NOT NULL,  -- milliseconds since 1970, UTC
    device    TEXT NOT NULL,
    payload   TEXT NOT NULL,     -- as published
    delivered INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX undelivered_events ON events (id) WHERE delivered = 0;

CREATE TABLE memories (
    device TEXT PRIMARY KEY,
    memory TEXT NOT NULL         -- JSON: the standing alarms and the settings last seen
);

CREATE TABLE series (
    id       INTEGER PRIMARY KEY,
    device   TEXT NOT NULL,
    key      TEXT NOT NULL,
    unit     TEXT NOT NULL,
    name     TEXT NOT NULL,
    everyday INTEGER NOT NULL,
    UNIQUE (device, key, unit)
);

-- Ordered by time first, so that an interval's rows land on the same one or two pages.
CREATE TABLE readings (
    start           INTEGER NOT NULL,  -- seconds since 1970, UTC
    series          INTEGER NOT NULL REFERENCES series,
    seconds         INTEGER NOT NULL,
    samples         INTEGER NOT NULL,
    min             INTEGER NOT NULL,  -- this and the next four are thousandths of the unit
    mean            INTEGER NOT NULL,
    max             INTEGER NOT NULL,
    low_limit       INTEGER,
    high_limit      INTEGER,
    seconds_outside INTEGER NOT NULL,
    PRIMARY KEY (start, series)
) WITHOUT ROWID;

PRAGMA user_version = 1;
)";

// An era is a stretch of time under a clock that was not known to be right; 0 is none. See model/rules/calendar.hpp.
constexpr const char* migration_to_version_2 = R"(
ALTER TABLE events ADD COLUMN era INTEGER NOT NULL DEFAULT 0;
ALTER TABLE readings ADD COLUMN era INTEGER NOT NULL DEFAULT 0;
ALTER TABLE readings ADD COLUMN unfinished INTEGER NOT NULL DEFAULT 0;
UPDATE readings SET unfinished = 1 WHERE start = (SELECT max(start) FROM readings);

-- Readings that have no place in the record, because the clock was wrong. They move there once it is set.
CREATE TABLE undated_readings (
    start           INTEGER NOT NULL,  -- by that clock
    series          INTEGER NOT NULL REFERENCES series,
    seconds         INTEGER NOT NULL,
    samples         INTEGER NOT NULL,
    min             INTEGER NOT NULL,
    mean            INTEGER NOT NULL,
    max             INTEGER NOT NULL,
    low_limit       INTEGER,
    high_limit      INTEGER,
    seconds_outside INTEGER NOT NULL,
    era             INTEGER NOT NULL,
    unfinished      INTEGER NOT NULL,
    not_before      INTEGER NOT NULL   -- the record's end when they were taken
);

CREATE TABLE calendar (
    id    INTEGER PRIMARY KEY CHECK (id = 1),
    state TEXT NOT NULL                -- JSON: the record's end, and the eras that may yet be put right
);

PRAGMA user_version = 2;
)";

constexpr const char* migration_to_version_3 = R"(
-- site_limits is 1 if low_limit is the site's own, and 2 more if high_limit is.
ALTER TABLE readings ADD COLUMN site_limits INTEGER NOT NULL DEFAULT 0;
ALTER TABLE readings ADD COLUMN seconds_defrost INTEGER;
ALTER TABLE readings ADD COLUMN seconds_standby INTEGER;
ALTER TABLE readings ADD COLUMN seconds_door_open INTEGER;
ALTER TABLE undated_readings ADD COLUMN site_limits INTEGER NOT NULL DEFAULT 0;
ALTER TABLE undated_readings ADD COLUMN seconds_defrost INTEGER;
ALTER TABLE undated_readings ADD COLUMN seconds_standby INTEGER;
ALTER TABLE undated_readings ADD COLUMN seconds_door_open INTEGER;

-- So that an alarm which an earlier release saw is not told again from a controller's own log.
UPDATE memories SET memory = json_set(memory, '$.log', json_object('last_raised', json(seen.times)))
FROM (SELECT device, json_group_object(key, time) AS times
      FROM (SELECT device, json_extract(payload, '$.key') AS key, max(time) AS time FROM events
            WHERE CASE WHEN json_valid(payload) THEN json_extract(payload, '$.type') = 'alarm_raised' END
            GROUP BY device, key)
      WHERE key IS NOT NULL GROUP BY device) AS seen
WHERE memories.device = seen.device AND json_valid(memory);

PRAGMA user_version = 3;
)";

// Every commit rewrites the calendar's row, so the count costs no page of its own there. See also
// number_remembered_alarms(). From this version on, `device` is a room's id, or "bridge" for the gateway itself.
constexpr const char* migration_to_version_4 = R"(
ALTER TABLE calendar ADD COLUMN journal_id TEXT NOT NULL DEFAULT '';
ALTER TABLE calendar ADD COLUMN commits INTEGER NOT NULL DEFAULT 0;

PRAGMA user_version = 4;
)";

// It only adds empty tables, so it takes no time and no room, however large the file. See record/activity_rows.hpp.
constexpr const char* migration_to_version_5 = R"(
CREATE TABLE rooms (
    id     INTEGER PRIMARY KEY,
    device TEXT NOT NULL UNIQUE
);

-- Of each activity: the seconds for which it was on, its starts, and the seconds for which it was unknown. SQLite
-- stores a 0 in no bytes, which is why it is not the time watched. All three are null if it was never known.
CREATE TABLE activities (
    start   INTEGER NOT NULL,  -- seconds since 1970, UTC
    room    INTEGER NOT NULL REFERENCES rooms,
    seconds INTEGER NOT NULL,
    compressor_seconds INTEGER, compressor_starts INTEGER, compressor_unknown INTEGER,
    defrost_seconds    INTEGER, defrost_starts    INTEGER, defrost_unknown    INTEGER,
    door_seconds       INTEGER, door_starts       INTEGER, door_unknown       INTEGER,
    standby_seconds    INTEGER, standby_starts    INTEGER, standby_unknown    INTEGER,
    steam_seconds      INTEGER, steam_starts      INTEGER, steam_unknown      INTEGER,
    era        INTEGER NOT NULL,
    unfinished INTEGER NOT NULL,
    PRIMARY KEY (start, room)
) WITHOUT ROWID;

CREATE TABLE undated_activities (
    start   INTEGER NOT NULL,  -- by the wrong clock
    room    INTEGER NOT NULL REFERENCES rooms,
    seconds INTEGER NOT NULL,
    compressor_seconds INTEGER, compressor_starts INTEGER, compressor_unknown INTEGER,
    defrost_seconds    INTEGER, defrost_starts    INTEGER, defrost_unknown    INTEGER,
    door_seconds       INTEGER, door_starts       INTEGER, door_unknown       INTEGER,
    standby_seconds    INTEGER, standby_starts    INTEGER, standby_unknown    INTEGER,
    steam_seconds      INTEGER, steam_starts      INTEGER, steam_unknown      INTEGER,
    era        INTEGER NOT NULL,
    unfinished INTEGER NOT NULL,
    not_before INTEGER NOT NULL
);

PRAGMA user_version = 5;
)";

// Both are null in all but a few rows, which costs a byte each.
constexpr const char* migration_to_version_6 = R"(
-- If the series had a reading only for a part of the interval: from which second to which, as in '0-130 250-300'.
ALTER TABLE readings ADD COLUMN parts_read TEXT;
-- If it left its limits: 1 if that was in a defrost, plus 2 in stand-by, plus 4 with the door open.
ALTER TABLE readings ADD COLUMN left_limits_in INTEGER;
ALTER TABLE undated_readings ADD COLUMN parts_read TEXT;
ALTER TABLE undated_readings ADD COLUMN left_limits_in INTEGER;

PRAGMA user_version = 6;
)";

constexpr const char* give_an_id = R"(
INSERT OR IGNORE INTO calendar (id, state) VALUES (1, '');
UPDATE calendar SET journal_id = lower(hex(randomblob(8)));
)";

// The product of two such numbers, as in a weighted mean, still fits.
constexpr std::int64_t largest_stored = 1'000'000'000;

std::int64_t checked_version(const Database& database) {
    const std::int64_t version = database.query_integer("PRAGMA user_version");
    if (version > journal_schema_version) {
        throw DatabaseError{
            DatabaseError::Kind::other,
            fmt::format("it is from a newer release (version {}, not {}) and is left untouched. Upgrade "
                        "pego2mqtt, or set another [journal] directory",
                        version, journal_schema_version)};
    }
    // The version is asked for again with the count, since the gateway may have created its tables meanwhile.
    if (version < 1 &&
        database.query_integer("SELECT count(*) FROM sqlite_schema, pragma_user_version WHERE user_version < 1") > 0) {
        throw DatabaseError{DatabaseError::Kind::damaged, "it is a database, but not a journal"};
    }
    return version;
}

void migrate(Database& database) {
    constexpr std::array<const char*, journal_schema_version> steps{schema_version_1,       migration_to_version_2,
                                                                    migration_to_version_3, migration_to_version_4,
                                                                    migration_to_version_5, migration_to_version_6};
    const std::int64_t from = database.query_integer("PRAGMA user_version");
    for (auto step = from; step < journal_schema_version; ++step) {
        database.execute(steps.at(static_cast<std::size_t>(step)));
    }
    // A journal that has an id keeps it: with another it would pass for a stranger in its own place.
    if (from < 4) {
        number_remembered_alarms(database);
        database.execute(give_an_id);
    }
}

}  // namespace

std::int64_t commits_in(const Database& database) {
    return std::clamp<std::int64_t>(database.query_integer("SELECT commits FROM calendar"), 0, largest_event_id);
}

JournalState state_of(const Database& database) {
    JournalState state{.version = checked_version(database)};
    if (state.version < 1) {
        return state;
    }
    if (state.version >= 4) {
        Statement row = database.prepare("SELECT journal_id FROM calendar WHERE length(CAST(journal_id AS BLOB)) = 16");
        state.id = row.step() ? row.text(0) : "";
        state.commits = commits_in(database);
    }
    Statement newest = database.prepare(fmt::format(
        R"(
        SELECT max(ifnull((SELECT max(start) * 1000 FROM readings WHERE start BETWEEN 0 AND ?1), 0), ifnull({}, 0),
                   ifnull((SELECT time FROM events WHERE time BETWEEN 0 AND ?1 * 1000 ORDER BY id DESC LIMIT 1), 0)))",
        state.version < first_version_with_activities
            ? "NULL"
            : "(SELECT max(start) * 1000 FROM activities WHERE start BETWEEN 0 AND ?1)"));
    if (newest.with(latest_second).step() && newest.integer(0) > 0) {
        state.record_end = WallTime{std::chrono::milliseconds{newest.integer(0)}};
    }
    return state;
}

JournalState inspect_journal(const std::filesystem::path& file, bool checks_every_page) {
    Database database{file.string(), Database::Access::read_write};
    database.set_tidy_on_close(false);
    JournalState state = state_of(database);
    // SQLite fills a last page that is cut short with zeros. A checkpoint that met a full disk leaves one too, but
    // then the WAL has the page.
    std::error_code error;
    const std::int64_t page_size = database.query_integer("PRAGMA page_size");
    const bool is_cut = page_size > 0 && file_size(file, error) % page_size != 0 && !error;
    if (const auto wal_size = file_size(wal_file_of(file), error); is_cut && (error || wal_size == 0)) {
        throw DatabaseError{DatabaseError::Kind::damaged, "its end is cut off"};
    }
    if (checks_every_page || is_cut) {
        if (Statement verdict = database.prepare("PRAGMA quick_check(1)"); verdict.step() && verdict.text(0) != "ok") {
            throw DatabaseError{DatabaseError::Kind::damaged, "some of its pages are malformed"};
        }
    }
    return state;
}

std::optional<JournalState> state_without_wal(const std::filesystem::path& file) {
    try {
        return state_of(Database{file.string(), Database::Access::frozen});
    } catch (const DatabaseError&) {
        return std::nullopt;
    }
}

Database open_journal_for_writing(const std::filesystem::path& file) {
    std::error_code error;
    create_directories(file.parent_path(), error);
    if (error) {
        throw DatabaseError{DatabaseError::Kind::other, "its folder cannot be made: " + error.message()};
    }
    Database database{file.string(), Database::Access::read_write};
    database.set_tidy_on_close(false);
    const std::int64_t version = checked_version(database);
    database.set_tidy_on_close(true);
    // WAL lets a report read while we write; FULL makes a commit survive a power cut.
    database.execute(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -512;"
        "PRAGMA journal_size_limit = 4194304");
    if (version < journal_schema_version) {
        database.transaction([&] { migrate(database); });
    }
    if (state_of(database).id.empty()) {
        database.transaction([&] { database.execute(give_an_id); });
    }
    return database;
}

Database open_journal_for_reading(const std::filesystem::path& file) {
    const auto open = [&](Database::Access access) {
        Database database{file.string(), access};
        checked_version(database);
        return database;
    };
    try {
        return open(Database::Access::read_only);
    } catch (const DatabaseError&) {
        // With the daemon stopped there is no log file, and a reader may lack the right to create one.
        std::error_code unknown;
        if (exists(wal_file_of(file), unknown)) {
            throw;
        }
        return open(Database::Access::frozen);
    }
}

Database empty_journal() {
    Database database{":memory:", Database::Access::read_write};
    migrate(database);
    return database;
}

std::string summary_columns(std::int64_t version) {
    return fmt::format(
        "start, series, seconds, samples, min, mean, max, low_limit, high_limit, seconds_outside, {}, {}",
        version < 3 ? "0, NULL, NULL, NULL" : "site_limits, seconds_defrost, seconds_standby, seconds_door_open",
        version < 6 ? "NULL, NULL" : "parts_read, left_limits_in");
}

std::optional<Summary> summary_from(const Statement& row) {
    using std::chrono::seconds;
    bool is_plausible = true;
    const auto number = [&](int column, std::int64_t least = -largest_stored, std::int64_t most = largest_stored) {
        const auto found = row.integer_between(column, least, most);
        is_plausible = is_plausible && found.has_value();
        return found.value_or(0);
    };
    const auto number_or_null = [&](int column) {
        const auto found = row.integer_between(column, -largest_stored, largest_stored);
        is_plausible = is_plausible && (found.has_value() || row.is_null(column));
        return found;
    };
    const auto time_in = [&](int column) {
        const auto count = number_or_null(column);
        return count ? std::optional{seconds{*count}} : std::nullopt;
    };
    const seconds length{number(2, 0, 86400)};
    const std::int64_t site_limits = row.integer(10);
    const auto bits = row.optional_integer(15);
    Summary summary{
        std::chrono::sys_seconds{seconds{number(0, 0, latest_second)}},
        length,
        number(3, 0),
        number(4),
        number(5),
        number(6),
        number_or_null(7),
        number_or_null(8),
        seconds{number(9)},
        (site_limits & 1) != 0,
        (site_limits & 2) != 0,
        time_in(11),
        time_in(12),
        time_in(13),
        parts_in(row.text(14), length),
        bits ? std::optional<Circumstances>{{(*bits & 1) != 0, (*bits & 2) != 0, (*bits & 4) != 0}} : std::nullopt};
    return is_plausible && summary.min <= summary.max ? std::optional{std::move(summary)} : std::nullopt;
}

std::optional<std::int64_t> bits_of(const std::optional<Circumstances>& then) {
    if (!then) {
        return std::nullopt;
    }
    return (then->defrost ? 1 : 0) + (then->standby ? 2 : 0) + (then->door_open ? 4 : 0);
}

Event event_from(const Statement& row) {
    const std::chrono::milliseconds time{std::clamp<std::int64_t>(row.integer(1), 0, latest_second * 1000)};
    return {row.integer(0), WallTime{time}, row.text(2), row.text(3)};
}

}  // namespace pego
