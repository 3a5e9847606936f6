#include "app/logging.hpp"

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "support/environment.hpp"

namespace pego {
namespace {

bool level_is_fixed = false;

}  // namespace

void start_logging(const std::string& level) {
    spdlog::set_default_logger(spdlog::stderr_color_mt("pego2mqtt"));
    // systemd's journal adds the time itself.
    spdlog::set_pattern(environment("JOURNAL_STREAM").empty() ? "%Y-%m-%d %H:%M:%S.%e %^%l%$: %v" : "%l: %v");
    level_is_fixed = !level.empty();
    spdlog::set_level(level.empty() ? spdlog::level::info : spdlog::level::from_str(level));
}

void use_log_level_from_settings(const std::string& level) {
    if (!level_is_fixed) {
        spdlog::set_level(spdlog::level::from_str(level));
    }
}

}  // namespace pego
