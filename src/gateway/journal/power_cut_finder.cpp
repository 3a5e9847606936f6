#include "gateway/journal/power_cut_finder.hpp"

namespace pego {
namespace {

// The controllers may come back later than the gateway, and the router with its time server later still.
constexpr Duration patience_for_rooms = 90s;
constexpr Duration patience_for_the_clock = 5min;
// A machine that was shut down in order, and for less, has only been rebooted.
constexpr Duration shortest_shutdown = 10min;
constexpr Duration retained_for = 24h;

}  // namespace

void PowerCutFinder::recall(const JsonFields& stored, const EventPayload& started, Instant now) {
    started_ = now;
    const auto uptime = stored.stored_time("returned");
    returned_ = started.rebooted == false && uptime ? std::min(now, Instant{uptime->time_since_epoch()}) : now;
    // The power may fail again before the first cut has been told.
    pending_ = power_cut_in(stored.object("pending"));
    if (started.rebooted == true && started.since && started.clean) {
        pending_ = {.id = started.id,
                    .was_shut_down = *started.clean && (!pending_ || pending_->was_shut_down),
                    .since = pending_ ? pending_->since : *started.since};
    }
    told_ = power_cut_in(stored.object("told"));
    has_reached_the_broker_ = stored.flag("delivered") == true;
    if (told_) {
        const auto age = std::chrono::floor<std::chrono::seconds>(calendar_->date(now) - told_->until);
        withdraw_at_ = now + retained_for - std::clamp<std::chrono::seconds>(age, 0s, 24h);
    }
}

void PowerCutFinder::look_at(const std::vector<RoomOnReturn>& rooms, Instant now) {
    PowerCut& cut = pending_.value();
    const std::vector<RoomOnReturn> earlier = std::exchange(cut.rooms, rooms);
    for (RoomOnReturn& room : cut.rooms) {
        const auto first = std::ranges::find(earlier, room.device, &RoomOnReturn::device);
        if (first != earlier.end() && first->readings.size() >= room.readings.size()) {
            room.readings = first->readings;
        }
    }
    const bool knows_the_time = calendar_->era() == trusted_era;
    const bool lacks_a_room = std::ranges::any_of(cut.rooms, [](const auto& room) { return room.readings.empty(); });
    if ((lacks_a_room && now < started_ + patience_for_rooms) ||
        (!knows_the_time && now < started_ + patience_for_the_clock)) {
        return;
    }
    cut.until = std::max(calendar_->date(returned_), cut.since);
    const auto length = std::chrono::round<std::chrono::seconds>(cut.until - cut.since);
    cut.duration = knows_the_time ? std::optional{length} : std::nullopt;
    // A flicker must not take the place of hours that nobody has heard of yet.
    const bool would_hide_more = told_ && !has_reached_the_broker_ && told_->until - told_->since > length;
    if ((!cut.was_shut_down || length >= shortest_shutdown) && !would_hide_more) {
        has_reached_the_broker_ = false;
        told_ = std::move(cut);
        is_published_ = false;
        withdraw_at_ = now + retained_for;
    }
    pending_.reset();
}

std::optional<std::string> PowerCutFinder::take_document(Instant now) {
    if (told_ && now >= withdraw_at_) {
        told_.reset();
        return "";
    }
    return told_ && !std::exchange(is_published_, true) ? std::optional{dump(json_of(*told_))} : std::nullopt;
}

bool PowerCutFinder::note_delivered() {
    return told_ && is_published_ && !std::exchange(has_reached_the_broker_, true);
}

Json PowerCutFinder::memory() const {
    Json json = Json::object();
    if (pending_) {
        json["pending"] = json_of(PowerCut{pending_->id, pending_->was_shut_down, pending_->since, pending_->since});
        json["returned"] = returned_.time_since_epoch() / 1ms;
    }
    if (told_) {
        json["told"] = json_of(*told_);
        json["delivered"] = has_reached_the_broker_;
    }
    return json;
}

}  // namespace pego
