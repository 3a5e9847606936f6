#include "gateway/journal/journal.hpp"

#include <fmt/format.h>

#include "contract/event_payload.hpp"
#include "contract/topics.hpp"
#include "model/rules/tracker.hpp"
#include "record/memory_format.hpp"

namespace pego {

Journal::Journal(const JournalSettings& settings, std::string boot_id, const Now& now, Stamps& stamps, StateLog& log)
    : settings_{&settings},
      stamps_{&stamps},
      log_{&log},
      clock_{now},
      calendar_{std::move(boot_id), now},
      recorder_{settings.interval, calendar_.era(), now},
      queue_{settings.enabled} {}

Journal::News Journal::read_clock(const ClockReading& clock) {
    clock_ = clock;
    const Now before = dated(clock.now);
    const Calendar::Change change = calendar_.observe(clock.now, clock.is_synchronised);
    apply(change, before);
    News news = !has_recalled_ && !settings_->enabled ? recall({}) : News{.redatings = change.redatings};
    if (audit_.forget_crashes_if_steady(clock.now.instant)) {
        keep_audit();
        queue_.save_by(clock.now.instant);
    }
    if (std::exchange(logged_clock_wrong_, calendar_.is_wrong()) != calendar_.is_wrong()) {
        log_->say("clock", calendar_.is_wrong() ? LogLevel::error : LogLevel::info,
                  calendar_.is_wrong() ? clock_trouble() : "The clock is no longer behind the record.",
                  clock.now.instant);
    }
    return news;
}

void Journal::apply(const Calendar::Change& change, const Now& before) {
    if (change.clock_was_set) {
        log_->say("clock set", LogLevel::warning,
                  fmt::format("The clock was set from {} to {}.", format_utc(before.wall), format_utc(clock_.now.wall)),
                  before.instant);
        recorder_.change_clock(calendar_.era(), before, clock_.now);
        queue_.save_by(before.instant);
    }
    if (change.redatings.empty()) {
        return;
    }
    if (const auto moved = std::ranges::find(change.redatings, newest_row_.era, &Redating::era);
        moved != change.redatings.end()) {
        newest_row_ = {newest_row_.time + std::chrono::round<std::chrono::seconds>(moved->shift)};
    }
    if (calendar_.era() == trusted_era) {
        recorder_.trust_clock(change.redatings.front().not_before, newest_row_.time);
    }
    // A correction applies to what has been stored by then.
    add(recorder_.take_finished(clock_.now));
    for (const Redating& redating : change.redatings) {
        queue_.add(redating);
        for (auto& [id, memory] : unclaimed_) {
            redate(memory, redating);
        }
    }
}

Journal::News Journal::take(DiskResult result) {
    if (!result.set_aside.empty()) {
        log_->say("journal damage", LogLevel::error,
                  fmt::format("The journal is damaged ({}). It is kept as {}, and a new one is started.", result.damage,
                              result.set_aside),
                  clock_.now.instant);
    }
    News news = result.stored_state ? recall(*result.stored_state) : News{};
    news.looked_up = std::move(result.looked_up);
    if (has_recalled_ && !result.journal_id.empty()) {
        news.has_new_id = std::exchange(id_, result.journal_id) != result.journal_id;
    }
    if (result.loss) {
        tell_loss(*result.loss);
    }
    queue_.finish_job(std::move(result), clock_.now.instant);
    compare_with_earlier(earlier_id_);
    return news;
}

Journal::News Journal::recall(const StoredState& stored) {
    has_recalled_ = true;
    id_ = stored.journal_id;
    is_new_ = stored.is_new;
    newest_row_ = stored.newest_row;
    event_ids_.continue_after(stored.last_event_id);
    const Calendar::Change change =
        calendar_.recall(stored.calendar, stored.record_end, clock_.now, clock_.is_synchronised);
    if (!calendar_.is_wrong()) {
        recorder_.begin_no_earlier_than(calendar_.not_before(calendar_.era()));
    }
    for (const auto& [id, text] : stored.memories) {
        if (RoomMemory memory = parse_memory(text); !memory.model.empty() || !memory.label.empty() || memory.offline) {
            unclaimed_[id] = std::move(memory);
        }
    }
    apply(change, clock_.now);
    const auto own = stored.memories.find(std::string{Topics::bridge});
    audit_.recall(own == stored.memories.end() ? "" : own->second, change, clock_.now);
    keep_audit();
    return {true, change.redatings};
}

void Journal::tell_loss(RecordLoss loss) {
    has_told_a_loss_ = true;
    // What is left of the memories may be older than the beginning or the end of an alarm.
    for (auto& [id, memory] : unclaimed_) {
        doubt_site_alarms(memory);
    }
    audit_.record_lost(std::move(loss), clock_.now);
    keep_audit();
}

// With its whole folder gone, nothing on the disk can show that there was one.
void Journal::compare_with_earlier(const std::string& journal_id) {
    earlier_id_ = journal_id;
    if (is_new_ && !has_told_a_loss_ && !earlier_id_.empty() && earlier_id_ != id_) {
        tell_loss({.reason = "vanished"});
    }
}

std::optional<RoomMemory> Journal::claim_memory(const DeviceSettings& room, const std::set<std::string>& present_ids) {
    if (!has_recalled_) {
        return std::nullopt;
    }
    // A new name may have been tried once, with the device silent, before former_names was added.
    if (const auto own = unclaimed_.find(room.id()); own != unclaimed_.end() && own->second.model.empty()) {
        auto tried = unclaimed_.extract(own);
        if (find_earlier_self(room, unclaimed_, present_ids) == unclaimed_.end()) {
            unclaimed_.insert(std::move(tried));
        }
    }
    const auto found = find_earlier_self(room, unclaimed_, present_ids);
    // A room that merely takes the name of one that was removed earlier, with an id of its own, is another room.
    const auto is_namesake = [&](const std::string& id) {
        return audit_.was_removed(id) && equal_ignoring_case(id, room.name) && !equal_ignoring_case(id, room.id());
    };
    if (found == unclaimed_.end() || is_namesake(found->first)) {
        return RoomMemory{};
    }
    auto stored = unclaimed_.extract(found);
    if (stored.key() != room.id()) {
        stored.mapped().former_names.push_back(stored.key());
        queue_.remember(stored.key(), serialize({}));
    }
    return std::move(stored.mapped());
}

std::vector<EventPayload> Journal::take_stock(const std::vector<const DeviceSettings*>& rooms) {
    limit_changers_.clear();
    std::vector<EventPayload> events;
    if (!has_recalled_) {
        return events;
    }
    audit_.compare_rooms(rooms, clock_.now);
    keep_audit();
    for (auto& [id, memory] : unclaimed_) {
        const std::string& name = memory.name.empty() ? id : memory.name;
        const DeviceSettings room{.name = name, .label = memory.label.empty() ? name : memory.label, .chosen_id = id};
        Tracker tracker{state_for(room).with(memory)};
        tracker.leave(clock_.now);
        memory = tracker.memory();
        std::ranges::move(keep(tracker.state()), std::back_inserter(events));
    }
    return events;
}

void Journal::record_changes(const std::vector<SettingsChange>& changes, const std::string& by) {
    for (const SettingsChange& change : changes) {
        audit_.requested(change, by, clock_.now);
        if (change.key == "limits") {
            limit_changers_[change.room_id] = by;
        }
    }
    keep_audit();
}

// An event and the memory that explains it go to disk together, so a crash can neither lose nor repeat it.
std::vector<EventPayload> Journal::keep(TrackerState& state) {
    std::vector<EventPayload> events;
    for (DatedEvent& event : state.take_events()) {
        const auto changer = limit_changers_.find(state.device().id());
        if (event.payload.type == EventType::limit_changed && changer != limit_changers_.end()) {
            event.payload.by = changer->second;
        }
        add(event, state.device().id());
        events.push_back(std::move(event.payload));
    }
    if (state.take_changed()) {
        queue_.remember(state.device().id(), serialize(state.memory()));
    }
    queue_.save_by(state.take_save_due());
    return events;
}

void Journal::keep_audit() {
    for (const DatedEvent& event : audit_.take_events()) {
        add(event, std::string{Topics::bridge});
        if (event.payload.type == EventType::record_lost) {
            log_->say("record lost", LogLevel::error, event.payload.text + ".", clock_.now.instant);
        }
    }
    queue_.remember(std::string{Topics::bridge}, audit_.memory());
}

void Journal::add(const DatedEvent& event, const std::string& id) {
    newest_event_id_ = event.payload.id;
    queue_.add(Event{event.payload.id, event.payload.time, id, stamps_->put_on(json_of(event.payload)), event.era});
}

void Journal::record(const DeviceSettings& room, const Update& update) {
    const auto* reading = std::get_if<Reading>(&update.body);
    const auto* change = std::get_if<PresenceChanged>(&update.body);
    if (reading && reading->topic == Topic::state) {
        recorder_.add(room, *reading, dated(update.at));
    } else if (std::holds_alternative<Identified>(update.body) || (change && change->presence != Presence::online)) {
        recorder_.interrupt(room.id(), dated(update.at));
    }
}

void Journal::add(IntervalRows rows) {
    for (SeriesSummary& summary : rows.readings) {
        queue_.add(std::move(summary));
    }
    for (RoomActivity& activity : rows.activities) {
        queue_.add(std::move(activity));
    }
}

std::vector<Event> Journal::take_events_to_publish() {
    return queue_.take_events(clock_.now.instant);
}

std::optional<DiskJob> Journal::next_job() {
    add(recorder_.take_finished(clock_.now));
    // With every room silent there are no rows, and a power cut would seem to have begun when the last one spoke.
    if (has_recalled_) {
        queue_.save_by(clock_.now.instant + settings_->interval + 30s);
    }
    log_disk_trouble();
    return queue_.next_job(calendar_, clock_.now.instant);
}

void Journal::log_disk_trouble() {
    const std::string error = queue_.status(clock_.now.instant).error;
    if (std::exchange(logged_disk_error_, error) == error) {
        return;
    }
    log_->say("journal", error.empty() ? LogLevel::info : LogLevel::error,
              error.empty() ? "The journal is being written again."
                            : fmt::format("The journal {} cannot be written: {}. Polling and live alarms go on; events "
                                          "wait in memory.",
                                          settings_->file.string(), error),
              clock_.now.instant);
}

std::optional<std::string> Journal::follow_power_cut(const std::function<std::vector<RoomOnReturn>()>& rooms,
                                                     bool has_a_broker) {
    PowerCutFinder& finder = audit_.power_cuts();
    const bool is_delivered = has_a_broker && finder.note_delivered();
    const bool was_waiting = finder.is_waiting();
    if (was_waiting) {
        finder.look_at(rooms(), clock_.now.instant);
    }
    auto document = finder.take_document(clock_.now.instant);
    if (document || is_delivered || was_waiting != finder.is_waiting()) {
        keep_audit();
        queue_.save_by(clock_.now.instant);
    }
    return document;
}

void Journal::close() {
    add(recorder_.take_all(clock_.now));
    audit_.stopped(clock_.now);
    keep_audit();
}

JournalStatus Journal::status() const {
    JournalStatus status = queue_.status(clock_.now.instant);
    status.loss = audit_.recent_loss(clock_.now);
    return status;
}

std::string Journal::clock_trouble() const {
    if (!calendar_.is_wrong()) {
        return "";
    }
    return fmt::format(
        "This machine's clock is wrong: {} has already passed. Readings are kept, and dated once the clock is set.",
        format_utc(calendar_.not_before(calendar_.era())));
}

}  // namespace pego
