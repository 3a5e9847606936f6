#include "journal/archive.hpp"

namespace pego {

Archive::Archive(const std::filesystem::path& file) : database_{open_journal_for_reading(file)} {
    // One snapshot for all queries, while the daemon goes on writing.
    database_.execute("BEGIN");
    for (Statement rows = database_.prepare("SELECT id, device, key, unit, name, everyday FROM series"); rows.step();) {
        series_[rows.integer(0)] = {rows.text(1), rows.text(2), rows.text(3), rows.text(4), rows.integer(5) != 0};
    }
}

std::vector<std::string> Archive::devices() const {
    std::vector<std::string> names;
    for (Statement rows = database_.prepare("SELECT device FROM series UNION SELECT device FROM events");
         rows.step();) {
        names.push_back(rows.text(0));
    }
    return names;
}

void Archive::for_each_summary(Period period, const std::function<void(const Series&, const Summary&)>& visit) const {
    using std::chrono::seconds;
    Statement rows = database_.prepare(
        "SELECT series, start, seconds, samples, min, mean, max, low_limit, high_limit, seconds_outside "
        "FROM readings WHERE start >= ? AND start < ? ORDER BY start, series");
    rows.with(period.begin.time_since_epoch().count(), period.end.time_since_epoch().count());
    while (rows.step()) {
        visit(series_.at(rows.integer(0)),
              {std::chrono::sys_seconds{seconds{rows.integer(1)}}, seconds{rows.integer(2)}, rows.integer(3),
               rows.integer(4), rows.integer(5), rows.integer(6), rows.optional_integer(7), rows.optional_integer(8),
               seconds{rows.integer(9)}});
    }
}

void Archive::for_each_event(Period period, const std::function<void(const Event&)>& visit) const {
    Statement rows =
        database_.prepare("SELECT id, time, device, payload FROM events WHERE time >= ? AND time < ? ORDER BY id");
    rows.with(period.begin.time_since_epoch().count() * 1000, period.end.time_since_epoch().count() * 1000);
    while (rows.step()) {
        visit(event_from(rows));
    }
}

}  // namespace pego
