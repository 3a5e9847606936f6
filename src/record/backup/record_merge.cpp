#include "record/backup/record_merge.hpp"

#include <fmt/format.h>

#include <set>
#include <thread>

#include "base/text.hpp"
#include "contract/event_payload.hpp"
#include "contract/topics.hpp"
#include "model/language/event_words.hpp"
#include "record/memory_format.hpp"

namespace pego {
namespace {

namespace fs = std::filesystem;

// A running gateway waits for each piece, and gets its turn in the pause after it.
constexpr int rows_in_a_piece = 20'000;
const std::string id_before_format_4 = "before_format_4_";
constexpr Duration pause_after_a_piece = 15ms;

// A table whose rows belong to a series or a room. Each journal numbers those in its own way.
struct OwnedRows {
    const char* table;
    const char* owner;
    const char* owners;
    const char* identity;
};
constexpr std::array owned_tables{OwnedRows{"readings", "series", "series", "device, key, unit"},
                                  OwnedRows{"activities", "room", "rooms", "device"}};

// The journal that is being added is attached as `other`.
class Merger {
public:
    explicit Merger(Database& database) : database_{&database} {}

    void add_rows() {
        database_->transaction([&] {
            database_->execute(R"(
                INSERT OR IGNORE INTO main.series (device, key, unit, name, everyday)
                    SELECT device, key, unit, name, everyday FROM other.series;
                INSERT OR IGNORE INTO main.rooms (device) SELECT device FROM other.rooms)");
        });
        // Events are added as delivered: they have been published, or else are too old to ring now.
        in_pieces("events", "id",
                  "INSERT OR IGNORE INTO main.events (id, time, device, payload, delivered) "
                  "SELECT id, time, device, payload, 1 FROM other.events WHERE id >= ?1 AND id < ?2");
        for (const OwnedRows& rows : owned_tables) {
            in_pieces(rows.table, "start", insertion(rows, rows.table) + " WHERE start >= ?1 AND start < ?2");
            const std::string undated = fmt::format("undated_{}", rows.table);
            database_->execute(
                fmt::format("{} WHERE (start, own.id, not_before) NOT IN (SELECT start, {}, not_before FROM main.{})",
                            insertion(rows, undated), rows.owner, undated)
                    .c_str());
        }
    }

    // A room's memory in this journal stays, unless no gateway has run on it and the other ends no earlier. Call it
    // before add_rows().
    void add_memories(bool is_a_backup) {
        const bool is_newest = commits_in(*database_) == 0 && end_of("other") >= end_of("main");
        database_->transaction([&] {
            Statement add = database_->prepare(
                fmt::format("INSERT OR {} INTO main.memories VALUES (?, ?)", is_newest ? "REPLACE" : "IGNORE"));
            Statement rows = database_->prepare("SELECT device, memory FROM other.memories WHERE device != ?");
            for (rows.with(Topics::bridge); rows.step();) {
                RoomMemory memory = parse_memory(rows.text(1));
                // A backup's alarms are dropped: the next start would end them, making one of minutes one of days.
                if (is_a_backup) {
                    memory.alarms.clear();
                    memory.offline = false;
                    memory.offline_since.reset();
                    memory.outage_acknowledged.reset();
                }
                add.with(rows.text(0), serialize(memory)).step();
            }
            if (is_newest && end_of("other") > 0) {
                const WallTime end{std::chrono::milliseconds{end_of("other")}};
                database_->prepare("UPDATE main.calendar SET state = ?").with(Calendar::of_a_record_until(end)).step();
            }
        });
    }

