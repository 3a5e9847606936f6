#include "app/record.hpp"
#include "report/csv_export.hpp"

namespace pego {

ExitCode run(const ExportOptions& options) {
    const DayRange always{{}, parse_days("2199-12", "").last};
    const auto export_rows = options.what == "events" ? export_events : export_readings;
    write_from_record(
        options.record, always, [&](const Archive& archive, const Selection& selection, std::ostream& out) {
            export_rows(archive, selection, options.semicolons ? CsvStyle::semicolon : CsvStyle::comma, out);
        });
    return exit_ok;
}

}  // namespace pego
