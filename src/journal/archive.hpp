#pragma once

#include <functional>
#include <map>
#include <vector>

#include "journal/schema.hpp"
#include "journal/summary.hpp"

namespace pego {

// From `begin` up to, and not including, `end`.
struct Period {
    std::chrono::sys_seconds begin;
    std::chrono::sys_seconds end;
};

// The journal file, for looking back. Rows are streamed, never gathered. Everything throws DatabaseError.
class Archive {
public:
    explicit Archive(const std::filesystem::path& file);

    const std::map<std::int64_t, Series>& series() const { return series_; }
    // Every device with a reading or an event.
    std::vector<std::string> devices() const;

    void for_each_summary(Period period, const std::function<void(const Series&, const Summary&)>& visit) const;
    // Those taken under a wrong clock, after a time in `period`. Their own `start` is by that clock.
    using UndatedVisitor = std::function<void(const Series&, const Summary&, std::chrono::sys_seconds not_before)>;
    void for_each_undated(Period period, const UndatedVisitor& visit) const;
    void for_each_event(Period period, const std::function<void(const Event&)>& visit) const;

private:
    Database database_;
    std::map<std::int64_t, Series> series_;
};

}  // namespace pego