    // Stores where the other record ends, so that a report can tell what is lost from what was never there.
    void mark_the_end() {
        const std::string source = journal_id("other");
        const std::int64_t last_id = database_->query_integer("SELECT max(id) FROM other.events");
        const std::int64_t end = end_of("other");
        const std::string marks = R"(FROM main.events WHERE device = 'bridge'
            AND payload LIKE '%"type":"record_restored"%' AND instr(payload, '"key":"' || ?1 || '"'))";
        if (end == 0 || source == journal_id("main") ||
            database_->prepare("SELECT 1 " + marks + " AND time >= ?2").with(source, end).step()) {
            return;
        }
        EventPayload mark{.type = EventType::record_restored,
                          .key = source,
                          .since = WallTime{std::chrono::milliseconds{end}},
                          .until = first_own_time_after(end),
                          .id = last_id + 1,
                          .time = WallTime{std::chrono::milliseconds{end}},
                          .device = std::string{Topics::bridge},
                          .label = "Gateway"};
        mark.text = published_text(mark);
        database_->transaction([&] {
            // The mark from an earlier backup of the same journal would now stand in the middle of its record.
            database_->prepare("DELETE " + marks).with(source).step();
            // The mark stands right after the last event of its record, or as near as is free.
            while (database_->prepare("SELECT 1 FROM main.events WHERE id = ?").with(mark.id).step()) {
                ++mark.id;
            }
            database_->prepare("INSERT INTO main.events (id, time, device, payload, delivered) VALUES (?, ?, ?, ?, 1)")
                .with(mark.id, end, mark.device, dump(json_of(mark)))
                .step();
        });
    }

private:
    // In milliseconds. 0 if it has nothing.
    std::int64_t end_of(const char* schema) const {
        constexpr const char* query = R"(SELECT max(
            ifnull((SELECT (start + iif(unfinished, 0, seconds)) * 1000 FROM {0}.readings ORDER BY start DESC LIMIT 1), 0),
            ifnull((SELECT time FROM {0}.events ORDER BY id DESC LIMIT 1), 0)))";
        return database_->query_integer(fmt::format(query, schema).c_str());
    }

    std::string journal_id(const char* schema) const {
        Statement row = database_->prepare(fmt::format("SELECT journal_id FROM {}.calendar", schema));
        return row.step() ? row.text(0) : "";
    }

    std::optional<WallTime> first_own_time_after(std::int64_t end) const {
        Statement row = database_->prepare(R"(SELECT coalesce(
            (SELECT min(time) FROM main.events WHERE time > ?1),
            (SELECT min(start) * 1000 FROM main.readings WHERE start > ?1 / 1000)))");
        const auto time = row.with(end).step() ? row.optional_integer(0) : std::nullopt;
        return time ? std::optional{WallTime{std::chrono::milliseconds{*time}}} : std::nullopt;
    }

    // `era` and `unfinished` become 0: an era means something only in its own boot, and no run finishes these rows.
    std::string insertion(const OwnedRows& rows, const std::string& table) const {
        std::vector<std::string> names;
        std::vector<std::string> values;
        Statement columns = database_->prepare("SELECT name FROM pragma_table_info(?, 'main')");
        for (columns.with(table); columns.step();) {
            const std::string& name = names.emplace_back(columns.text(0));
            const std::string value = name == rows.owner ? "own.id" : "row." + name;
            values.push_back(name == "era" || name == "unfinished" ? "0" : value);
        }
        return fmt::format(
            "INSERT OR IGNORE INTO main.{0} ({1}) SELECT {2} FROM other.{0} AS row "
            "CROSS JOIN other.{3} AS theirs ON theirs.id = row.{4} CROSS JOIN main.{3} AS own USING ({5})",
            table, join(names), join(values), rows.owners, rows.owner, rows.identity);
    }

    // `insertion` takes the first `key` of a piece, and the first of the next.
    void in_pieces(const char* table, const char* key, const std::string& insertion) {
        constexpr std::int64_t last = std::numeric_limits<std::int64_t>::max();
        for (std::int64_t from = 0; from != last;) {
            Statement next = database_->prepare(
                fmt::format("SELECT {1} FROM other.{0} WHERE {1} > ? ORDER BY {1} LIMIT 1 OFFSET {2}", table, key,
                            rows_in_a_piece));
            const std::int64_t to = next.with(from).step() && next.integer(0) > from ? next.integer(0) : last;
            next.with();  // an open query would keep SQLite from emptying its log
            database_->transaction([&] { database_->prepare(insertion).with(from, to).step(); });
            from = to;
            std::this_thread::sleep_for(pause_after_a_piece);
        }
    }

    Database* database_;
};

