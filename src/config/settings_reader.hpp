#pragma once

#include <filesystem>

#include "config/settings.hpp"

namespace pego {

inline constexpr int settings_format_version = 1;

// Throws InputError with the file, line and cause of every mistake. Opens no port.
Settings read_settings(const std::filesystem::path& path);

// Whether it is certain that the file does not ask for the program of this section. One that cannot be read lacks
// nothing, so that the program starts and says why.
bool lacks_section(const std::filesystem::path& path, std::string_view section);

}  // namespace pego
