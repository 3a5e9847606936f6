// The first page: all that is needed to sign, or not to.
#include <fmt/format.h>

#include <map>

#include "base/text.hpp"
#include "record/report/excursions.hpp"
#include "record/report/html.hpp"

namespace pego::html {
namespace {

// In place of all the figures of a measurement.
Cell no_record_cell(std::string text) {
    Cell cell = words(std::move(text), true);
    cell.columns = 7;
    return cell;
}

Cell count_cell(std::ptrdiff_t count) {
    return figure(std::to_string(count), count > 0);
}

Cell limits_cell(const SeriesDigest& series, const Language& language) {
    const std::vector<const Stretch*> spells = spells_of_limits(series);
    const bool has_lacked_one = std::ranges::any_of(spells, [](const Stretch* each) { return !each->limits.high; });
    const std::string last = limits_text(spells.back()->limits, series.series.unit, language);
    return words(spells.size() > 1 ? language("report.limits_changed", {{"limits", last}}) : last, has_lacked_one);
}

Cell excursions_cell(const SeriesDigest& series, const Language& language) {
    std::size_t summed = 0;
    for (const auto& [day, excursions] : short_excursions_by_day(series)) {
        summed += excursions.size();
    }
    if (summed == 0) {
        return count_cell(std::ssize(series.excursions));
    }
    return figure(language("report.and_short", {{"count", std::to_string(series.excursions.size() - summed)},
                                                {"short", std::to_string(summed)}}),
                  true);
}

Row series_cells(const DeviceDigest& device, const SeriesDigest& series, const Language& language) {
    const Figures& figures = series.whole;
    if (figures.empty()) {
        const std::string name = language.point(series.series.key, series.series.name, device.device.labels);
        return {no_record_cell(fmt::format("{}: {}", name, language("report.no_record")))};
    }
    const std::chrono::seconds missing = series.time_missing(all_time);
    const bool has_limits =
        std::ranges::any_of(series.stretches, [](const Stretch& each) { return each.limits.any(); });
    return {limits_cell(series, language),
            figure(language.tenths(figures.min)),
            figure(language.tenths(figures.mean())),
            figure(language.tenths(figures.max)),
            has_limits || !series.excursions.empty() ? excursions_cell(series, language) : figure("–"),
            figure(has_limits ? language.duration(figures.outside_limits) : "–", figures.outside_limits > 0s),
            {.text = language.duration(missing), .finding = missing > 0s ? Cell::Finding::gap : Cell::Finding::none}};
}

Row alarm_cells(const DeviceDigest& device) {
    std::ptrdiff_t about_limits = 0;
    std::ptrdiff_t others = 0;
    std::ptrdiff_t unacknowledged = 0;
    for (const Incident& each : device.incidents) {
        if (each.kind != Incident::Kind::outage && !each.is_door_warning()) {
            ++(each.measurement.empty() ? others : about_limits);
            unacknowledged += each.acknowledgements.empty() ? 1 : 0;
        }
    }
    return {count_cell(about_limits), figure(std::to_string(others)), count_cell(unacknowledged)};
}

std::vector<Row> rows_of(const DeviceDigest& device, const Language& language) {
    std::vector<Row> rows;
    for (const SeriesDigest& series : device.series) {
        const bool is_obvious = device.series.size() == 1 && series.series.key == "room_temperature";
        const std::string what = is_obvious ? "" : " · " + name_with_unit(series.series, device.device, language);
        Row& row = rows.emplace_back(Row{{device.device.label + what, "text", 1, device.device.name}});
        std::ranges::move(series_cells(device, series, language), std::back_inserter(row));
    }
    if (rows.empty()) {
        rows.push_back(
            {{device.device.label, "text", 1, device.device.name}, no_record_cell(language("report.no_record"))});
    }
    for (Row& row : rows) {
        std::ranges::move(&row == &rows.front() ? alarm_cells(device) : Row{{"", "", 3}}, std::back_inserter(row));
    }
    return rows;
}

template <typename Test>
std::string rooms_where(const Digest& digest, Test holds, const char* key, const Language& language) {
    std::vector<std::string> labels;
    for (const DeviceDigest& device : digest.devices) {
        if (holds(device)) {
            labels.push_back(device.device.label);
        }
    }
    return labels.empty() ? "" : element("p", language(key, {{"rooms", join(labels)}})) + "\n";
}

// "Setpoint not reached, 2 × Room temperature above warning limit"
std::string warnings_text(const DeviceDigest& device, const Language& language) {
    std::map<std::string, int> counts;
    for (const Incident& each : device.warnings) {
        ++counts[language.alarm(each.key, each.name, "", device.device.labels)];
    }
    std::vector<std::string> names;
    names.reserve(counts.size());
    for (const auto& [name, count] : counts) {
        names.push_back(count > 1 ? fmt::format("{} × {}", count, name) : name);
    }
    return join(names);
}

std::string pauses_text(const DeviceDigest& device, const Language& language) {
    const auto is_undated = [](const PausedStretch& each) {
        return each.began_undated || each.ended_undated || each.end == PausedStretch::End::unknown;
    };
    if (std::ranges::any_of(device.pauses, is_undated)) {
        return language("common.unknown");
    }
    return device.pauses.empty()
               ? ""
               : language.duration(std::max<std::chrono::seconds>(1s, device.time_paused(device.period)));
}

// Each room of which `describe` has something to say, with that.
std::string rooms_with(const Digest& digest, std::string (*describe)(const DeviceDigest&, const Language&),
                       const char* key, const Language& language) {
    std::vector<std::string> rooms;
    for (const DeviceDigest& device : digest.devices) {
        if (const std::string text = describe(device, language); !text.empty()) {
            rooms.push_back(fmt::format("{} ({})", device.device.label, text));
        }
    }
    return rooms.empty() ? "" : element("p", language(key, {{"rooms", join(rooms, "; ")}})) + "\n";
}

std::string gap_causes_line(const Digest& digest, const Language& language) {
    // The most that any one measurement has lost to it.
    std::map<GapCause, std::chrono::seconds> longest;
    for (const DeviceDigest& device : digest.devices) {
        for (const SeriesDigest& series : device.series) {
            std::map<GapCause, std::chrono::seconds> own;
            for (const auto& [period, cause] : series.gaps) {
                longest[cause] = std::max(longest[cause], own[cause] += period.length());
            }
        }
    }
    std::vector<std::string> texts;
    texts.reserve(longest.size());
    for (const auto& [cause, length] : longest) {
        texts.push_back(fmt::format("{} ({})", cause_text(cause, language), language.duration(length)));
    }
    return texts.empty() ? "" : element("p", language("report.gap_causes", {{"causes", join(texts, ". ")}})) + "\n";
}

std::string unchecked_line(const Digest& digest, const Language& language) {
    std::vector<std::string> probes;
    for (const DeviceDigest& device : digest.devices) {
        const auto names = unchecked_probes(device, device.period, language);
        if (!names.empty()) {
            probes.push_back(device.device.label +
                             (names.size() == device.series.size() ? "" : fmt::format(" ({})", join(names))));
        }
    }
    const auto is_unchecked = [](const DeviceDigest& device) { return device.checks.empty(); };
    if (probes.size() > 3 && std::ranges::all_of(digest.devices, is_unchecked)) {
        probes = {language("report.all_rooms")};
    }
    return probes.empty() ? "" : element("p", language("report.unchecked", {{"probes", join(probes)}})) + "\n";
}

// A gap such as a power cut hits all rooms alike, so it is no finding about any one room.
bool is_of_the_gateway(const Gap& gap) {
    return gap.cause <= GapCause::gateway_off || gap.cause == GapCause::not_begun;
}

bool has_gap_of_the_gateway(const DeviceDigest& device) {
    return std::ranges::any_of(
        device.series, [](const SeriesDigest& each) { return std::ranges::any_of(each.gaps, is_of_the_gateway); });
}

bool has_findings(const DeviceDigest& device, bool is_alone, const Language& language) {
    const bool has_own_gap = std::ranges::any_of(
        device.series, [](const SeriesDigest& each) { return !std::ranges::all_of(each.gaps, is_of_the_gateway); });
    const auto is_a_finding = [&](const Cell& cell) {
        return cell.finding == Cell::Finding::gap ? is_alone || has_own_gap : cell.finding == Cell::Finding::other;
    };
    return !device.undated.empty() || std::ranges::any_of(rows_of(device, language), [&](const Row& row) {
        return std::ranges::any_of(row, is_a_finding);
    });
}

std::string verdict_text(const Digest& digest, std::ptrdiff_t to_look_at, bool has_shared_gaps,
                         const Language& language) {
    const char* without_findings = digest.losses.empty() && !has_shared_gaps ? "report.all_well" : "report.incomplete";
    std::string text =
        language(to_look_at > 0 ? "report.attention" : without_findings,
                 {{"count", std::to_string(to_look_at)}, {"total", std::to_string(digest.devices.size())}});
    if (has_shared_gaps && to_look_at > 0) {
        text += " " + language("report.verdict_gaps");
    }
    if (std::ranges::any_of(digest.devices, [](const DeviceDigest& each) { return !each.pauses.empty(); })) {
        text += " " + language("report.verdict_pauses");
    }
    if (std::ranges::any_of(digest.devices, [](const DeviceDigest& each) { return !each.warnings.empty(); })) {
        text += " " + language("report.verdict_warnings");
    }
    return text;
}

std::string remarks(const Digest& digest, const Language& language) {
    const auto was_in_standby = [](const DeviceDigest& device) {
        return device.time_in[Activity::standby] > 0s ||
               std::ranges::count(device.changes, EventType::standby_changed, &EventPayload::type) > 0;
    };
    const auto was_calibrated = [](const DeviceDigest& device) {
        return std::ranges::any_of(device.changes,
                                   [](const EventPayload& each) { return each.key.ends_with("calibration"); });
    };
    const auto has_left = [&](const DeviceDigest& device) {
        return device.device.has_left && device.period.end < digest.period.end;
    };
    std::string html =
        gap_causes_line(digest, language) + rooms_with(digest, pauses_text, "report.were_paused", language) +
        rooms_with(digest, warnings_text, "report.had_warnings", language) +
        rooms_where(digest, was_in_standby, "report.were_in_standby", language) +
        rooms_where(digest, was_calibrated, "report.were_calibrated", language) +
        rooms_where(digest, has_left, "report.have_left", language) +
        rooms_with(digest, probes_off_text, "report.probes_off", language) + unchecked_line(digest, language);
    for (const DeviceDigest& device : digest.devices) {
        for (const auto& [series, not_before, figures] : device.undated) {
            html += element("p",
                            language("report.undated", {{"room", device.device.label},
                                                        {"name", name_with_unit(series, device.device, language)},
                                                        {"length", language.duration(figures.recorded)},
                                                        {"when", moment_text(not_before, true, language)},
                                                        {"min", language.tenths(figures.min)},
                                                        {"mean", language.tenths(figures.mean())},
                                                        {"max", language.tenths(figures.max)},
                                                        {"outside", language.duration(figures.outside_limits)}}),
                            "bad");
        }
    }
    return html;
}

std::string loss_lines(const Digest& digest, const Language& language) {
    std::string html;
    for (const LostStretch& loss : digest.losses) {
        const char* key = loss.since ? "report.lost_part" : "report.lost_all";
        std::string line = language(loss.follows_a_backup ? "report.lost_after_backup" : key,
                                    {{"since", loss.since ? moment_text(*loss.since, false, language) : ""},
                                     {"noticed", moment_text(loss.noticed, loss.noticed_undated, language)}});
        if (!loss.kept_as.empty()) {
            line += " " + language("report.lost_kept_as", {{"file", loss.kept_as}});
        }
        html += element("p", line, "bad");
    }
    return html;
}

}  // namespace

Cell verdict_of(const Digest& digest, const Language& language) {
    const bool is_alone = digest.devices.size() == 1;
    const auto to_look_at = std::ranges::count_if(
        digest.devices, [&](const DeviceDigest& device) { return has_findings(device, is_alone, language); });
    const bool has_shared_gaps = !is_alone && std::ranges::any_of(digest.devices, has_gap_of_the_gateway);
    const bool is_bad = to_look_at > 0 || has_shared_gaps || digest.devices.empty() || !digest.losses.empty();
    return {digest.devices.empty() ? language("report.nothing_recorded")
                                   : verdict_text(digest, to_look_at, has_shared_gaps, language),
            is_bad ? "verdict bad" : "verdict"};
}

std::string summary_page(const Digest& digest, const Language& language) {
    std::vector<Row> rows;
    for (const DeviceDigest& device : digest.devices) {
        std::ranges::move(rows_of(device, language), std::back_inserter(rows));
    }
    const Cell verdict = verdict_of(digest, language);
    const Row headings{words("room"),     words("limits"),   {"min"},
                       {"mean"},          {"max"},           {"excursions"},
                       {"out_of_limits"}, {"gaps"},          {"temperature_alarms"},
                       {"other_alarms"},  {"unacknowledged"}};
    return fmt::format("{}{}\n<div class=\"overview\">{}</div>{}{}\n<div class=\"sign\">{}{}{}</div>\n",
                       element("p", verdict.text, verdict.classes), loss_lines(digest, language),
                       table(headings, rows, language), remarks(digest, language),
                       element("p", language("report.method"), "note"), element("span", language("report.checked_by")),
                       element("span", language("report.date")), element("span", language("report.signature")));
}

}  // namespace pego::html
