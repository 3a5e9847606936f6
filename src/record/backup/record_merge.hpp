#pragma once

#include <filesystem>

#include "record/journal_reader.hpp"

namespace pego {

// A site with its journal off has none, and neither has an office that only watches. Throws DatabaseError.
bool has_a_journal(const std::filesystem::path& archive);
// From the first reading of the journal in an archive to the end of its last. Throws DatabaseError.
std::optional<Period> extent_of_archive(const std::filesystem::path& archive);

// Whether they are two journals with readings of the same time, as those of two sites are. Throws DatabaseError.
bool was_recorded_side_by_side(const std::filesystem::path& archive, const std::filesystem::path& journal);

// Both add to `journal` the rows that it lacks, and make it if need be. Its readings and its rooms' events stay as they
// are, and a gateway may be running on it. After an interruption they can be done again. They throw DatabaseError.

// The archive must have been checked.
void merge_archive(const std::filesystem::path& archive, const std::filesystem::path& journal);
void merge_journal(const std::filesystem::path& other, const std::filesystem::path& journal);

}  // namespace pego
