#include <fmt/format.h>

#include "contract/device_payloads.hpp"
#include "contract/event_payload.hpp"
#include "model/room/pause.hpp"
#include "site_checks.hpp"

namespace pego::test {

TrappedCheck::TrappedCheck(TrueSite& world) : world_{&world} {
    world.site.on_news = [this](const News& news) {
        const auto event = news.leaf == "event" ? parse_event(news.payload) : std::nullopt;
        // An event that the broker has kept may be of an alarm that has been told since.
        const bool is_fresh = event && world_->raised_at.contains(event->occurrence_id) &&
                              world_->site.now.instant - world_->raised_at.at(event->occurrence_id) < 100ms;
        if (!event || event->type != EventType::alarm_raised || event->key != person_trapped_key ||
            !occurrences_.insert(event->occurrence_id).second) {
            return;
        }
        if (const int press = ++presses_[event->label]; is_fresh) {
            pending_.push_back({world_->site.now.instant, press, news.device, event->occurrence_id});
        }
    };
}

// A gateway whose disk is late raises what stands anew, and then finds that it is the occurrence from before its
// restart. A phone that has had that one is owed no second call.
Instant TrappedCheck::first_raised(const Call& call) const {
    const Alarms alarms = parse_alarms(dump(world_->site.retained(call.device + "/alarms"))).value_or(Alarms{});
    const auto standing = std::ranges::find(alarms.active, person_trapped_key, &ActiveAlarm::key);
    return standing != alarms.active.end() && standing->occurrence_id < call.occurrence
               ? world_->raised_at.at(standing->occurrence_id)
               : call.heard;
}

void TrappedCheck::check() {
    const NotifiedSite& site = world_->site;
    std::erase_if(pending_, [&](const Call& call) {
        const Instant raised = call.heard;
        if (site.now.instant - raised <= 2s) {
            return false;
        }
        for (std::size_t i = 0; i < site.phones.size() && site.notifier_killed_at < raised; ++i) {
            if (const ModelledServer& server = *site.phones[i].server;
                call.press > 5 && server.a_day > 0 && server.taken.size() > 100) {
                continue;
            }
            const Instant told = site.phones[i].heard_of_a_person(first_raised(call));
            const Duration delay = std::min(told, site.now.instant) - raised;
            world_->require(delay <= 2s, fmt::format("phone {} hears late of a person trapped", i));
            slowest_ = std::max(slowest_, delay);
            ++calls_checked_;
        }
        return true;
    });
}

}  // namespace pego::test
