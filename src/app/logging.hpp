#pragma once

#include <string>

namespace pego {

// Sends the log to standard error. A `level` from the command line outranks one from the settings.
void start_logging(const std::string& level);
void use_log_level_from_settings(const std::string& level);

}  // namespace pego
