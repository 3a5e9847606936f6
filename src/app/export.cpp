#include <iostream>

#include "cli/record.hpp"
#include "report/csv_export.hpp"

namespace pego {
namespace {

void mention_undated(const Archive& archive, const Selection& selection) {
    std::int64_t count = 0;
    archive.for_each_undated(selection.days.period(), [&](const Series& series, const Summary&, auto) {
        count += selection.find(series.device) ? 1 : 0;
    });
    if (count > 0) {
        std::cerr << count
                  << " more reading(s) were taken while the clock was wrong: see `pego2mqtt export undated`.\n";
    }
}

}  // namespace

ExitCode run(const ExportOptions& options) {
    const DayRange always{{}, parse_days("2199-12", "").last};
    const CsvStyle style = options.semicolons ? CsvStyle::semicolon : CsvStyle::comma;
    write_from_record(options.record, always,
                      [&](const Archive& archive, const Selection& selection, std::ostream& out) {
                          if (options.what == "events") {
                              export_events(archive, selection, style, out);
                          } else if (options.what == "undated") {
                              export_undated(archive, selection, style, out);
                          } else {
                              export_readings(archive, selection, style, out);
                              mention_undated(archive, selection);
                          }
                      });
    return exit_ok;
}

}  // namespace pego
