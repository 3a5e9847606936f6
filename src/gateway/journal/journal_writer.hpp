#pragma once

#include <deque>
#include <map>
#include <set>
#include <vector>

#include "gateway/journal/old_rows.hpp"
#include "record/event.hpp"
#include "record/schema.hpp"
#include "record/summary.hpp"

namespace pego {

// What goes to disk in one transaction.
struct Batch {
    std::deque<Event> events;
    std::set<std::int64_t> delivered;
    std::map<std::string, std::string> memories;  // by device
    std::deque<SeriesSummary> summaries;
    std::deque<RoomActivity> activities;
    std::string calendar;
    std::map<EraId, WallTime> not_before;  // for each era that is still in doubt
    std::vector<Redating> redatings;

    bool has_intervals() const { return !summaries.empty() || !activities.empty(); }
};

// What the previous run left.
struct StoredState {
    std::int64_t last_event_id = 0;
    std::map<std::string, std::string> memories;
    std::string calendar;
    std::optional<WallTime> record_end;  // for want of a calendar
    Onset newest_row;                    // the start of the last interval that has a reading
    std::string journal_id;              // differs for each journal that was ever begun
    bool is_new = false;                 // no run has stored anything in it
};

// The journal file, as the daemon uses it. Everything throws DatabaseError.
class JournalWriter {
public:
    explicit JournalWriter(const std::filesystem::path& file) : database_{open_journal_for_writing(file)} {}

    StoredState recall() const;
    JournalState state() const { return state_of(database_); }
    // Returns the journal's count of commits, which it sets to one more than its own or `counted`, whichever is
    // higher. With std::nullopt the count stays as it is.
    std::int64_t write(const Batch& batch, std::optional<std::int64_t> counted = 0);
    // Without those that damage has made unfit to publish.
    std::vector<Event> undelivered(std::int64_t after_id, std::size_t limit) const;

    std::optional<Event> event(std::int64_t id) const;

    // Deletes what is older than `retention`, but always leaves that many recorded days. So a clock that
    // jumps ahead, however far, costs one day and not the record. It deletes a day or so at a time, which keeps the WAL
    // small and no event waiting, and returns whether there is more.
    bool prune(Duration retention, WallTime now);

    OldRowsPosition read_old_rows(const OldRowsPosition& from) const { return pego::read_old_rows(database_, from); }
    bool has_sound_header() const { return database_.has_sound_header(); }
    // Moves all that the WAL holds into the main file.
    void checkpoint() { database_.execute("PRAGMA wal_checkpoint(TRUNCATE)"); }
    void copy_to(const std::string& file) const { database_.prepare("VACUUM INTO ?").with(file).step(); }

    // For a damaged file, which must stay as it is.
    void close_without_tidying() { database_.set_tidy_on_close(false); }

private:
    void write_events(const Batch& batch);
    void write_intervals(const Batch& batch);
    bool delete_a_piece_before(std::int64_t cutoff);
    void redate_events(const Redating& redating);

    Database database_;
};

}  // namespace pego
