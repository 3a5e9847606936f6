#pragma once

#include <ostream>

#include "report/selection.hpp"

namespace pego {

// Spreadsheets in most of Europe expect semicolons and decimal commas.
enum class CsvStyle { comma, semicolon };

// Both stream, so memory does not grow with the period.
void export_readings(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out);
void export_events(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out);

}  // namespace pego
