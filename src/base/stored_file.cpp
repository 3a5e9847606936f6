#include "base/stored_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "base/descriptor.hpp"

namespace pego {

FileFailure::FileFailure(const std::filesystem::path& path, const char* verb, int cause)
    : std::runtime_error{fmt::format("{} cannot be {}: {}.{}", path.string(), verb, system_message(cause),
                                     cause == EACCES ? " Run this with sudo." : "")},
      cause_{cause} {}

std::optional<std::string> read_stored(const std::filesystem::path& file) {
    const Descriptor stream{::open(file.c_str(), O_RDONLY | O_CLOEXEC)};
    if (!stream && errno == ENOENT) {
        return std::nullopt;
    }
    std::string text;
    std::array<char, 4096> piece{};
    while (stream) {
        const ssize_t size = ::read(stream.get(), piece.data(), piece.size());
        if (size == 0) {
            return text;
        }
        if (size < 0) {
            break;
        }
        text.append(piece.data(), static_cast<std::size_t>(size));
    }
    throw FileFailure(file, "read", errno);
}

}  // namespace pego
