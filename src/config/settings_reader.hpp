#pragma once

#include <filesystem>

#include "config/settings.hpp"

namespace pego {

inline constexpr int settings_format_version = 1;

// Throws InputError with the file, line and cause of every mistake. Opens no port.
Settings read_settings(const std::filesystem::path& path);

}  // namespace pego
