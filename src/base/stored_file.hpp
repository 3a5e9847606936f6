#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>

namespace pego {

// The whole of a small file. Nothing if it does not exist. Throws a file_failure() if it cannot be read.
std::optional<std::string> read_stored(const std::filesystem::path& file);

// "PATH cannot be VERB: CAUSE.", with the fix if one is known.
std::runtime_error file_failure(const std::filesystem::path& path, const char* verb, int error);

}  // namespace pego
