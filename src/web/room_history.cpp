#include <fmt/format.h>

#include "base/text.hpp"
#include "record/report/chart.hpp"
#include "record/report/html.hpp"
#include "web/history.hpp"
#include "web/wording.hpp"

namespace pego::web {
namespace {

constexpr std::size_t most_events = 100;

int whole_parameter(const Request& request, const char* name, int usual, int least, int most) {
    const std::string text = request.parameter(name);
    return text.empty() ? usual : static_cast<int>(number_parameter(text, name, least, most));
}

Json picture_view(const SeriesDigest& series, const Digest& digest, const Language& language, int width) {
    Json view{{"name", html::name_with_unit(series.series, digest.devices.front().device, language)},
              {"svg", ""},
              {"figures", ""}};
    if (const Figures& whole = series.whole; !whole.empty()) {
        const auto shown = [&](double number) { return quantity_text(number, {.step = 0.1}, language); };
        view["svg"] = draw_chart(series, digest, language, width);
        std::string figures = language(
            "web.figures", {{"min", shown(whole.min)}, {"mean", shown(whole.mean())}, {"max", shown(whole.max)}});
        // Without limits, "none" would be a false comfort.
        if (std::ranges::any_of(series.stretches, [](const Stretch& each) { return each.limits.any(); })) {
            figures += " · " + language("web.time_outside", {{"time", language.duration(whole.outside_limits)}});
        }
        view["figures"] = figures;
    }
    return view;
}

// The newest first. A week at least, since the last hour's are mostly none.
Json latest_events(const Excerpt& excerpt, const Language& language) {
    const ChosenDevice& device = excerpt.selection.devices.front();
    const Period charted = excerpt.selection.period;
    std::deque<Event> latest;
    excerpt.journal.for_each_event({std::min(charted.begin, charted.end - 7 * 24h), all_time.end},
                                   [&](const Event& event) {
                                       if (event.device == device.name) {
                                           latest.push_front(event);
                                           latest.resize(std::min(latest.size(), most_events));
                                       }
                                   });
    Json events = Json::array();
    for (const Event& stored : latest) {
        if (auto event = parse_event(stored.payload)) {
            event->time = stored.time;
            events.push_back(event_view(*event, device.profile, device.labels, language));
        }
    }
    return events;
}

}  // namespace

Response room_history(const OwnRecord& record, const std::string& device, const Request& request,
                      std::chrono::sys_seconds now) {
    const Language& language = Language::of(record.settings().site.language);
    const int width = whole_parameter(request, "width", 800, 240, 2400);
    const std::chrono::sys_seconds begin = now - whole_parameter(request, "hours", 24, 1, 366 * 24) * 1h;
    const RecordSource source = record.source();
    // From the start of an interval, or the first would be drawn as a gap.
    const Excerpt excerpt{source, device, {begin - begin.time_since_epoch() % source.interval, now}};
    excerpt.require_bearable(source);

    const Digest digest = digest_readings(excerpt.journal, excerpt.selection, now);
    Json charts = Json::array();
    for (const SeriesDigest& series : digest.devices.front().series) {
        charts.push_back(picture_view(series, digest, language, width));
    }
    return json_response({{"charts", std::move(charts)}, {"events", latest_events(excerpt, language)}});
}

}  // namespace pego::web
