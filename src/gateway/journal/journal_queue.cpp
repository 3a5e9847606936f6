#include "gateway/journal/journal_queue.hpp"

#include <algorithm>
#include <utility>

namespace pego {
namespace {

constexpr std::size_t most_outstanding = 1000;
constexpr std::size_t most_fetched_at_once = 50;
constexpr std::size_t most_held_in_memory = 10'000;
constexpr Duration disk_retry_delay = 5s;
// With nothing to write, a job still looks whether the files are as it left them.
constexpr Duration check_interval = 10s;
// Acknowledgements are gathered: losing one costs a duplicate, writing each costs flash.
constexpr Duration acknowledgement_delay = 500ms;

template <typename Item>
void keep_bounded(std::deque<Item>& items, std::int64_t& dropped) {
    for (; items.size() > most_held_in_memory; ++dropped) {
        items.pop_front();
    }
}

}  // namespace

void JournalQueue::add(Event event) {
    unsaved_.events.push_back(std::move(event));
    keep_bounded(unsaved_.events, status_.dropped);
    write_due_ = Instant::min();
}

void JournalQueue::add(SeriesSummary summary) {
    if (status_.enabled) {
        unsaved_.summaries.push_back(std::move(summary));
        keep_bounded(unsaved_.summaries, status_.dropped);
        write_due_ = Instant::min();
    }
}

void JournalQueue::add(RoomActivity activity) {
    if (status_.enabled) {
        unsaved_.activities.push_back(std::move(activity));
        keep_bounded(unsaved_.activities, status_.dropped);
        write_due_ = Instant::min();
    }
}

void JournalQueue::add(const Redating& redating) {
    if (status_.enabled) {
        unsaved_.redatings.push_back(redating);
        write_due_ = Instant::min();
    }
}

void JournalQueue::delivered(std::int64_t id, Instant now) {
    outstanding_.erase(id);
    unsaved_.delivered.insert(id);
    if (unsaved_.delivered.size() > 2 * most_held_in_memory) {
        unsaved_.delivered.erase(unsaved_.delivered.begin());
    }
    // A few wait in the mark for the next commit.
    Instant& due = unsaved_.delivered.size() > most_delivered_in_a_mark ? write_due_ : note_due_;
    due = std::min(due, now + acknowledgement_delay);
}

std::size_t JournalQueue::room_to_fetch() const {
    return std::min(most_fetched_at_once, most_outstanding - std::min(most_outstanding, outstanding_.size()));
}

Instant JournalQueue::work_due() const {
    if (!status_.enabled) {
        return never;
    }
    if (job_) {
        return job_->is_overdue ? never : job_->began + patience;
    }
    const bool has_reading_to_do = !has_recalled_ || !lookups_.empty() || (may_have_backlog_ && room_to_fetch() > 0);
    return std::max(has_reading_to_do ? Instant::min() : std::min({write_due_, note_due_, check_at_}), retry_at_);
}

std::optional<DiskJob> JournalQueue::next_job(const Calendar& calendar, Instant now) {
    if (job_ || now < work_due()) {
        return std::nullopt;
    }
    DiskJob job{.now = calendar.date(now), .recalls = !has_recalled_, .fetch_count = room_to_fetch()};
    if (has_recalled_ && now >= write_due_) {
        unsaved_.calendar = calendar.serialize();
        for (const Event& event : unsaved_.events) {
            unsaved_.not_before[event.era] = calendar.not_before(event.era);
            // If the file could not be read at the start and the clock is behind, new ids lie below the old ones.
            stored_cursor_ = std::min(stored_cursor_, event.id - 1);
        }
        for (const SeriesSummary& summary : unsaved_.summaries) {
            unsaved_.not_before[summary.era] = calendar.not_before(summary.era);
        }
        for (const RoomActivity& activity : unsaved_.activities) {
            unsaved_.not_before[activity.era] = calendar.not_before(activity.era);
        }
        job.prunes = unsaved_.has_intervals() && now >= prune_at_;
        prune_at_ = job.prunes ? now + 24h : prune_at_;
        job.batch = std::make_shared<const Batch>(std::exchange(unsaved_, {}));
        write_due_ = note_due_ = never;
    } else if (now >= note_due_) {
        note_due_ = never;
        if (unsaved_.delivered.size() <= most_delivered_in_a_mark) {
            job.delivered = unsaved_.delivered;
        }
    }
    // The day's first piece of pruning goes with a batch. The others go without one, so that no event waits for them.
    job.prunes = job.prunes || (has_more_to_prune_ && !job.batch && now >= check_at_);
    job.fetch_after_id = stored_cursor_;
    job.lookups = std::exchange(lookups_, {});
    job_ = {now, job.batch, job.fetch_count, job.prunes};
    return job;
}

void JournalQueue::finish_job(DiskResult result, Instant now) {
    const Job job = std::exchange(job_, std::nullopt).value();
    has_more_to_prune_ = job.prunes ? result.has_more_to_prune : has_more_to_prune_;
    check_at_ = now + check_interval;
    has_recalled_ = has_recalled_ || result.stored_state.has_value();
    status_.set_aside = result.set_aside.empty() ? status_.set_aside : result.set_aside;
    if (!result.error.empty()) {
        status_.error = result.error;
        retry_at_ = now + disk_retry_delay;
        write_due_ = Instant::min();
    } else if (result.is_written || result.stored_state) {
        status_.error.clear();
    }
    if (job.batch && !result.is_written) {
        take_back(*job.batch);
    }
    may_have_backlog_ = !result.fetched || result.fetched->size() == job.fetch_count;
    for (Event& event : std::move(result.fetched).value_or(std::vector<Event>{})) {
        stored_cursor_ = event.id;
        // It may have gone out from memory while the disk was failing.
        if (!unsaved_.delivered.contains(event.id) && outstanding_.insert(event.id).second) {
            fetched_.push_back(std::move(event));
        }
    }
    // Written, but it cannot be read back.
    if (job.batch && result.is_written && !result.error.empty()) {
        hand_out(job.batch->events, fetched_);
    }
}

void JournalQueue::take_back(const Batch& failed) {
    unsaved_.events.insert(unsaved_.events.begin(), failed.events.begin(), failed.events.end());
    unsaved_.summaries.insert(unsaved_.summaries.begin(), failed.summaries.begin(), failed.summaries.end());
    unsaved_.activities.insert(unsaved_.activities.begin(), failed.activities.begin(), failed.activities.end());
    unsaved_.redatings.insert(unsaved_.redatings.begin(), failed.redatings.begin(), failed.redatings.end());
    unsaved_.delivered.insert(failed.delivered.begin(), failed.delivered.end());
    unsaved_.memories.insert(failed.memories.begin(), failed.memories.end());
    keep_bounded(unsaved_.events, status_.dropped);
    keep_bounded(unsaved_.summaries, status_.dropped);
    keep_bounded(unsaved_.activities, status_.dropped);
}

std::vector<Event> JournalQueue::take_events(Instant now) {
    std::vector<Event> events = std::exchange(fetched_, {});
    if (job_ && now >= job_->began + patience) {
        job_->is_overdue = true;
    }
    const bool disk_is_of_no_use = !status_.enabled || !status_.error.empty() || (job_ && job_->is_overdue);
    if (disk_is_of_no_use) {
        if (job_ && job_->batch) {
            hand_out(job_->batch->events, events);
        }
        hand_out(unsaved_.events, events);
    }
    if (!status_.enabled) {
        std::erase_if(unsaved_.events, [this](const Event& event) { return event.id <= unsaved_cursor_; });
        unsaved_.delivered.clear();
    }
    return events;
}

void JournalQueue::hand_out(const std::deque<Event>& unsaved, std::vector<Event>& events) {
    auto next = std::ranges::upper_bound(unsaved, unsaved_cursor_, {}, &Event::id);
    for (; next != unsaved.end() && outstanding_.size() < most_outstanding; ++next) {
        unsaved_cursor_ = next->id;
        if (!unsaved_.delivered.contains(next->id) && outstanding_.insert(next->id).second) {
            events.push_back(*next);
        }
    }
}

bool JournalQueue::is_caught_up() const {
    const auto is_handed_out = [this](const Batch& batch) {
        return batch.events.empty() || batch.events.back().id <= unsaved_cursor_;
    };
    return outstanding_.empty() && is_handed_out(unsaved_) && (!job_ || !job_->batch || is_handed_out(*job_->batch));
}

JournalStatus JournalQueue::status(Instant now) const {
    JournalStatus status = status_;
    status.unsaved_events = unsaved_.events.size() + (job_ && job_->batch ? job_->batch->events.size() : 0);
    if (job_ && now >= job_->began + patience) {
        status.error = "the disk does not answer";
    }
    return status;
}

}  // namespace pego
