#include <fmt/format.h>

#include "site_checks.hpp"
#include "surfaces.hpp"
#include "tools/terminal/watch_board.hpp"

namespace pego::test {
namespace {

// A dead device takes three misses to be noticed, and a hidden topic two statistics.
constexpr Duration longest_lag = 30s;

void check_live_room(TrueSite& world, int address, const Json& entry, bool is_current) {
    const Instant from = world.site.now.instant - longest_lag - (is_current ? 0s : from_seconds(entry.at("age")));
    world.require(world.truths[address].was(TrueSite::temperature, entry["state"].at(TrueSite::temperature), from),
                  "an untrue value is live: " + dump(entry["state"]));
    for (const std::string& key : TrueSite::device_alarms) {
        const Json flag = entry.at("alarms").at(key);
        world.require(flag.is_null() || world.was_on(address, key, flag == true, from),
                      fmt::format("{} of room {} is live as {}", key, address, dump(flag)));
    }
    // The limit's alarm comes after its delay, and goes a minute after the room is back.
    if (const Json flag = entry["alarms"].value(TrueSite::limit_alarm, Json()); flag == true) {
        world.require(world.was_on(address, TrueSite::limit_alarm, true, Instant::min()),
                      "a limit's alarm has no cause");
    }
}

void check_pause(TrueSite& world, int address, const Json& card) {
    const Instant from = world.site.now.instant - longest_lag;
    world.require(card["concern"] != "none" || !world.was_paused_since(address, from), "a paused room is in order");
    world.require(card["concern"] != "paused" || world.may_have_been_paused_since(address, from),
                  "a room is shown as paused, and is not");
}

void check_documents(TrueSite& world, int address) {
    const std::string& name = world.room(address).name;
    const RoomTruth& truth = world.truths[address];
    const Json state = world.site.retained(name + "/state");
    const Json alarms = world.site.retained(name + "/alarms");
    world.require(world.site.retained(name + "/availability") == "online" &&
                      state.at("run") == world.site.retained("bridge/stats").at("run"),
                  name + " is not online on the broker");
    world.require(state.at(TrueSite::temperature) == truth.now(TrueSite::temperature),
                  "the state is untrue: " + dump(state));
    for (const std::string& key : TrueSite::device_alarms) {
        world.require(alarms.at(key) == (truth.now(key) != 0), "the alarms are untrue: " + dump(alarms));
    }
    const bool is_outside = world.was_on(address, TrueSite::limit_alarm, true, world.site.now.instant);
    world.require(alarms.value(TrueSite::limit_alarm, Json(false)) == is_outside,
                  "the limit's alarm is untrue: " + dump(alarms));
    world.require(card_of(world.site, name)["alarms"].size() == alarms.at("active").size(),
                  "the page and the broker differ on the alarms");
}

}  // namespace

void check_displays(TrueSite& world, bool is_calm) {
    if (!world.site.page) {
        return;
    }
    const Displays displays{world.site};
    const Json board = board_json(*world.site.page).at("devices");
    for (int address = 1; address <= TrueSite::room_count; ++address) {
        const std::string& name = world.room(address).name;
        const Json entry = displays.api_entry(name);
        const Json card = displays.card(name);
        world.require(!is_calm || (card.is_object() && card["live"] == true), name + " is not live");
        if (is_calm) {
            check_documents(world, address);
        }
        if (card.is_null()) {
            continue;
        }
        const std::string row = displays.watch_row(world.room(address).label);
        world.require(!is_calm || !row.empty(), "watch has no row for " + name);
        world.require(card["concern"] == entry["status"] && card["concern"] == board.at(name).at("status"),
                      "the statuses differ");
        // Neither has a reading until the room's info has come.
        const bool card_has_live_reading = card["live"] == true && !card["readings"].empty();
        world.require(row.empty() || card_has_live_reading == (row.find("°C") != std::string::npos),
                      "watch differs on what is live: " + row);
        const auto is_in_row = [&](const char* alarm) { return row.find(alarm) != std::string::npos; };
        const bool row_has_alarm = std::ranges::any_of(std::array{"emperature", "E8", "not starting"}, is_in_row);
        world.require(row.empty() || card["alarms"].empty() != row_has_alarm, "watch differs on the alarms: " + row);
        world.require((card["concern"] != "none" && card["live"] != true) || !entry["state"].is_null(),
                      "the page shows what the API does not");
        world.require(address != TrueSite::room_count || card["concern"] != "none", "a room with no limit is in order");
        check_pause(world, address, card);
        if (!entry["state"].is_null()) {
            check_live_room(world, address, entry, card["live"] == true);
        }
    }
}

}  // namespace pego::test
