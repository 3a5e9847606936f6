#include "report/digest.hpp"

#include "interface/event_payload.hpp"

namespace pego {
namespace {

namespace chrono = std::chrono;

constexpr int stretches_per_chart = 750;

double in_units(Thousandths value) {
    return static_cast<double>(value) / 1000;
}

std::optional<double> in_units(std::optional<Thousandths> value) {
    return value ? std::optional{in_units(*value)} : std::nullopt;
}

// A room's own temperature, not its evaporator's; but all of a device that marks none as everyday.
bool belongs_in_report(const Series& series, const Archive& archive) {
    return series.everyday || std::ranges::none_of(archive.series(), [&](const auto& other) {
               return other.second.device == series.device && other.second.everyday;
           });
}

void extend_chart(std::vector<Stretch>& stretches, const Summary& summary, chrono::seconds widest) {
    Stretch next{{summary.start, summary.end()}, {}, in_units(summary.low_limit), in_units(summary.high_limit)};
    const Stretch* last = stretches.empty() ? nullptr : &stretches.back();
    if (last && last->period.end >= summary.start && summary.end() - last->period.begin <= widest &&
        last->low_limit == next.low_limit && last->high_limit == next.high_limit) {
        stretches.back().period.end = summary.end();
    } else {
        stretches.push_back(next);
    }
    stretches.back().figures.add(summary);
}

void add_readings(Digest& digest, const Archive& archive) {
    std::map<const Series*, SeriesDigest> found;
    for (const auto& [id, series] : archive.series()) {
        if (belongs_in_report(series, archive)) {
            found[&series] = {.series = series, .days = std::vector<Figures>(digest.day_periods.size())};
        }
    }
    const Period whole = digest.days.period();
    const chrono::seconds widest = (digest.period.end - digest.period.begin) / stretches_per_chart;
    std::size_t day = 0;
    chrono::sys_seconds day_end = start_of_day(digest.days.first + chrono::days{1});
    archive.for_each_summary(whole, [&](const Series& series, const Summary& summary) {
        while (summary.start >= day_end) {
            day_end = start_of_day(digest.days.first + chrono::days{++day + 1});
        }
        if (const auto entry = found.find(&series); entry != found.end()) {
            entry->second.whole.add(summary);
            entry->second.days.at(day).add(summary);
            extend_chart(entry->second.stretches, summary, widest);
        }
    });
    for (const auto& [id, series] : archive.series()) {
        const auto device =
            std::ranges::find(digest.devices, series.device, [](const auto& each) { return each.device.name; });
        const auto entry = found.find(&series);
        if (device != digest.devices.end() && entry != found.end() && !entry->second.whole.empty()) {
            device->series.push_back(std::move(entry->second));
        }
    }
}

void add_undated(Digest& digest, const Archive& archive) {
    archive.for_each_undated(
        digest.days.period(), [&](const Series& series, const Summary& summary, chrono::sys_seconds not_before) {
            const auto device =
                std::ranges::find(digest.devices, series.device, [](const auto& each) { return each.device.name; });
            if (device == digest.devices.end() || !belongs_in_report(series, archive)) {
                return;
            }
            auto entry = std::ranges::find(device->undated, series, &UndatedDigest::series);
            if (entry == device->undated.end()) {
                entry = device->undated.insert(entry, {series, not_before});
            }
            entry->figures.add(summary);
        });
}

// Pairs each start with its end. `open` maps an alarm's key to its place in `incidents`.
void follow_event(std::vector<Incident>& incidents, std::map<std::string, std::size_t>& open, const Event& event) {
    const EventPayload payload = parse_event(event.payload).value_or(EventPayload{});
    const std::string& key = payload.key;
    const auto time = chrono::floor<chrono::seconds>(event.time);
    const Incident incident{.text = key.empty() ? "No contact with the device" : payload.text,
                            .is_alarm = !key.empty(),
                            .critical = payload.severity == "critical",
                            .began = time,
                            .began_undated = payload.clock_wrong};
    const bool begins = payload.type == EventType::alarm_raised || payload.type == EventType::offline;
    if (begins && open.emplace(key, incidents.size()).second) {
        incidents.push_back(incident);
    }
    if (payload.type != EventType::alarm_cleared && payload.type != EventType::online) {
        return;
    }
    if (!open.contains(key) && payload.duration) {
        // Its start has been pruned, or lies in a journal that was set aside.
        open[key] = incidents.size();
        incidents.push_back(incident);
        incidents.back().began = time - *payload.duration;
        incidents.back().text.erase(std::min(incident.text.size(), incident.text.rfind(" cleared")));
    }
    if (const auto place = open.extract(key)) {
        Incident& ended = incidents.at(place.mapped());
        ended.ended = std::max(time, ended.began);
        ended.ended_undated = incident.began_undated || time < ended.began;
        ended.duration = payload.duration;
        if (payload.predates_durations && !ended.began_undated && !ended.ended_undated) {
            ended.duration = time - ended.began;
        }
        ended.peak = payload.peak;
    }
}

void add_incidents(Digest& digest, const Archive& archive) {
    // All events, since an alarm may begin before the period or end after it.
    const Period always{{}, chrono::sys_days{chrono::year{9999} / 1 / 1}};
    std::map<std::string, std::map<std::string, std::size_t>> open;
    archive.for_each_event(always, [&](const Event& event) {
        const auto device =
            std::ranges::find(digest.devices, event.device, [](const auto& each) { return each.device.name; });
        if (device != digest.devices.end()) {
            follow_event(device->incidents, open[event.device], event);
        }
    });
    const Period whole = digest.days.period();
    for (DeviceDigest& device : digest.devices) {
        std::erase_if(device.incidents, [&](const Incident& incident) {
            return incident.began >= whole.end || (incident.ended && *incident.ended < whole.begin);
        });
    }
}

}  // namespace

void Figures::add(const Summary& summary) {
    min = empty() ? in_units(summary.min) : std::min(min, in_units(summary.min));
    max = empty() ? in_units(summary.max) : std::max(max, in_units(summary.max));
    weighted_sum += in_units(summary.mean) * static_cast<double>(summary.length.count());
    recorded += summary.length;
    outside_limits += summary.outside_limits;
}

Digest make_digest(const Archive& archive, const Selection& selection, chrono::sys_seconds now) {
    Digest digest{.days = selection.days, .period = selection.days.period(), .made = now};
    // Time that has not come yet is no gap. A record from "the future" means the clock was wrong, and is
    // shown.
    const bool is_running = digest.period.begin < now && now < digest.period.end;
    const chrono::sys_seconds horizon = is_running ? now : digest.period.end;
    for (auto day = selection.days.first; day <= selection.days.last; day += chrono::days{1}) {
        const Period whole_day = DayRange{day, day}.period();
        digest.day_periods.push_back({whole_day.begin, std::clamp(horizon, whole_day.begin, whole_day.end)});
    }
    digest.period.end = horizon;
    for (const ChosenDevice& device : selection.devices) {
        digest.devices.push_back({.device = device});
    }
    add_readings(digest, archive);
    add_undated(digest, archive);
    add_incidents(digest, archive);
    return digest;
}

}  // namespace pego
