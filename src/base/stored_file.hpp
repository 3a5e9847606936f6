#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>

namespace pego {

// Says "PATH cannot be VERB: CAUSE.", with the fix for a person at a terminal if one is known.
class FileFailure : public std::runtime_error {
public:
    FileFailure(const std::filesystem::path& path, const char* verb, int cause);

    // An errno.
    int cause() const { return cause_; }

private:
    int cause_;
};

// The whole of a small file. Nothing if it does not exist. Throws FileFailure.
std::optional<std::string> read_stored(const std::filesystem::path& file);

}  // namespace pego
