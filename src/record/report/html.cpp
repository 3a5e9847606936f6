#include "record/report/html.hpp"

#include <fmt/format.h>

#include "base/text.hpp"

namespace pego::html {
namespace {

std::string class_attribute(std::string_view classes) {
    return classes.empty() ? "" : fmt::format(R"( class="{}")", classes);
}

std::string classes_of(const Cell& cell) {
    return std::string{trim(cell.classes + (cell.finding == Cell::Finding::none ? "" : " bad"))};
}

}  // namespace

std::string escaped(std::string_view text) {
    std::string html;
    for (const char c : text) {
        if (contains(std::string_view{"<>&\"'"}, c)) {
            html += fmt::format("&#{};", int{c});
        } else {
            html += c;
        }
    }
    return html;
}

std::string element(std::string_view tag, std::string_view text, std::string_view classes) {
    return fmt::format("<{0}{1}>{2}</{0}>", tag, class_attribute(classes), escaped(text));
}

std::string table(const Row& headings, const std::vector<Row>& rows, const Language& language, bool fits_a_phone) {
    std::string head;
    std::string variables;  // from which the style labels each cell on a phone
    std::vector<std::string> labels;
    for (const Cell& heading : headings) {
        const std::string text = language("report." + heading.text);
        head += element("th", text, heading.classes);
        labels.push_back(escaped(text));
        variables += escaped(fmt::format(R"(--column-{}:"{}";)", labels.size(), text));
    }
    std::string html = fmt::format(
        "<div {}><table><thead><tr>{}</tr></thead>\n",
        fits_a_phone ? R"(class="wide")" : fmt::format(R"(class="wide labelled" style="{}")", variables), head);
    for (const Row& row : rows) {
        html += "<tr>";
        std::size_t column = 0;
        for (std::size_t place = 0; place < row.size(); ++place) {
            const Cell& cell = row[place];
            const std::string text = escaped(cell.text);
            const std::string label = column > place ? fmt::format(R"( data-of="{}")", labels.at(column)) : "";
            column += static_cast<std::size_t>(cell.columns);
            html += fmt::format(
                "<td{}{}>{}</td>", class_attribute(classes_of(cell)),
                cell.columns > 1 ? fmt::format(R"( colspan="{}")", cell.columns) : label,
                cell.anchor.empty() ? text : fmt::format(R"(<a href="#{}">{}</a>)", slug(cell.anchor), text));
        }
        html += "</tr>\n";
    }
    return html + "</table></div>\n";
}

std::string titled_table(const char* title, const Row& headings, const std::vector<Row>& rows,
                         const Language& language) {
    return rows.empty() ? "" : element("h3", language(title)) + table(headings, rows, language);
}

std::string sheets(const std::string& head, const std::string& body) {
    return fmt::format(
        "<table class=\"sheets\" role=\"presentation\"><thead><tr><td>{}</td></tr></thead>\n"
        "<tbody><tr><td>\n{}</td></tr></tbody></table>\n",
        head, body);
}

std::string period_text(Period period, const Language& language) {
    const bool is_whole_days =
        start_of_day(day_of(period.begin)) == period.begin && start_of_day(day_of(period.end)) == period.end;
    const std::string from = language.time(period.begin, is_whole_days ? "day" : "moment");
    const std::string to = is_whole_days ? language.time(period.end - 1s, "day") : language.time(period.end, "moment");
    return from == to ? from : language("common.range", {{"from", from}, {"to", to}});
}

std::string moment_text(std::chrono::sys_seconds time, bool is_undated, const Language& language) {
    const std::string text = language.time(time, "moment");
    return is_undated ? language("report.after_wrong_clock", {{"time", text}}) : text;
}

std::string name_with_unit(const Series& series, const ChosenDevice& device, const Language& language) {
    const std::string name = language.point(series.key, series.name, device.labels);
    return series.unit.empty() ? name : fmt::format("{} ({})", name, series.unit);
}

std::string limits_text(const Limits& limits, const std::string& unit, const Language& language) {
    if (!limits.any()) {
        return language("common.no_limits");
    }
    const auto with_unit = [&](double value) { return std::string{trim(language.number(value) + " " + unit)}; };
    const auto mark = [](bool is_site_limit) { return is_site_limit ? "*" : ""; };
    if (!limits.high) {
        return language("common.no_upper_limit", {{"from", with_unit(*limits.low) + mark(limits.low_is_site_limit)}});
    }
    return language(limits.low ? "common.range" : "common.at_most",
                    {{"from", language.number(limits.low.value_or(0)) + mark(limits.low_is_site_limit)},
                     {"to", with_unit(*limits.high) + mark(limits.high_is_site_limit)}});
}

std::string cause_text(GapCause cause, const Language& language) {
    return language(fmt::format("report.{}", name_of(cause)));
}

std::string cause_text(Cause cause, const Language& language) {
    constexpr std::array keys{"common.unknown", "report.unexplained", "common.defrost", "common.door",
                              "common.standby"};
    return language(keys.at(static_cast<std::size_t>(cause)));
}

std::vector<const Stretch*> spells_of_limits(const SeriesDigest& series) {
    std::vector<const Stretch*> spells;
    for (const Stretch& each : series.stretches) {
        if (spells.empty() || spells.back()->limits != each.limits) {
            spells.push_back(&each);
        }
    }
    return spells;
}

}  // namespace pego::html
