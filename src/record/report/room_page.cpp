// The pages of one room.
#include <fmt/format.h>

#include "base/text.hpp"
#include "model/language/alarm_words.hpp"
#include "model/room/health.hpp"
#include "model/room/pause.hpp"
#include "record/report/chart.hpp"
#include "record/report/excursions.hpp"
#include "record/report/html.hpp"

namespace pego::html {
namespace {

class RoomPage {
public:
    RoomPage(const DeviceDigest& device, const Digest& digest, const Language& language)
        : device_{device}, digest_{digest}, language_{language} {}

    std::string write() {
        if (device_.device.has_left && device_.period.end < digest_.period.end && device_.period.length() > 0s) {
            html_ += element("p", language_("report.left", {{"time", moment(device_.period.end)}}));
        }
        if (device_.series.empty()) {
            html_ += element("p", language_("report.nothing_recorded"), "bad");
        }
        add_activities();
        for (const SeriesDigest& series : device_.series) {
            add_series(series);
        }
        add_incidents();
        html_ += pause_table(device_, language_);
        add_early_warnings();
        add_door_warnings();
        html_ += change_table(device_, language_);
        html_ += probe_check_table(device_, digest_.asked, language_);
        add_notes();
        return std::move(html_);
    }

private:
    std::string moment(std::chrono::sys_seconds time) const { return language_.time(time, "moment"); }

    void add_table(const char* title, const Row& headings, const std::vector<Row>& rows) {
        html_ += titled_table(title, headings, rows, language_);
    }

    void add_series(const SeriesDigest& series) {
        html_ += element("h3", name_with_unit(series.series, device_.device, language_));
        if (series.whole.empty()) {
            html_ += element("p", language_("report.nothing_recorded"), "bad");
        } else {
            html_ += fmt::format("<figure>{}{}</figure>\n{}\n", draw_chart(series, digest_, language_),
                                 element("figcaption", language_("report.legend")), element("p", facts_of(series)));
            add_days(series);
        }
        add_excursions(series);
        const bool are_as_above =
            &series != &device_.series.front() && !series.gaps.empty() && series.gaps == std::prev(&series)->gaps;
        if (are_as_above) {
            html_ += element("p", language_("report.same_gaps"));
            return;
        }
        std::vector<Row> gaps;
        gaps.reserve(series.gaps.size());
        for (const auto& [period, cause] : series.gaps) {
            gaps.push_back({words(cause_text(cause, language_)),
                            {moment(period.begin)},
                            {moment(period.end)},
                            {language_.duration(period.length())}});
        }
        add_table("report.gaps", {words("cause"), {"began"}, {"ended"}, {"lasted"}}, gaps);
    }

    void add_activities() {
        std::vector<std::string> times;
        for (const Activity activity : {Activity::defrost, Activity::standby, Activity::door}) {
            if (const auto& time = device_.time_in[activity]) {
                times.push_back(language_(fmt::format("report.time_in_{}", pego::name_of(activity)),
                                          {{"length", language_.duration(*time)}}));
            }
        }
        html_ += times.empty() ? "" : element("p", join(times, " "));
    }

    std::string facts_of(const SeriesDigest& series) const {
        std::vector<std::string> spells;
        for (const Stretch* each : spells_of_limits(series)) {
            const std::string limits = limits_text(each->limits, series.series.unit, language_);
            spells.push_back(spells.empty() ? limits
                                            : language_("report.limits_from",
                                                        {{"limits", limits}, {"time", moment(each->period.begin)}}));
        }
        return language_("report.limits_were", {{"limits", join(spells, "; ")}});
    }

    Row day_row(const SeriesDigest& series, const Figures& figures, Period period) const {
        const Cell day = words(language_.time(period.begin, "day"));
        if (figures.empty()) {
            return {day, {.text = language_("report.no_record"), .columns = 5, .finding = Cell::Finding::other}};
        }
        const bool has_limits = std::ranges::any_of(series.stretches, [&](const Stretch& each) {
            return each.limits.any() && each.period.end > period.begin && each.period.begin < period.begin + 24h;
        });
        // Rounded down, so that only a full record says 100%.
        const auto length = std::max<std::chrono::seconds>(1s, period.length());
        const auto percent = 100 * (length - series.time_missing(period)) / length;
        return {day,
                {language_.tenths(figures.min)},
                {language_.tenths(figures.mean())},
                {language_.tenths(figures.max)},
                figure(has_limits ? language_.duration(figures.outside_limits) : "–", figures.outside_limits > 0s),
                figure(percent == 0 ? "<1%" : fmt::format("{}%", percent), percent < 95)};
    }

