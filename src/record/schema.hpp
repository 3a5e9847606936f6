#pragma once

#include <filesystem>

#include "record/event.hpp"
#include "record/sqlite.hpp"
#include "record/summary.hpp"

namespace pego {

inline constexpr int journal_schema_version = 6;
inline constexpr int first_version_with_activities = 5;
// The year 2200, in seconds. Two times up to here can be subtracted without overflowing a count of nanoseconds.
inline constexpr std::int64_t latest_second = 7'258'118'400;
// An id is a time in microseconds, and JSON keeps it exact up to here. A row with a larger one is damaged.
inline constexpr std::int64_t largest_event_id = 8'000'000'000'000'000;

// Which journal a file is, and how far it has got.
struct JournalState {
    std::int64_t version = 0;  // 0 for an empty database
    std::string id;            // empty before format 4
    std::int64_t commits = 0;
    std::optional<WallTime> record_end;  // the time of its newest reading, activity or event
};

// The small file beside a journal, in which the gateway notes how far that has got.
inline std::filesystem::path mark_file_of(const std::filesystem::path& journal) {
    return journal.string() + "-mark";
}

// SQLite's write-ahead log.
inline std::filesystem::path wal_file_of(const std::filesystem::path& journal) {
    return journal.string() + "-wal";
}

JournalState state_of(const Database& database);
std::int64_t commits_in(const Database& database);
// Changes neither the file nor its WAL. With `checks_every_page` it takes as long as reading the whole file.
JournalState inspect_journal(const std::filesystem::path& file, bool checks_every_page);
// Of the main file alone. Nothing if that cannot be read without its WAL.
std::optional<JournalState> state_without_wal(const std::filesystem::path& file);

// Creates the file and its folder, or migrates it, if need be. A journal from a newer release is refused and left
// untouched.
Database open_journal_for_writing(const std::filesystem::path& file);

// Works beside a running daemon, and needs no right to write. The file may be of any version so far.
Database open_journal_for_reading(const std::filesystem::path& file);
// In memory, with every table and no rows.
Database empty_journal();

// The columns of readings or undated_readings that summary_from() takes, as far as a file of this version has them.
// `series` is the second; a query may add more from `columns_of_a_summary` on.
std::string summary_columns(std::int64_t version = journal_schema_version);
inline constexpr int columns_of_a_summary = 16;
// Nothing for a row that no gateway can have written, so that damage shows as a gap and not as a temperature.
std::optional<Summary> summary_from(const Statement& row);
// For the column left_limits_in.
std::optional<std::int64_t> bits_of(const std::optional<Circumstances>& then);
// From a row of id, time, device, payload.
Event event_from(const Statement& row);

}  // namespace pego
