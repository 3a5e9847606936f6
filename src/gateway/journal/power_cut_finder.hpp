#pragma once

#include "contract/power_cut.hpp"
#include "model/room/event.hpp"
#include "model/rules/calendar.hpp"

namespace pego {

// After the machine has been off, waits for each room's first reading and for the clock, and then says what happened.
class PowerCutFinder {
public:
    // `calendar` must outlive it.
    explicit PowerCutFinder(const Calendar& calendar) : calendar_{&calendar} {}

    // `stored` is what memory() gave in the last run.
    void recall(const JsonFields& stored, const EventPayload& started, Instant now);
    bool is_waiting() const { return pending_.has_value(); }
    // Call it about twice a second while it is waiting, with all rooms and what they read now.
    void look_at(const std::vector<RoomOnReturn>& rooms, Instant now);
    // What to retain, once: empty when a day has passed.
    std::optional<std::string> take_document(Instant now);
    // Call it while the broker is connected. A document that was taken earlier then counts as delivered. Returns
    // whether that has changed the memory.
    bool note_delivered();
    Json memory() const;

private:
    const Calendar* calendar_;
    Instant started_;
    Instant returned_;  // the first start since the machine came back
    std::optional<PowerCut> pending_;
    std::optional<PowerCut> told_;
    bool is_published_ = false;
    bool has_reached_the_broker_ = false;
    Instant withdraw_at_ = never;
};

}  // namespace pego
