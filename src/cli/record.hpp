#pragma once

#include <functional>
#include <ostream>

#include "report/selection.hpp"

namespace pego {

// What export and report share.
struct RecordOptions {
    std::string config;
    std::vector<std::string> devices;
    std::string from;
    std::string to;
    std::string output;
};

// Opens the journal and the output for export or report. `default_days` is for --from and --to that are not
// given.
void write_from_record(const RecordOptions& options, DayRange default_days,
                       const std::function<void(const Archive&, const Selection&, std::ostream&)>& write);

}  // namespace pego