    void add_days(const SeriesDigest& series) {
        std::vector<Row> rows;
        for (std::size_t day = 0; day < series.days.size(); ++day) {
            const Period period{digest_.day_periods[day].begin,
                                std::min(digest_.day_periods[day].end, device_.period.end)};
            if (period.length() > 0s || !series.days[day].empty()) {
                rows.push_back(day_row(series, series.days[day], period));
            }
        }
        // Two tables side by side keep a month on one sheet.
        const auto count = std::ssize(rows);
        const auto per_table = count > 8 ? std::min<std::ptrdiff_t>(16, (count + 1) / 2) : count;
        html_ += R"(<div class="days">)";
        for (std::ptrdiff_t first = 0; first < count; first += per_table) {
            html_ += table({words("day"), {"min"}, {"mean"}, {"max"}, {"out_of_limits"}, {"recorded"}},
                           {rows.begin() + first, rows.begin() + std::min(first + per_table, count)}, language_, true);
        }
        html_ += "</div>\n";
    }

    std::string peak_text(std::optional<double> peak, const std::string& measurement) const {
        const auto series =
            std::ranges::find(device_.series, measurement, [](const auto& each) { return each.series.key; });
        return peak ? std::string{trim(language_.tenths(*peak) + " " +
                                       (series == device_.series.end() ? "°C" : series->series.unit))}
                    : "";
    }

    Cell acknowledged_cell(const std::vector<Note>& acknowledgements, bool with_notes) const {
        std::vector<std::string> lines;
        lines.reserve(acknowledgements.size());
        for (const auto& [time, by, text] : acknowledgements) {
            lines.push_back(fmt::format("{}, {}{}", by.empty() ? language_("report.unnamed") : by,
                                        language_.time(time, "day_and_hour"),
                                        with_notes && !text.empty() ? ": " + text : ""));
        }
        return lines.empty() ? words(language_("report.not_acknowledged"), true) : words(join(lines, "\n"));
    }

    std::string note_text(const Note& note) const {
        return fmt::format("{} ({}{}{})", note.text, note.by, note.by.empty() ? "" : ", ",
                           language_.time(note.time, "day_and_hour"));
    }

    // A pause may be why nobody has answered.
    Cell with_pause(Cell cell, Period stood) const {
        stood.end = std::max(std::min(stood.end, device_.period.end), stood.begin + 1s);
        stood.begin = std::min(std::max(stood.begin, device_.period.begin), stood.end - 1s);
        if (const auto paused = device_.time_paused(stood); paused > 0s) {
            cell.text += "\n" + language_(paused < stood.length() ? "report.partly_in_pause" : "report.in_pause");
        }
        return cell;
    }

    Cell remarks_cell(const Incident& incident) const {
        Cell cell = incident.left_it_unwatched() && incident.acknowledgements.empty()
                        ? words("")
                        : acknowledged_cell(incident.acknowledgements, true);
        if (can_be_paused(incident.key)) {
            cell = with_pause(std::move(cell), {incident.began, incident.ended.value_or(device_.period.end)});
            cell.text = std::string{trim(cell.text)};
        }
        for (const Note& note : incident.notes) {
            cell.text += "\n" + note_text(note);
        }
        return cell;
    }

    void add_excursions(const SeriesDigest& series) {
        const auto summed = short_excursions_by_day(series);
        std::vector<Row> rows;
        for (const Excursion& each : series.excursions) {
            if (const auto day = summed.find(day_of(each.period.begin));
                day != summed.end() && contains(day->second, &each)) {
                continue;
            }
            std::vector<std::string> notes;
            notes.reserve(each.acknowledgements.size() + each.notes.size());
            for (const Note& note : each.acknowledgements) {
                notes.push_back(note.text);
            }
            for (const Note& note : each.notes) {
                notes.push_back(note_text(note));
            }
            std::erase(notes, "");
            rows.push_back({{moment(each.period.begin)},
                            {each.length ? (each.is_cut ? "≥ " : "") +
                                               language_.duration(std::max<std::chrono::seconds>(1s, *each.length))
                                         : language_("common.unknown")},
                            {peak_text(each.peak, series.series.key)},
                            words(cause_text(each.cause, language_), each.cause == Cause::nothing),
                            with_pause(each.raised_an_alarm ? acknowledged_cell(each.acknowledgements, false)
                                                            : words(language_("report.no_alarm")),
                                       each.period),
                            {join(notes, "\n"), notes.empty() ? "text blank" : "text"}});
        }
        add_table(
            "report.excursions",
            {{"began"}, {"lasted"}, {"peak"}, words("explained_by"), words("acknowledged"), {"notes", "text remark"}},
            rows);
        html_ += short_excursion_table(series, language_);
    }

    std::string name_of(const Incident& incident) const {
        if (incident.left_it_unwatched()) {
            return cause_text(incident.cause, language_);
        }
        const std::string name = language_.alarm(incident.key, incident.name, incident.code, device_.device.labels);
        return incident.kind == Incident::Kind::logged_alarm ? language_("report.from_log", {{"alarm", name}}) : name;
    }

