#include "journal/store.hpp"

#include <limits>

namespace pego {

Recollection Store::recall() const {
    Recollection recollection{.last_event_id = database_.query_integer("SELECT max(id) FROM events")};
    for (Statement rows = database_.prepare("SELECT device, memory FROM memories"); rows.step();) {
        recollection.memories[rows.text(0)] = rows.text(1);
    }
    return recollection;
}

void Store::write(const Batch& batch) {
    database_.transaction([&] {
        Statement add =
            database_.prepare("INSERT OR IGNORE INTO events (id, time, device, payload) VALUES (?, ?, ?, ?)");
        for (const Event& event : batch.events) {
            add.with(event.id, event.time.time_since_epoch().count(), event.device, event.payload).step();
        }
        Statement mark = database_.prepare("UPDATE events SET delivered = 1 WHERE id = ?");
        for (const std::int64_t id : batch.delivered) {
            mark.with(id).step();
        }
        Statement remember = database_.prepare("INSERT OR REPLACE INTO memories VALUES (?, ?)");
        for (const auto& [device, memory] : batch.memories) {
            remember.with(device, memory).step();
        }
        write_summaries(batch.summaries);
    });
}

void Store::write_summaries(const std::deque<SeriesSummary>& summaries) {
    // After a restart an interval comes in two parts.
    Statement add = database_.prepare(R"(
        INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        ON CONFLICT DO UPDATE SET
            seconds = max(seconds, excluded.seconds),
            samples = samples + excluded.samples,
            min = min(min, excluded.min),
            mean = round(1.0 * (mean * samples + excluded.mean * excluded.samples) / (samples + excluded.samples)),
            max = max(max, excluded.max),
            low_limit = coalesce(excluded.low_limit, low_limit),
            high_limit = coalesce(excluded.high_limit, high_limit),
            seconds_outside = seconds_outside + excluded.seconds_outside)");
    std::map<Series, std::int64_t> ids;
    for (const auto& [series, summary] : summaries) {
        std::int64_t& id = ids[series];
        id = id != 0 ? id : series_id(series);
        add.with(summary.start.time_since_epoch().count(), id, summary.length.count(), summary.samples, summary.min,
                 summary.mean, summary.max, summary.low_limit, summary.high_limit, summary.outside_limits.count())
            .step();
    }
}

std::int64_t Store::series_id(const Series& series) {
    database_.prepare("INSERT OR IGNORE INTO series (device, key, unit, name, everyday) VALUES (?, ?, ?, ?, ?)")
        .with(series.device, series.key, series.unit, series.name, series.everyday ? 1 : 0)
        .step();
    Statement find = database_.prepare("SELECT id FROM series WHERE device = ? AND key = ? AND unit = ?");
    find.with(series.device, series.key, series.unit).step();
    return find.integer(0);
}

std::vector<Event> Store::undelivered(std::int64_t after_id, std::size_t limit) const {
    Statement rows = database_.prepare(
        "SELECT id, time, device, payload FROM events WHERE delivered = 0 AND id > ? ORDER BY id LIMIT ?");
    std::vector<Event> events;
    for (rows.with(after_id, static_cast<std::int64_t>(limit)); rows.step();) {
        events.push_back(event_from(rows));
    }
    return events;
}

void Store::prune(Duration retention, WallTime now) {
    constexpr std::int64_t day = 86400;
    std::int64_t oldest_kept = std::numeric_limits<std::int64_t>::max();
    {
        Statement previous = database_.prepare("SELECT max(start) FROM readings WHERE start < ?");
        // One more than the retention, since the newest day is not over.
        for (auto days = std::chrono::ceil<std::chrono::days>(retention).count(); days >= 0; --days) {
            previous.with(oldest_kept).step();
            const auto start = previous.optional_integer(0);
            if (!start) {
                return;
            }
            oldest_kept = *start - *start % day;
        }
    }
    const std::int64_t by_the_clock =
        std::chrono::floor<std::chrono::seconds>(now.time_since_epoch()).count() - retention / 1s;
    const std::int64_t cutoff = std::min(oldest_kept, by_the_clock);
    database_.transaction([&] {
        database_.prepare("DELETE FROM readings WHERE start < ?").with(cutoff).step();
        // The newest event stays, since the next id is counted from it.
        database_.prepare("DELETE FROM events WHERE time < ? AND delivered = 1 AND id < (SELECT max(id) FROM events)")
            .with(cutoff * 1000)
            .step();
    });
}

}  // namespace pego
