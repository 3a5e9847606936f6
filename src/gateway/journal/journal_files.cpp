#include "gateway/journal/journal_files.hpp"

#include <sys/stat.h>

#include <cerrno>

#include "record/schema.hpp"

namespace pego {
namespace {

FileStamp stamp_of(const std::string& path) {
    struct stat status{};
    if (::stat(path.c_str(), &status) != 0) {
        return {.is_absent = errno == ENOENT};
    }
    return {false, status.st_ino, status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

// With the index that SQLite keeps of it, which it makes anew.
bool move_wal(const std::string& journal, const std::string& name) {
    std::error_code error;
    std::filesystem::remove(journal + "-shm", error);
    std::filesystem::rename(wal_file_of(journal), wal_file_of(name), error);
    return !error;
}

}  // namespace

JournalStamps stamps_of(const std::filesystem::path& journal) {
    return {stamp_of(journal.string()), stamp_of(wal_file_of(journal))};
}

std::string free_name_beside(const std::filesystem::path& journal, WallTime now) {
    std::string name = journal.string() + ".damaged-" + format_utc(now).substr(0, 10);
    std::error_code error;
    while (std::filesystem::exists(name, error) || exists(wal_file_of(name), error)) {
        name += "+";
    }
    return name;
}

bool move_aside(const std::filesystem::path& journal, const std::string& name) {
    std::error_code error;
    std::filesystem::rename(journal, name, error);
    if (error && error != std::errc::no_such_file_or_directory) {
        return false;
    }
    move_wal(journal.string(), name);
    return true;
}

std::string move_wal_aside(const std::filesystem::path& journal, WallTime now) {
    const std::string name = free_name_beside(journal, now);
    return move_wal(journal.string(), name) ? wal_file_of(name).string() : "";
}

std::string copy_wal_aside(const std::filesystem::path& journal, WallTime now) {
    std::string copy = wal_file_of(free_name_beside(journal, now));
    std::error_code error;
    if (!std::filesystem::copy_file(wal_file_of(journal), copy, error)) {
        std::filesystem::remove(copy, error);
        copy.clear();
    }
    return copy;
}

}  // namespace pego