    Cell end_cell(const Incident& incident) const {
        if (!incident.ended) {
            return figure(language_("report.not_ended"), true);
        }
        if (incident.end_is_unknown) {
            return {language_("common.unknown")};
        }
        const std::string time = moment_text(*incident.ended, incident.ended_undated, language_);
        if (incident.was_abandoned) {
            return words(language_("report.unwatched_from", {{"time", time}}));
        }
        // A controller's log counts whole hours.
        return {incident.kind == Incident::Kind::logged_alarm ? "" : time};
    }

    std::string length_text(const Incident& incident) const {
        if (!incident.duration) {
            return incident.ended ? language_("common.unknown") : "";
        }
        if (incident.kind == Incident::Kind::logged_alarm && incident.duration == 0s) {
            return language_("report.under_an_hour");
        }
        return language_.duration(std::max<std::chrono::seconds>(1s, *incident.duration));
    }

    void add_incidents() {
        std::multimap<std::chrono::sys_seconds, const Incident*> listed;
        for (const auto* incidents : {&device_.incidents, &device_.downtimes}) {
            for (const Incident& each : *incidents) {
                const bool is_told_elsewhere = each.is_door_warning() || each.kind == Incident::Kind::downtime;
                if (!is_told_elsewhere || !each.ended || each.has_remarks()) {
                    listed.emplace(each.began, &each);
                }
            }
        }
        std::vector<Row> rows;
        rows.reserve(listed.size());
        for (const auto& [began, each] : listed) {
            rows.push_back({words(name_of(*each), each->critical),
                            {moment_text(began, each->began_undated, language_)},
                            end_cell(*each),
                            {length_text(*each)},
                            {peak_text(each->peak, each->measurement)},
                            remarks_cell(*each)});
        }
        add_table("report.alarms", {words("what"), {"began"}, {"ended"}, {"lasted"}, {"peak"}, words("acknowledged")},
                  rows);
        if (device_.incidents.empty() && rows.empty()) {
            html_ += element("h3", language_("report.alarms")) + element("p", language_("report.none_recorded"));
        }
    }

    std::string seen_text(const Incident& warning) const {
        if (health_warning_named(warning.key)) {
            return health_detail(warning.key, warning.seen, language_);
        }
        std::vector<std::string> sentences;
        if (const auto& seen = warning.seen; seen && seen->value && seen->limit) {
            sentences.push_back(
                language_("report.warning_seen", {{"value", language_.quantity(*seen->value, seen->unit)},
                                                  {"limit", language_.quantity(*seen->limit, seen->unit)}}));
        }
        if (warning.peak) {
            sentences.push_back(
                language_("report.warning_peak", {{"peak", peak_text(warning.peak, warning.measurement)}}));
        }
        return join(sentences, " ");
    }

    void add_early_warnings() {
        std::vector<Row> rows;
        rows.reserve(device_.warnings.size());
        for (const Incident& each : device_.warnings) {
            // Nobody has to answer a warning.
            rows.push_back({words(name_of(each)),
                            {moment_text(each.began, each.began_undated, language_)},
                            end_cell(each),
                            {length_text(each)},
                            words(seen_text(each)),
                            words(remarks_cell(each).text)});
        }
        add_table("report.early_warnings",
                  {words("what"), {"began"}, {"ended"}, {"lasted"}, {"seen", "text remark"}, words("acknowledged")},
                  rows);
    }

    void add_door_warnings() {
        std::map<std::chrono::local_days, std::pair<int, std::chrono::seconds>> by_day;
        for (const Incident& each : device_.incidents) {
            if (each.is_door_warning()) {
                auto& [count, length] = by_day[day_of(each.began)];
                ++count;
                length += each.duration.value_or(0s);
            }
        }
        std::vector<std::string> days;
        days.reserve(by_day.size());
        for (const auto& [day, sum] : by_day) {
            days.push_back(language_("report.door_day", {{"day", language_.time(start_of_day(day), "day_of_month")},
                                                         {"count", std::to_string(sum.first)},
                                                         {"length", language_.duration(sum.second)}}));
        }
        if (!days.empty()) {
            html_ += element("h3", language_("report.door_warnings")) + element("p", join(days, " · "));
        }
    }

    void add_notes() {
        std::vector<Row> rows;
        rows.reserve(device_.notes.size());
        for (const Note& note : device_.notes) {
            rows.push_back({words(note.text), {moment(note.time)}, words(note.by)});
        }
        add_table("report.notes", {words("notes"), {"when"}, words("who")}, rows);
    }

    const DeviceDigest& device_;
    const Digest& digest_;
    const Language& language_;
    std::string html_;
};

}  // namespace

std::string room_page(const DeviceDigest& device, const Digest& digest, const Language& language) {
    return RoomPage{device, digest, language}.write();
}

}  // namespace pego::html
