#pragma once

#include "model/language/language.hpp"
#include "record/report/digest.hpp"

// What the report's pages share. Every function here takes plain text, and escapes it.
namespace pego::html {

std::string escaped(std::string_view text);

struct Cell {
    // The report's verdict is worked out from these. Any but `none` is shown as bad.
    enum class Finding { none, gap, other };

    std::string text;
    std::string classes;
    int columns = 1;
    std::string anchor;  // makes it a link
    Finding finding = Finding::none;
};

inline Cell figure(std::string text, bool is_bad = false) {
    return {.text = std::move(text), .finding = is_bad ? Cell::Finding::other : Cell::Finding::none};
}
inline Cell words(std::string text, bool is_bad = false) {
    Cell cell = figure(std::move(text), is_bad);
    cell.classes = "text";
    return cell;
}

using Row = std::vector<Cell>;
// Each heading is a key of the report's texts.
std::string table(const Row& headings, const std::vector<Row>& rows, const Language& language,
                  bool fits_a_phone = false);
std::string element(std::string_view tag, std::string_view text, std::string_view classes = "");
// Both are markup. `head` comes again on each printed page.
std::string sheets(const std::string& head, const std::string& body);
// Under a heading, which is a key of the report's texts. Empty without rows.
std::string titled_table(const char* title, const Row& headings, const std::vector<Row>& rows,
                         const Language& language);

// The rest give plain text.
std::string period_text(Period period, const Language& language);
std::string moment_text(std::chrono::sys_seconds time, bool is_undated, const Language& language);
std::string name_with_unit(const Series& series, const ChosenDevice& device, const Language& language);
std::string limits_text(const Limits& limits, const std::string& unit, const Language& language);
std::string cause_text(GapCause cause, const Language& language);
std::string cause_text(Cause cause, const Language& language);
// The sentences at the top of the first page.
Cell verdict_of(const Digest& digest, const Language& language);
// By how much each probe was off whose last check, in the period, found more than is usual. Empty if none was.
std::string probes_off_text(const DeviceDigest& device, const Language& language);
// The measurements that have had no check in the year up to the end of `period`.
std::vector<std::string> unchecked_probes(const DeviceDigest& device, Period period, const Language& language);
// The first stretch under each set of limits.
std::vector<const Stretch*> spells_of_limits(const SeriesDigest& series);

// These give markup.
std::string summary_page(const Digest& digest, const Language& language);
std::string room_page(const DeviceDigest& device, const Digest& digest, const Language& language);
std::string pause_table(const DeviceDigest& device, const Language& language);
std::string short_excursion_table(const SeriesDigest& series, const Language& language);
std::string probe_check_table(const DeviceDigest& device, Period period, const Language& language);
std::string change_table(const DeviceDigest& device, const Language& language);

}  // namespace pego::html
