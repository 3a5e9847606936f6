#include "report/html_report.hpp"

#include <fmt/format.h>
#include <fmt/ostream.h>

#include <cmath>

#include "report/chart.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

constexpr std::string_view style = R"(
body { font: 14px/1.4 system-ui, sans-serif; color: #1c2733; max-width: 54rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin: 0 } h2 { margin: 2.5rem 0 0; border-bottom: 2px solid #1c2733 } h3 { margin: 1.1rem 0 .2rem; font-size: 1em }
h2, h3 { break-after: avoid } small, .note { color: #55616e; font-weight: normal } p { margin: .3rem 0 }
a { color: inherit }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; margin: .5rem 0 }
th, td { padding: .12rem .4rem; text-align: right; border-bottom: 1px solid #dde2e7; white-space: nowrap }
th { border-color: #1c2733; font-size: .9em } tr { break-inside: avoid }
.text { text-align: left; white-space: normal; overflow-wrap: anywhere } .bad { color: #b3261e; font-weight: bold }
.days { display: grid; grid-template-columns: repeat(auto-fit, minmax(19rem, 1fr)); gap: 0 1.5rem; align-items: start;
        font-size: .88em }
.days .text { white-space: nowrap } .wide, .days { overflow-x: auto }
figure { margin: 0; break-inside: avoid } figcaption { font-size: .85em; color: #55616e }
svg { width: 100% } svg text { font-size: 11px; fill: #55616e } .grid { stroke: #dde2e7 } .gap { fill: #c9ced4 }
.band { fill: #b9d7f0 } .mean { fill: none; stroke: #0b5cad; stroke-linejoin: round; stroke-linecap: round }
.limit { stroke: #b3261e; stroke-width: 1.3; stroke-dasharray: 6 3 }
.sign { display: flex; gap: 2rem; margin-top: 3.5rem } .sign span { flex: 1; border-top: 1px solid; font-size: .85em }
@page { margin: 14mm }
@media print { body { margin: 0; padding: 0; max-width: none; font-size: 11.5px } section { break-before: page }
               h2 { margin-top: 0 } a { text-decoration: none } .wide, .days { overflow: visible } }
)";

std::string escaped(std::string_view text) {
    std::string html;
    for (const char c : text) {
        html += std::string_view{"<>&\"'"}.find(c) == std::string_view::npos ? std::string(1, c)
                                                                             : fmt::format("&#{};", int{c});
    }
    return html;
}

std::string spoken(std::chrono::seconds time) {
    if (time < 1min) {
        return time <= 0s ? "none" : fmt::format("{} s", time.count());
    }
    const auto minutes = std::chrono::round<std::chrono::minutes>(time).count();
    return minutes < 60 ? fmt::format("{} min", minutes) : fmt::format("{} h {:02} min", minutes / 60, minutes % 60);
}

std::string tenths(double value) {
    // Adding zero turns -0.0 into 0.0.
    return fmt::format("{:.1f}", std::round(value * 10) / 10 + 0.0);
}

std::string cell(const std::string& html, bool is_bad = false) {
    return fmt::format("<td{}>{}</td>", is_bad ? R"( class="bad")" : "", html);
}

std::string heading(const Series& series) {
    return escaped(series.unit.empty() ? series.name : fmt::format("{} ({})", series.name, series.unit));
}

bool has_limits(const SeriesDigest& series) {
    return std::ranges::any_of(series.stretches, [](const Stretch& each) { return each.low_limit || each.high_limit; });
}

constexpr std::string_view figure_headings =
    "<th>Min</th><th>Mean</th><th>Max</th><th>Out of limits</th><th>Recorded</th>";

std::string figure_cells(const Figures& figures, Period period, bool limited) {
    if (figures.empty()) {
        return R"(<td colspan="5" class="bad">no record</td>)";
    }
    // Rounded down, so that only a full record says 100%.
    const auto percent = std::min<std::int64_t>(
        100, 100 * figures.recorded / std::max<std::chrono::seconds>(1s, period.end - period.begin));
    return cell(tenths(figures.min)) + cell(tenths(figures.mean())) + cell(tenths(figures.max)) +
           cell(limited ? spoken(figures.outside_limits) : "–", figures.outside_limits > 0s) +
           cell(percent == 0 ? "&lt;1%" : fmt::format("{}%", percent), percent < 95);
}

void write_overview(const Digest& digest, std::ostream& out) {
    fmt::print(
        out,
        R"(<div class="wide"><table><thead><tr><th class="text">Room</th><th class="text">Measurement</th>{}<th>Alarms</th></tr></thead>)",
        figure_headings);
    for (const DeviceDigest& device : digest.devices) {
        const std::size_t rows = std::max<std::size_t>(1, device.series.size());
        const auto alarms = std::ranges::count(device.incidents, true, &Incident::is_alarm);
        for (std::size_t row = 0; row < rows; ++row) {
            out << "<tr>";
            if (row == 0) {
                fmt::print(out, R"(<td class="text" rowspan="{}"><a href="#{}">{}</a></td>)", rows,
                           slug(device.device.name), escaped(device.device.label));
            }
            const SeriesDigest* series = device.series.empty() ? nullptr : &device.series[row];
            fmt::print(out, R"(<td class="text">{}</td>{})", series ? heading(series->series) : "",
                       figure_cells(series ? series->whole : Figures{}, digest.period,
                                    series != nullptr && has_limits(*series)));
            if (row == 0) {
                fmt::print(out, R"(<td rowspan="{}"{}>{}</td>)", rows, alarms > 0 ? R"( class="bad")" : "", alarms);
            }
            out << "</tr>\n";
        }
    }
    out << "</table></div>\n";
}

std::string limits_caption(const SeriesDigest& series) {
    if (!has_limits(series)) {
        return "The device has no alarm limits for this measurement.";
    }
    std::vector<std::string> spells;
    const Stretch* previous = nullptr;
    for (const Stretch& each : series.stretches) {
        if (each.low_limit && each.high_limit &&
            (!previous || each.low_limit != previous->low_limit || each.high_limit != previous->high_limit)) {
            spells.push_back(fmt::format("{:g} to {:g} {}{}", *each.low_limit, *each.high_limit,
                                         escaped(series.series.unit),
                                         previous ? format_in_zone(each.period.begin, " from %Y-%m-%d %H:%M") : ""));
            previous = &each;
        }
    }
    return fmt::format("Dashed: alarm limits, {}.", join(spells, "; "));
}

void write_days(const SeriesDigest& series, const Digest& digest, std::ostream& out) {
    std::vector<std::string> rows;
    for (std::size_t day = 0; day < series.days.size(); ++day) {
        const Period period = digest.day_periods[day];
        if (period.end > period.begin || !series.days[day].empty()) {
            rows.push_back(fmt::format(R"(<tr><td class="text">{}</td>{}</tr>)", format_day(day_of(period.begin)),
                                       figure_cells(series.days[day], period, has_limits(series))));
        }
    }
    // Two tables side by side keep a month on one sheet.
    const std::size_t per_table = rows.size() > 8 ? std::min<std::size_t>(16, (rows.size() + 1) / 2) : rows.size();
    out << R"(<div class="days">)";
    for (std::size_t first = 0; first < rows.size(); first += per_table) {
        fmt::print(out, "<table><thead><tr><th class=\"text\">Day</th>{}</tr></thead>\n{}</table>\n", figure_headings,
                   join(std::span{rows}.subspan(first, std::min(per_table, rows.size() - first)), "\n"));
    }
    out << "</div>\n";
}

std::string moment(std::chrono::sys_seconds time, bool is_undated) {
    const std::string text = format_in_zone(time, "%Y-%m-%d %H:%M %Z");
    return is_undated ? fmt::format("after {} (the clock was wrong)", text) : text;
}

void write_undated(const Digest& digest, std::ostream& out) {
    for (const DeviceDigest& device : digest.devices) {
        for (const auto& [series, not_before, figures] : device.undated) {
            fmt::print(out,
                       "<p class=\"bad\">{}, {}: {} of readings are not in the figures above. They were taken {}: "
                       "minimum {}, mean {}, maximum {}; out of limits: {}.</p>\n",
                       escaped(device.device.label), heading(series), spoken(figures.recorded),
                       moment(not_before, true), tenths(figures.min), tenths(figures.mean()), tenths(figures.max),
                       spoken(figures.outside_limits));
        }
    }
}

void write_incidents(const DeviceDigest& device, std::ostream& out) {
    out << "<h3>Alarms and interruptions</h3>\n";
    if (device.incidents.empty()) {
        out << "<p>None recorded.</p>\n";
        return;
    }
    out << R"(<div class="wide"><table><thead><tr><th class="text">What</th><th>Began</th><th>Ended</th><th>Lasted</th><th>Peak</th></tr></thead>)";
    for (const Incident& incident : device.incidents) {
        const std::string unknown_length = incident.ended ? "unknown" : "";
        fmt::print(
            out, "<tr><td class=\"text{}\">{}</td>{}{}{}{}</tr>\n", incident.critical ? " bad" : "",
            escaped(incident.text), cell(moment(incident.began, incident.began_undated)),
            cell(incident.ended ? moment(*incident.ended, incident.ended_undated) : "not ended", !incident.ended),
            cell(incident.duration ? spoken(std::max<std::chrono::seconds>(1s, *incident.duration)) : unknown_length),
            cell(incident.peak ? tenths(*incident.peak) + " °C" : ""));
    }
    out << "</table></div>\n";
}

void write_device(const DeviceDigest& device, const Digest& digest, const std::string& dates, std::ostream& out) {
    fmt::print(out, "<section id=\"{}\"><h2>{} <small>{} · {}</small></h2>\n", slug(device.device.name),
               escaped(device.device.label), escaped(device.device.name), dates);
    if (device.series.empty()) {
        out << "<p class=\"bad\">Nothing was recorded in this period.</p>\n";
    }
    for (const SeriesDigest& series : device.series) {
        fmt::print(out,
                   "<h3>{}</h3>\n<figure>{}<figcaption>Line: mean. Band: minimum to maximum. Grey: no record. {}"
                   "</figcaption></figure>\n",
                   heading(series.series), draw_chart(series, digest), limits_caption(series));
        write_days(series, digest, out);
    }
    write_incidents(device, out);
    out << "</section>\n";
}

}  // namespace

void write_report(const Digest& digest, const std::string& title, std::ostream& out) {
    const DayRange& days = digest.days;
    const std::string dates = days.first == days.last
                                  ? format_day(days.first)
                                  : fmt::format("{} to {}", format_day(days.first), format_day(days.last));
    fmt::print(out, R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{0}, {1}</title><style>{2}</style></head><body>
<h1>{0}</h1>
<p>{1}, in local time. Made on {3} by pego2mqtt {4}.</p>
)",
               escaped(title), dates, style, format_in_zone(digest.made, "%Y-%m-%d %H:%M %Z"), PEGO_VERSION);
    write_overview(digest, out);
    write_undated(digest, out);
    out << R"(<p class="note">The values are those of the controllers' own probes, and the limits are the controllers' alarm
limits as they stood at each time. Recorded is the share of intervals that hold a reading; nothing is filled in.
This record supports HACCP paperwork. It does not come from a recorder certified to EN 12830.</p>
<div class="sign"><span>Checked by</span><span>Date</span><span>Signature</span></div>
)";
    for (const DeviceDigest& device : digest.devices) {
        write_device(device, digest, dates, out);
    }
    out << "</body></html>\n";
}

}  // namespace pego
