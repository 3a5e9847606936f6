#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <map>

#include "base/error.hpp"
#include "base/value.hpp"
#include "io/modbus/frame.hpp"
#include "model/profile/catalog.hpp"

namespace pego::test {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

const Catalog& catalog();
// By id: "ecp202", "umidms03-rev18".
const Profile& profile(std::string_view id);

// Saturday 31 January 2026, 12:00 UTC, in a zone one hour ahead.
Now noon();

Registers registers(const std::map<int, int>& words);
Bytes hex(std::string_view text);
Value text(const char* value);

// The message of the InputError that `work` throws; empty if it throws none.
template <typename Work>
std::string complaint(Work work) {
    try {
        work();
    } catch (const InputError& error) {
        return error.what();
    }
    return "";
}

class TemporaryFolder {
public:
    TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    const std::filesystem::path& path() const { return path_; }
    std::filesystem::path write(const std::string& name, std::string_view bytes) const;

private:
    std::filesystem::path path_;
};

// The models of a line with so many ECP 202.
inline std::vector<std::string> controllers(std::size_t count) {
    return std::vector<std::string>(count, "ecp202");
}

}  // namespace pego::test
