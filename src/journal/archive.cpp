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
    Statement rows = database_.prepare("SELECT * FROM readings WHERE start >= ? AND start < ? ORDER BY start, series");
    rows.with(period.begin.time_since_epoch().count(), period.end.time_since_epoch().count());
    while (rows.step()) {
        visit(series_.at(rows.integer(1)), summary_from(rows));
    }
}

void Archive::for_each_undated(Period period, const UndatedVisitor& visit) const {
    if (database_.query_integer("PRAGMA user_version") < 2) {
        return;
    }
    Statement rows =
        database_.prepare("SELECT * FROM undated_readings WHERE not_before >= ? AND not_before < ? ORDER BY rowid");
    rows.with(period.begin.time_since_epoch().count(), period.end.time_since_epoch().count());
    while (rows.step()) {
        visit(series_.at(rows.integer(1)), summary_from(rows),
              std::chrono::sys_seconds{std::chrono::seconds{rows.integer(12)}});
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
