#include "journal/journal.hpp"

#include <spdlog/spdlog.h>

namespace pego {
namespace {

constexpr std::size_t most_outstanding = 50;
constexpr std::size_t most_held_in_memory = 10'000;
constexpr Duration disk_retry_delay = 5s;
// Acknowledgements are gathered: losing one costs a duplicate, writing each costs flash.
constexpr Duration acknowledgement_delay = 500ms;

template <typename Item>
void append_bounded(std::deque<Item>& items, Item item, std::int64_t& dropped) {
    items.push_back(std::move(item));
    if (items.size() > most_held_in_memory) {
        items.pop_front();
        ++dropped;
    }
}

}  // namespace

Journal::Journal(JournalSettings settings, const Now& now)
    : settings_{std::move(settings)}, status_{.enabled = settings_.enabled} {
    with_store(now, [&](const Store& store) { recollection_ = store.recall(); });
}

template <typename Work>
bool Journal::with_store(const Now& now, Work work) {
    if (!settings_.enabled) {
        return false;
    }
    for (bool second_try = false;; second_try = true) {
        try {
            work(store_ ? *store_ : store_.emplace(settings_.file));
            return true;
        } catch (const DatabaseError& error) {
            status_.error = error.what();
            if (error.kind() == DatabaseError::Kind::damaged && !second_try) {
                set_aside(now);
                continue;
            }
            // A full disk can still be read; anything else may need a fresh start.
            if (error.kind() != DatabaseError::Kind::full) {
                store_.reset();
            }
        }
        retry_at_ = now.instant + disk_retry_delay;
        if (const auto line = throttle_.admit(status_.error, now.instant)) {
            spdlog::error("The journal {} cannot be written: {}. Polling and live alarms go on; events wait in memory.",
                          settings_.file.string(), *line);
        }
        return false;
    }
}

void Journal::set_aside(const Now& now) {
    if (store_) {
        store_->close_without_tidying();
        store_.reset();
    }
    const std::string file = settings_.file.string();
    std::string aside = file + ".damaged-" + format_utc(now.wall).substr(0, 10);
    std::error_code error;
    while (std::filesystem::exists(aside, error)) {
        aside += "+";
    }
    std::filesystem::rename(file, aside, error);
    if (error) {
        return;
    }
    for (const char* suffix : {"-wal", "-shm"}) {
        std::filesystem::rename(file + suffix, aside + suffix, error);
    }
    spdlog::error("The journal is damaged ({}). It is kept as {}, and a new one is started.", status_.error, aside);
    status_.set_aside = aside;
    status_.error.clear();
    unsaved_.memories = recollection_.memories;
}

void Journal::add(Event event) {
    append_bounded(unsaved_.events, std::move(event), status_.dropped);
    write_due_ = Instant::min();
}

void Journal::add(SeriesSummary summary) {
    if (settings_.enabled) {
        append_bounded(unsaved_.summaries, std::move(summary), status_.dropped);
        write_due_ = Instant::min();
    }
}

void Journal::remember(const std::string& device, const std::string& memory) {
    recollection_.memories[device] = memory;
    unsaved_.memories[device] = memory;
}

void Journal::save_by(Instant time) {
    write_due_ = std::min(write_due_, time);
}

void Journal::delivered(std::int64_t id, Instant now) {
    outstanding_.erase(id);
    unsaved_.delivered.insert(id);
    if (unsaved_.delivered.size() > 2 * most_held_in_memory) {
        unsaved_.delivered.erase(unsaved_.delivered.begin());
    }
    save_by(now + acknowledgement_delay);
}

Instant Journal::work_due() const {
    return settings_.enabled ? std::max(write_due_, retry_at_) : never;
}

std::vector<Event> Journal::work(const Now& now) {
    if (now.instant >= work_due()) {
        flush(now);
    }
    std::vector<Event> events;
    if (may_have_backlog_ && store_ && outstanding_.size() < most_outstanding) {
        hand_out_stored(events, now);
    }
    if (!may_have_backlog_ || !store_) {
        hand_out_unsaved(events);
    }
    return events;
}

void Journal::flush(const Now& now) {
    const bool new_readings = !unsaved_.summaries.empty();
    if (!with_store(now, [&](Store& store) { store.write(unsaved_); })) {
        return;
    }
    if (!std::exchange(status_.error, {}).empty()) {
        spdlog::info("The journal is being written again.");
    }
    // If the file could not be read at the start and the clock is behind, new ids may lie below the old ones.
    if (!unsaved_.events.empty()) {
        stored_cursor_ = std::min(stored_cursor_, unsaved_.events.front().id - 1);
    }
    unsaved_ = {};
    write_due_ = never;
    may_have_backlog_ = true;
    if (new_readings && now.instant >= prune_at_) {
        prune_at_ = now.instant + 24h;
        with_store(now, [&](Store& store) { store.prune(settings_.retention, now.wall); });
    }
}

void Journal::hand_out_stored(std::vector<Event>& events, const Now& now) {
    with_store(now, [&](const Store& store) {
        while (may_have_backlog_ && outstanding_.size() < most_outstanding) {
            std::vector<Event> stored = store.undelivered(stored_cursor_, most_outstanding - outstanding_.size());
            may_have_backlog_ = !stored.empty();
            for (Event& event : stored) {
                stored_cursor_ = event.id;
                // It may have gone out from memory while the disk was failing.
                if (!unsaved_.delivered.contains(event.id) && outstanding_.insert(event.id).second) {
                    events.push_back(std::move(event));
                }
            }
        }
    });
}

// Only a failed or disabled disk leaves events here: an alarm must not wait for it.
void Journal::hand_out_unsaved(std::vector<Event>& events) {
    auto next = std::ranges::upper_bound(unsaved_.events, unsaved_cursor_, {}, &Event::id);
    for (; next != unsaved_.events.end() && outstanding_.size() < most_outstanding; ++next) {
        unsaved_cursor_ = next->id;
        outstanding_.insert(next->id);
        events.push_back(*next);
    }
    if (!settings_.enabled) {
        unsaved_.events.erase(unsaved_.events.begin(), next);
        unsaved_.delivered.clear();
    }
}

JournalStatus Journal::status() const {
    JournalStatus status = status_;
    status.unsaved_events = unsaved_.events.size();
    return status;
}

}  // namespace pego
