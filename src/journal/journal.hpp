#pragma once

#include <optional>

#include "config/settings.hpp"
#include "journal/store.hpp"
#include "support/log_throttle.hpp"

namespace pego {

struct JournalStatus {
    bool enabled = false;
    std::string error;      // why the disk is not in use now
    std::string set_aside;  // where a damaged file was moved
    std::size_t unsaved_events = 0;
    std::int64_t dropped = 0;  // events and readings that neither the disk nor memory could hold
};

// Puts events on disk before they are published, and hands them out until they are acknowledged. When the
// disk fails, it carries on in memory and keeps trying. Not thread-safe; see JournalThread.
class Journal {
public:
    Journal(JournalSettings settings, const Now& now);

    const Recollection& recollection() const { return recollection_; }

    void add(Event event);
    void add(SeriesSummary summary);
    // Goes to disk with the next write, which save_by() can bring forward.
    void remember(const std::string& device, const std::string& memory);
    void save_by(Instant time);
    void delivered(std::int64_t id, Instant now);

    // Writes what is due, and returns the next events to publish, oldest first.
    std::vector<Event> work(const Now& now);
    Instant work_due() const;
    // Writes everything, due or not.
    void flush(const Now& now);

    // Whether every event so far has been acknowledged.
    bool is_caught_up() const { return outstanding_.empty(); }
    JournalStatus status() const;

private:
    template <typename Work>
    bool with_store(const Now& now, Work work);
    void set_aside(const Now& now);
    void hand_out_stored(std::vector<Event>& events, const Now& now);
    void hand_out_unsaved(std::vector<Event>& events);

    JournalSettings settings_;
    std::optional<Store> store_;
    Recollection recollection_;
    Batch unsaved_;
    Instant write_due_ = never;
    Instant retry_at_;
    Instant prune_at_;

    std::set<std::int64_t> outstanding_;  // handed out, not yet acknowledged
    std::int64_t stored_cursor_ = 0;
    std::int64_t unsaved_cursor_ = 0;
    bool may_have_backlog_ = true;

    JournalStatus status_;
    LogThrottle throttle_;
};

}  // namespace pego
