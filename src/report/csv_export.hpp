#pragma once

#include <ostream>

#include "report/selection.hpp"

namespace pego {

// Spreadsheets in most of Europe expect semicolons and decimal commas.
enum class CsvStyle { comma, semicolon };

// All stream, so memory does not grow with the period.
void export_readings(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out);
// The readings that were taken while the clock was wrong, and have not been dated since.
void export_undated(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out);
void export_events(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out);

}  // namespace pego
