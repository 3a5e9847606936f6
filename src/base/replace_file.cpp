#include "base/replace_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <functional>

#include "base/descriptor.hpp"

namespace pego {
namespace {

bool copy_access(const std::filesystem::path& model, const Descriptor& file) {
    struct stat facts{};
    if (::stat(model.c_str(), &facts) != 0) {
        return false;
    }
    // Only root may give a file away, and a service may not even change its group.
    const bool has_group = ::fchown(file.get(), facts.st_uid, facts.st_gid) == 0 ||
                           ::fchown(file.get(), ::geteuid(), facts.st_gid) == 0 || facts.st_gid == ::getegid();
    const mode_t as_others = (facts.st_mode & S_IRWXO) << 3U;
    return ::fchmod(file.get(), has_group ? facts.st_mode & 0777U : (facts.st_mode & 0707U) | as_others) == 0;
}

std::filesystem::path folder_of(const std::filesystem::path& file) {
    return file.has_parent_path() ? file.parent_path() : ".";
}

std::error_code replace_with_access(const std::filesystem::path& path, std::string_view text,
                                    const std::function<bool(const Descriptor&)>& set_access) {
    std::error_code ignored;
    create_directories(folder_of(path), ignored);
    const std::string draft = path.string() + ".new";
    ::unlink(draft.c_str());
    const Descriptor file{::open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600)};
    bool is_written = file && set_access(file);
    while (is_written && !text.empty()) {
        const ssize_t size = ::write(file.get(), text.data(), text.size());
        is_written = size > 0;
        text.remove_prefix(is_written ? static_cast<std::size_t>(size) : 0);
    }
    if (!is_written || ::fsync(file.get()) != 0 || ::rename(draft.c_str(), path.c_str()) != 0) {
        const std::error_code error{errno, std::generic_category()};
        ::unlink(draft.c_str());
        return error;
    }
    if (const Descriptor folder{::open(folder_of(path).c_str(), O_RDONLY | O_CLOEXEC)}; folder) {
        ::fsync(folder.get());
    }
    return {};
}

}  // namespace

std::error_code replace_file(const std::filesystem::path& path, std::string_view text,
                             const std::filesystem::path& model) {
    return replace_with_access(path, text,
                               [&](const Descriptor& file) { return model.empty() || copy_access(model, file); });
}

std::error_code replace_private_file(const std::filesystem::path& path, std::string_view text) {
    return replace_with_access(path, text, [&](const Descriptor& file) {
        struct stat folder{};
        return ::geteuid() != 0 || (::stat(folder_of(path).c_str(), &folder) == 0 &&
                                    ::fchown(file.get(), folder.st_uid, folder.st_gid) == 0);
    });
}

}  // namespace pego
