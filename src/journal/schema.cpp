#include "journal/schema.hpp"

#include <fmt/format.h>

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

std::int64_t checked_version(const Database& database) {
    const std::int64_t version = database.query_integer("PRAGMA user_version");
    if (version > journal_schema_version) {
        throw DatabaseError{
            DatabaseError::Kind::other,
            fmt::format("it is from a newer release (version {}, not {}) and is left untouched. Upgrade "
                        "pego2mqtt, or set another [journal] directory",
                        version, journal_schema_version)};
    }
    if (version < 1 && database.query_integer("SELECT count(*) FROM sqlite_schema") > 0) {
        throw DatabaseError{DatabaseError::Kind::damaged, "it is a database, but not a journal"};
    }
    return version;
}

}  // namespace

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
    if (version < 1) {
        database.transaction([&] { database.execute(schema_version_1); });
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
        if (exists(std::filesystem::path{file.string() + "-wal"}, unknown)) {
            throw;
        }
        return open(Database::Access::frozen);
    }
}

Event event_from(const Statement& row) {
    return {row.integer(0), WallTime{std::chrono::milliseconds{row.integer(1)}}, row.text(2), row.text(3)};
}

}  // namespace pego
