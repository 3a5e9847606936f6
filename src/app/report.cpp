#include "cli/record.hpp"
#include "report/html_report.hpp"

namespace pego {

ExitCode run(const ReportOptions& options) {
    const auto now = std::chrono::floor<std::chrono::seconds>(read_clocks().wall);
    const DayRange last_week{day_of(now) - std::chrono::days{6}, day_of(now)};
    write_from_record(options.record, last_week,
                      [&](const Archive& archive, const Selection& selection, std::ostream& out) {
                          write_report(make_digest(archive, selection, now), options.title, out);
                      });
    return exit_ok;
}

}  // namespace pego