void merge_file(const fs::path& other, const fs::path& journal, bool is_a_backup) {
    Database database = open_journal_for_writing(journal);
    database.attach_frozen(other.string(), "other");
    Merger merger{database};
    merger.add_memories(is_a_backup);
    merger.add_rows();
    if (is_a_backup) {
        merger.mark_the_end();
    }
}

// Through a copy, which can be brought to the present format and holds still.
void merge_copy_of(Database source, const fs::path& journal, bool is_a_backup) {
    const fs::path copy = journal.string() + ".restoring";
    const auto remove_copy = [&] {
        std::error_code ignored;
        for (const char* ending : {"", "-wal", "-shm", "-journal"}) {
            fs::remove(copy.string() + ending, ignored);
        }
    };
    open_journal_for_writing(journal);
    remove_copy();
    try {
        const std::string id = state_of(source).id;
        {
            Database target{copy.string(), Database::Access::read_write};
            fs::permissions(copy, fs::perms::owner_read | fs::perms::owner_write);
            source.copy_into(target, [] {});
        }
        // The migration makes up another id each time.
        open_journal_for_writing(copy)
            .prepare("UPDATE calendar SET journal_id = ?")
            .with(id.empty() ? id_before_format_4 : id)
            .step();
        merge_file(copy, journal, is_a_backup);
    } catch (...) {
        remove_copy();
        throw;
    }
    remove_copy();
}

// Its own id, and those of the journals that have been restored into it.
std::set<std::string> lineage_of(const Database& journal) {
    std::set<std::string> ids{state_of(journal).id.empty() ? id_before_format_4 : state_of(journal).id};
    Statement marks = journal.prepare("SELECT payload FROM events WHERE device = ?");
    for (marks.with(Topics::bridge); marks.step();) {
        if (const auto event = parse_event(marks.text(0)); event && event->type == EventType::record_restored) {
            ids.insert(event->key);
        }
    }
    return ids;
}

}  // namespace

bool was_recorded_side_by_side(const fs::path& archive, const fs::path& journal) {
    const auto theirs = extent_of_archive(archive);
    if (!theirs || !exists(journal)) {
        return false;
    }
    const Database own = open_journal_for_reading(journal);
    if (state_of(own).version == 0) {
        return false;
    }
    const std::set<std::string> ids = lineage_of(own);
    const auto is_own = [&](const std::string& id) { return ids.contains(id); };
    // The new machine may have been tried out while the old one still ran.
    return own.prepare("SELECT 1 FROM readings WHERE start BETWEEN ? AND ?")
               .with(theirs->begin.time_since_epoch().count(), (theirs->end - 1h).time_since_epoch() / 1s)
               .step() &&
           std::ranges::none_of(lineage_of(Database{archive.string(), Database::Access::frozen}), is_own);
}

bool has_a_journal(const fs::path& archive) {
    return Database{archive.string(), Database::Access::frozen}.query_integer("PRAGMA user_version") != 0;
}

std::optional<Period> extent_of_archive(const fs::path& archive) {
    if (!has_a_journal(archive)) {
        return std::nullopt;
    }
    const Database database{archive.string(), Database::Access::frozen};
    const auto time = [&](const char* query) { return std::chrono::sys_seconds{database.query_integer(query) * 1s}; };
    const Period period{time("SELECT min(start) FROM readings"),
                        time("SELECT start + seconds FROM readings ORDER BY start DESC LIMIT 1")};
    return period.length() > 0s ? std::optional{period} : std::nullopt;
}

void merge_archive(const fs::path& archive, const fs::path& journal) {
    Database source{archive.string(), Database::Access::frozen};
    const std::int64_t version = source.query_integer("PRAGMA user_version");
    if (version == journal_schema_version) {
        merge_file(archive, journal, true);
    } else if (version > 0) {
        merge_copy_of(std::move(source), journal, true);
    }
}

void merge_journal(const fs::path& other, const fs::path& journal) {
    merge_copy_of(open_journal_for_reading(other), journal, false);
}

}  // namespace pego
