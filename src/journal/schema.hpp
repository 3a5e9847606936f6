#pragma once

#include <filesystem>

#include "events/event.hpp"
#include "journal/sqlite.hpp"
#include "journal/summary.hpp"

namespace pego {

inline constexpr int journal_schema_version = 2;

// Creates the file and its folder, or migrates it, if need be. A journal from a newer release is refused and left
// untouched.
Database open_journal_for_writing(const std::filesystem::path& file);

// Works beside a running daemon, and needs no right to write. The file may be of any version so far.
Database open_journal_for_reading(const std::filesystem::path& file);

// From a row of readings or undated_readings.
Summary summary_from(const Statement& row);
// From a row of id, time, device, payload.
Event event_from(const Statement& row);

}  // namespace pego
