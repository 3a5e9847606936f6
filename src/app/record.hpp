#pragma once

#include <functional>
#include <ostream>

#include "app/subcommands.hpp"
#include "report/selection.hpp"

namespace pego {

// Opens the journal and the output for export or report. `default_days` is for --from and --to that are not
// given.
void write_from_record(const RecordOptions& options, DayRange default_days,
                       const std::function<void(const Archive&, const Selection&, std::ostream&)>& write);

}  // namespace pego
