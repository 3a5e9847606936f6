#pragma once

#include <filesystem>

#include "events/event.hpp"
#include "journal/sqlite.hpp"

namespace pego {

inline constexpr int journal_schema_version = 1;

// Creates the file and its folder if need be. A journal from a newer release is refused and left untouched.
Database open_journal_for_writing(const std::filesystem::path& file);

// Works beside a running daemon, and needs no right to write.
Database open_journal_for_reading(const std::filesystem::path& file);

// From a row of id, time, device, payload.
Event event_from(const Statement& row);

}  // namespace pego
