#include "report/csv_export.hpp"

#include <fmt/format.h>

#include <cmath>

#include "support/json.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

class CsvWriter {
public:
    CsvWriter(CsvStyle style, std::ostream& out, std::initializer_list<std::string_view> columns)
        : style_{style}, out_{&out} {
        // Without the mark, Excel reads UTF-8 as a legacy code page and ruins the °.
        if (style == CsvStyle::semicolon) {
            *out_ << "\uFEFF";
        }
        for (const std::string_view column : columns) {
            text(column);
        }
        end_row();
    }

    CsvWriter& text(std::string_view value) {
        // A spreadsheet runs a cell that starts like a formula, even inside quotes.
        const bool runs = trim(value).find_first_of("=+-@") == 0 || value.find_first_of("\t\r\n") == 0;
        const bool needs_quotes = value.find_first_of(",;\"\t\r\n") != std::string_view::npos;
        row_ += needs_quotes ? "\"" : "";
        row_ += runs ? "'" : "";
        for (const char c : value) {
            row_.append(c == '"' ? 2 : 1, c);
        }
        row_ += needs_quotes ? "\"" : "";
        return end_cell();
    }

    CsvWriter& number(std::string digits) {
        std::ranges::replace(digits, '.', style_ == CsvStyle::semicolon ? ',' : '.');
        row_ += digits;
        return end_cell();
    }

    CsvWriter& quantity(std::optional<Thousandths> value) {
        return number(value ? fmt::format("{}", static_cast<double>(*value) / 1000) : "");
    }

    CsvWriter& field(const Json& payload, const char* key) {
        const Json value = payload.is_object() ? payload.value(key, Json()) : Json();
        return value.is_string() ? text(value.get<std::string>()) : number(value.is_null() ? "" : dump(value));
    }

    void end_row() {
        row_.pop_back();
        *out_ << row_ << "\r\n";
        row_.clear();
    }

private:
    CsvWriter& end_cell() {
        row_ += style_ == CsvStyle::semicolon ? ';' : ',';
        return *this;
    }

    CsvStyle style_;
    std::ostream* out_;
    std::string row_;
};

void add_reading(CsvWriter& csv, const ChosenDevice& device, const Series& series, const Summary& summary) {
    // Two decimals: with three, a spreadsheet may take the point for a thousands separator.
    const auto mean = std::llround(static_cast<double>(summary.mean) / 10) * 10;
    csv.text(device.name).text(device.label).text(series.key).text(series.unit);
    csv.quantity(summary.min).quantity(std::clamp<Thousandths>(mean, summary.min, summary.max)).quantity(summary.max);
    csv.quantity(summary.low_limit).quantity(summary.high_limit);
    csv.number(summary.low_limit || summary.high_limit ? std::to_string(summary.outside_limits.count()) : "");
}

}  // namespace

void export_readings(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out) {
    CsvWriter csv{style,
                  out,
                  {"time", "device", "label", "point", "unit", "min", "mean", "max", "low_limit", "high_limit",
                   "seconds_outside"}};
    std::chrono::sys_seconds formatted_start = std::chrono::sys_seconds::min();
    std::string time;
    archive.for_each_summary(selection.days.period(), [&](const Series& series, const Summary& summary) {
        if (const ChosenDevice* device = selection.find(series.device)) {
            if (std::exchange(formatted_start, summary.start) != summary.start) {
                time = format_with_offset(summary.start);
            }
            add_reading(csv.text(time), *device, series, summary);
            csv.end_row();
        }
    });
}

void export_undated(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out) {
    CsvWriter csv{style,
                  out,
                  {"after", "device", "label", "point", "unit", "min", "mean", "max", "low_limit", "high_limit",
                   "seconds_outside", "wrong_time"}};
    archive.for_each_undated(selection.days.period(),
                             [&](const Series& series, const Summary& summary, std::chrono::sys_seconds not_before) {
                                 if (const ChosenDevice* device = selection.find(series.device)) {
                                     add_reading(csv.text(format_with_offset(not_before)), *device, series, summary);
                                     csv.text(format_with_offset(summary.start)).end_row();
                                 }
                             });
}

void export_events(const Archive& archive, const Selection& selection, CsvStyle style, std::ostream& out) {
    CsvWriter csv{style,
                  out,
                  {"time", "device", "label", "type", "key", "code", "severity", "text", "duration", "peak", "old",
                   "new", "source", "reason", "id", "clock_wrong"}};
    archive.for_each_event(selection.days.period(), [&](const Event& event) {
        const ChosenDevice* device = selection.find(event.device);
        if (!device) {
            return;
        }
        const Json payload = Json::parse(event.payload, nullptr, false);
        const std::string time = format_with_offset(std::chrono::floor<std::chrono::seconds>(event.time));
        csv.text(time).text(device->name).text(device->label);
        for (const char* key : {"type", "key", "code", "severity", "text", "duration", "peak", "old", "new", "source",
                                "reason", "id", "clock_wrong"}) {
            csv.field(payload, key);
        }
        csv.end_row();
    });
}

}  // namespace pego
