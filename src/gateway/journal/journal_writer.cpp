#include "gateway/journal/journal_writer.hpp"

#include <fmt/format.h>

#include <limits>

#include "base/json_fields.hpp"
#include "gateway/journal/activity_tables.hpp"
#include "gateway/journal/reading_tables.hpp"

namespace pego {
namespace {

std::int64_t milliseconds_of(WallTime time) {
    return time.time_since_epoch().count();
}

WallTime not_before(const Batch& batch, EraId era) {
    const auto redating = std::ranges::find(batch.redatings, era, &Redating::era);
    if (redating != batch.redatings.end()) {
        return redating->not_before;
    }
    const auto found = batch.not_before.find(era);
    return found == batch.not_before.end() ? WallTime{} : found->second;
}

// An event that claims a time which had already passed is filed at the record's end, and says so.
Event filed(Event event, WallTime not_before) {
    if (auto payload = event.time < not_before - 5s ? parse_object(event.payload) : std::nullopt) {
        (*payload)["clock_wrong"] = true;
        event.payload = dump(*payload);
        event.time = not_before;
    }
    return event;
}

Event shifted(Event event, const Redating& redating) {
    Json payload = parse_object(event.payload).value_or(Json::object());
    const JsonFields fields{payload};
    const auto time = fields.time("time");
    if (!time) {
        return event;
    }
    // Only a beginning that was dated by the same clock.
    const auto since = fields.time("since");
    if (const auto duration = fields.seconds("duration");
        since && duration && std::chrono::abs(*since + *duration - *time) < 10s) {
        payload["since"] = format_utc(*since + redating.shift);
    }
    event.time = *time + redating.shift;
    payload["time"] = format_utc(event.time);
    payload.erase("clock_wrong");
    event.payload = dump(payload);
    return filed(std::move(event), redating.not_before);
}

// A broker drops the connection of a client that publishes to a topic with a wildcard.
bool is_fit_to_publish(const Event& event) {
    const auto is_plain = [](char c) { return c != '+' && c != '#' && static_cast<unsigned char>(c) >= ' '; };
    return event.id < largest_event_id && !event.device.empty() && std::ranges::all_of(event.device, is_plain) &&
           parse_object(event.payload).has_value();
}

}  // namespace

StoredState JournalWriter::recall() const {
    const JournalState found = state();
    Statement last = database_.prepare("SELECT max(id) FROM events WHERE id < ?");
    last.with(largest_event_id).step();
    StoredState stored_state{.last_event_id = last.integer(0), .record_end = found.record_end, .journal_id = found.id};
    for (Statement rows = database_.prepare("SELECT device, memory FROM memories"); rows.step();) {
        stored_state.memories[rows.text(0)] = rows.text(1);
    }
    if (Statement row = database_.prepare("SELECT state FROM calendar"); row.step()) {
        stored_state.calendar = row.text(0);
    }
    Statement newest =
        database_.prepare("SELECT start, era FROM readings WHERE start BETWEEN 0 AND ? ORDER BY start DESC LIMIT 1");
    if (newest.with(latest_second).step()) {
        stored_state.newest_row = {WallTime{newest.integer(0) * 1s}, newest.integer(1)};
    }
    stored_state.is_new = found.commits == 0 && !found.record_end && stored_state.memories.empty();
    return stored_state;
}

std::int64_t JournalWriter::write(const Batch& batch, std::optional<std::int64_t> counted) {
    std::int64_t commits = 0;
    database_.transaction([&] {
        write_events(batch);
        // REPLACE would move the row, and so rewrite its index and two more pages.
        Statement remember = database_.prepare(
            "INSERT INTO memories VALUES (?, ?) ON CONFLICT (device) DO UPDATE SET memory = excluded.memory");
        for (const auto& [device, memory] : batch.memories) {
            remember.with(device, memory).step();
        }
        if (!batch.calendar.empty()) {
            database_.prepare("UPDATE calendar SET state = ?").with(batch.calendar).step();
        }
        commits = commits_in(database_);
        if (counted) {
            commits = std::max(commits, *counted) + 1;
            database_.prepare("UPDATE calendar SET commits = ?").with(commits).step();
        }
        write_intervals(batch);
    });
    return commits;
}

// In the order of time: doubtful rows, their correction, and then those that may continue them.
void JournalWriter::write_intervals(const Batch& batch) {
    ReadingTables readings{database_};
    ActivityTables activities{database_};
    const auto add = [&](auto& tables, const auto& rows, bool are_trusted) {
        for (const auto& each : rows) {
            if ((each.era == trusted_era) == are_trusted) {
                tables.add(each, are_trusted ? WallTime{} : not_before(batch, each.era));
            }
        }
    };
    add(readings, batch.summaries, false);
    add(activities, batch.activities, false);
    std::vector<Redating> corrections = batch.redatings;
    std::erase_if(corrections, [](const Redating& each) { return each.shift == 0s && !each.was_wrong; });
    readings.redate(corrections);
    activities.redate(corrections);
    for (const Redating& correction : corrections) {
        redate_events(correction);
    }
    add(readings, batch.summaries, true);
    add(activities, batch.activities, true);
}

void JournalWriter::write_events(const Batch& batch) {
    Statement add =
        database_.prepare("INSERT OR IGNORE INTO events (id, time, device, payload, era) VALUES (?, ?, ?, ?, ?)");
    for (const Event& each : batch.events) {
        const Event event = each.era == trusted_era ? each : filed(each, not_before(batch, each.era));
        add.with(event.id, milliseconds_of(event.time), event.device, event.payload, event.era).step();
    }
    Statement mark = database_.prepare("UPDATE events SET delivered = 1 WHERE id = ?");
    for (const std::int64_t id : batch.delivered) {
        mark.with(id).step();
    }
}

void JournalWriter::redate_events(const Redating& redating) {
    // An era's id is unique only within one boot.
    std::vector<Event> events;
    Statement rows = database_.prepare("SELECT id, time, device, payload FROM events WHERE era = ? AND time >= ?");
    for (rows.with(redating.era, milliseconds_of(redating.not_before - 5s)); rows.step();) {
        events.push_back(shifted(event_from(rows), redating));
    }
    Statement update = database_.prepare("UPDATE events SET time = ?, payload = ?, era = 0 WHERE id = ?");
    for (const Event& event : events) {
        update.with(milliseconds_of(event.time), event.payload, event.id).step();
    }
}

std::vector<Event> JournalWriter::undelivered(std::int64_t after_id, std::size_t limit) const {
    Statement rows =
        database_.prepare("SELECT id, time, device, payload FROM events WHERE delivered = 0 AND id > ? ORDER BY id");
    std::vector<Event> events;
    for (rows.with(after_id); events.size() < limit && rows.step();) {
        if (Event event = event_from(rows); is_fit_to_publish(event)) {
            events.push_back(std::move(event));
        }
    }
    return events;
}

std::optional<Event> JournalWriter::event(std::int64_t id) const {
    Statement row = database_.prepare("SELECT id, time, device, payload FROM events WHERE id = ?");
    return row.with(id).step() ? std::optional{event_from(row)} : std::nullopt;
}

bool JournalWriter::prune(Duration retention, WallTime now) {
    constexpr std::int64_t day = 86400;
    std::int64_t oldest_kept = std::numeric_limits<std::int64_t>::max();
    {
        Statement previous = database_.prepare(R"(
            SELECT max(start) FROM (SELECT max(start) AS start FROM readings WHERE start >= 0 AND start < ?1
                          UNION ALL SELECT max(start) FROM activities WHERE start >= 0 AND start < ?1))");
        // One more than the retention, since the newest day is not over.
        for (auto days = std::chrono::ceil<std::chrono::days>(retention).count(); days >= 0; --days) {
            previous.with(oldest_kept).step();
            const auto start = previous.optional_integer(0);
            if (!start) {
                return false;
            }
            oldest_kept = *start - *start % day;
        }
    }
    const std::int64_t by_the_clock =
        std::chrono::floor<std::chrono::seconds>(now.time_since_epoch()).count() - retention / 1s;
    const std::int64_t cutoff = std::min(oldest_kept, by_the_clock);
    return delete_a_piece_before(cutoff);
}

bool JournalWriter::delete_a_piece_before(std::int64_t cutoff) {
    const auto has_more_than = [&](const char* rows_in_order, std::int64_t most, const char* deletion) {
        Statement next = database_.prepare(fmt::format("{} LIMIT 1 OFFSET {}", rows_in_order, most));
        const bool has_more = next.with(cutoff).step();
        const std::int64_t last = has_more ? next.integer(0) : std::numeric_limits<std::int64_t>::max();
        next.with();  // ends the query before its table changes
        database_.prepare(deletion).with(cutoff, last).step();
        return has_more;
    };
    bool has_more = false;
    database_.transaction([&] {
        database_.prepare("DELETE FROM undated_readings WHERE not_before < ?").with(cutoff).step();
        database_.prepare("DELETE FROM undated_activities WHERE not_before < ?").with(cutoff).step();
        const bool has_readings = has_more_than("SELECT start FROM readings WHERE start < ? ORDER BY start", 20'000,
                                                "DELETE FROM readings WHERE start < ? AND start <= ?");
        const bool has_activities = has_more_than("SELECT start FROM activities WHERE start < ? ORDER BY start", 10'000,
                                                  "DELETE FROM activities WHERE start < ? AND start <= ?");
        // The newest event stays, since the next id is counted from it. A probe's checks stay to show when one is due.
        const std::string old_events = R"(FROM events WHERE time < ? * 1000 AND delivered = 1
            AND id < (SELECT max(id) FROM events) AND payload NOT LIKE '%"type":"probe_checked"%')";
        const bool has_events = has_more_than(("SELECT id " + old_events + " ORDER BY id").c_str(), 2000,
                                              ("DELETE " + old_events + " AND id <= ?").c_str());
        has_more = has_readings || has_activities || has_events;
    });
    return has_more;
}

}  // namespace pego
