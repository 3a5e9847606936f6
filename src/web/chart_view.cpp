#include <fmt/format.h>

#include "base/text.hpp"
#include "web/history_views.hpp"
#include "web/responses.hpp"
#include "web/wording.hpp"

namespace pego::web {
namespace {

// With these, a day's chart is well within 50 kB on a site's link.
constexpr int most_steps_drawn = 400;
constexpr int most_events_listed = 40;
constexpr int most_alarms_of_a_day = 30;
constexpr int most_alarms_marked = 200;

// Of the list's entries about `point`: each as its time and the numbers under `keys`.
Json changes_of(const JsonFields& answer, const char* list, const std::string& point,
                std::initializer_list<const char*> keys) {
    Json changes = Json::array();
    for (const JsonFields& change : answer.objects(list)) {
        if (change.text("point") == point && change.time("time")) {
            Json& entry = changes.emplace_back(Json{{"time", seconds_since_1970(change.time("time"))}});
            for (const char* key : keys) {
                entry[key] = or_null(change.number(key));
            }
        }
    }
    return changes;
}

Json series_view(const std::string& key, const JsonFields& answer, std::size_t steps, const RoomStatus& room,
                 const Language& language) {
    const JsonFields reading = answer.object("readings").object(key);
    const PointInfo* point = room.point(key);
    const PointInfo* setpoint = point ? room.setpoint_of(*point) : nullptr;
    Json view{{"key", key},
              {"name", language.point(reading.text("point"), reading.text("name"), room.info().labels)},
              {"unit", reading.text("unit")},
              {"everyday", reading.flag("everyday") == true},
              {"limits", changes_of(answer, "limits", key, {"low", "high"})},
              {"setpoints", changes_of(answer, "setpoints", setpoint ? setpoint->key : "", {"value"})}};
    for (const char* column : {"min", "mean", "max", "recorded", "outside"}) {
        view[column] = numbers_in(reading.raw(column), steps);
    }
    for (const char* end : {"lowest", "highest"}) {
        const JsonFields extreme = reading.object(end);
        view[end] = extreme.number("value") && extreme.time("time")
                        ? Json{{"value", *extreme.number("value")}, {"time", seconds_since_1970(extreme.time("time"))}}
                        : Json();
    }
    return view;
}

Json lanes_view(const JsonFields& activities, std::size_t steps) {
    Json lanes = Json::array();
    for (const Activity activity : all_activities) {
        if (const JsonFields lane = activities.object(name_of(activity)); lane.has("seconds")) {
            Json& view = lanes.emplace_back(Json{{"activity", name_of(activity)}});
            for (const char* column : {"seconds", "starts", "watched"}) {
                view[column] = numbers_in(lane.raw(column), steps);
            }
        }
    }
    return lanes;
}

// The newest first.
Json events_view(const Json& list, const RoomStatus& room, const Language& language) {
    Json events = Json::array();
    for (const Json& each : list) {
        if (auto event = parse_event(dump(each))) {
            // A release up to 0.2.0 gave a parameter's name only inside its text.
            const PointInfo* point = event->name.empty() ? room.point(event->key) : nullptr;
            event->name = point ? point->name : event->name;
            events.insert(events.begin(), event_view(*event, nullptr, room.info().labels, language));
        }
    }
    return events;
}

// The page shows every time in this machine's zone, wherever the browser is. Each entry holds from its time on.
Json zone_view(WallTime now) {
    using std::chrono::sys_seconds;
    const auto offset_at = [](sys_seconds time) { return in_local_zone(time).tm_gmtoff; };
    const sys_seconds end = std::chrono::floor<std::chrono::days>(now) + std::chrono::days{14};
    sys_seconds time = std::max(sys_seconds{}, end - std::chrono::weeks{522});
    Json zone = Json::array({{{"time", 0}, {"offset", offset_at(time)}}});
    for (; time < end; time += std::chrono::weeks{1}) {
        sys_seconds before = time;
        sys_seconds after = time + std::chrono::weeks{1};
        if (offset_at(before) == offset_at(after)) {
            continue;
        }
        while (after - before > 1s) {
            const sys_seconds middle = before + (after - before) / 2;
            (offset_at(middle) == offset_at(time) ? before : after) = middle;
        }
        zone.push_back({{"time", seconds_since_1970(after)}, {"offset", offset_at(after)}});
    }
    return zone;
}

}  // namespace

Json numbers_in(const Json& list, std::size_t size) {
    Json numbers = Json::array();
    for (std::size_t index = 0; index < size; ++index) {
        numbers.push_back(list.is_array() && index < list.size() && list[index].is_number() ? list[index] : Json());
    }
    return numbers;
}

Json seconds_since_1970(std::optional<WallTime> time) {
    return time ? Json(time->time_since_epoch() / 1s) : Json();
}

Json chart_question(const std::string& device, const std::string& span, const std::string& to) {
    constexpr std::array<std::int64_t, 11> round_steps{10, 60, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400};
    const std::int64_t seconds = number_parameter(span.empty() ? "86400" : span, "span", 600, 366 * 86400);
    Json question{{"what", "chart"},
                  {"device", device},
                  {"from", fmt::format("-{}s", seconds)},
                  {"resolution",
                   *std::ranges::find_if(round_steps, [&](auto step) { return seconds / step <= most_steps_drawn; })},
                  {"most_events", most_events_listed},
                  {"most_alarms", std::chrono::seconds{seconds} <= 48h ? most_alarms_of_a_day : most_alarms_marked}};
    if (!to.empty()) {
        const std::int64_t end = number_parameter(to, "to", static_cast<double>(seconds), 7e9);
        question.update({{"from", end - seconds}, {"to", end}});
    }
    return question;
}

Json chart_view(const Json& answer, const RoomStatus& room, const Language& language, WallTime now) {
    constexpr std::int64_t most_steps_believed = 5000;
    const JsonFields fields{answer};
    const auto from = fields.time("from");
    const auto to = fields.time("to");
    const std::chrono::seconds resolution = fields.seconds("resolution").value_or(0s);
    if (!from || to <= from || resolution <= 0s || (*to - *from) / resolution > most_steps_believed) {
        throw Refusal{Status::unavailable, "journal_unreadable", "The gateway's answer cannot be understood."};
    }
    const auto steps = static_cast<std::size_t>((*to - *from + resolution - 1ms) / resolution);
    Json view{{"from", seconds_since_1970(from)},
              {"to", seconds_since_1970(to)},
              {"now", seconds_since_1970(now)},
              {"resolution", resolution.count()},
              {"zone", zone_view(now)},
              {"lanes", lanes_view(fields.object("activities"), steps)},
              {"stories", stories_view(answer, room.base_topic(), room.site(), language).at("stories")},
              {"events", events_view(fields.raw("events"), room, language)},
              {"cut", fields.texts("cut")},
              {"readings", Json::array()},
              {"pauses", Json::array()},
              {"notes", Json::array()}};
    for (const auto& [key, reading] : fields.raw("readings").items()) {
        view["readings"].push_back(series_view(key, fields, steps, room, language));
    }
    for (const JsonFields& pause : fields.objects("pauses")) {
        view["pauses"].push_back({{"since", seconds_since_1970(pause.time("since").value_or(*from))},
                                  {"until", seconds_since_1970(pause.time("until").value_or(*from))},
                                  {"by", pause.text("by")},
                                  {"reason", pause.text("reason")}});
    }
    for (const JsonFields& remark : fields.objects("remarks")) {
        if (!remark.text("note").empty() && remark.time("time")) {
            view["notes"].push_back({{"at", seconds_since_1970(remark.time("time"))},
                                     {"by", remark.text("by")},
                                     {"note", remark.text("note")}});
        }
    }
    return view;
}

}  // namespace pego::web
