#include "gateway/journal/reading_tables.hpp"

#include "gateway/journal/redated_rows.hpp"
#include "record/schema.hpp"

namespace pego {
namespace {

std::optional<std::int64_t> count_of(std::optional<std::chrono::seconds> time) {
    return time ? std::optional<std::int64_t>{time->count()} : std::nullopt;
}

std::string row_columns() {
    return summary_columns() + ", era, unfinished";
}

}  // namespace

// After a restart an interval comes in two parts.
ReadingTables::ReadingTables(Database& database)
    : database_{&database},
      into_record_{database.prepare("INSERT INTO readings (" + row_columns() + R"()
          VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ''), ?, ?, ?)
          ON CONFLICT DO UPDATE SET
              seconds = max(seconds, excluded.seconds),
              samples = samples + excluded.samples,
              min = min(min, excluded.min),
              mean = round(1.0 * (mean * samples + excluded.mean * excluded.samples) / (samples + excluded.samples)),
              max = max(max, excluded.max),
              low_limit = coalesce(excluded.low_limit, low_limit),
              high_limit = coalesce(excluded.high_limit, high_limit),
              seconds_outside = seconds_outside + excluded.seconds_outside,
              site_limits = (iif(excluded.low_limit IS NULL, site_limits, excluded.site_limits) & 1) |
                            (iif(excluded.high_limit IS NULL, site_limits, excluded.site_limits) & 2),
              seconds_defrost =
                  coalesce(seconds_defrost + excluded.seconds_defrost, excluded.seconds_defrost, seconds_defrost),
              seconds_standby =
                  coalesce(seconds_standby + excluded.seconds_standby, excluded.seconds_standby, seconds_standby),
              seconds_door_open =
                  coalesce(seconds_door_open + excluded.seconds_door_open, excluded.seconds_door_open, seconds_door_open),
              parts_read = coalesce(parts_read, '0-' || seconds) || ' ' ||
                           coalesce(excluded.parts_read, '0-' || excluded.seconds),
              left_limits_in = coalesce(left_limits_in, excluded.left_limits_in),
              unfinished = excluded.unfinished
          WHERE unfinished AND excluded.era IN (era, 0))")},
      into_undated_{database.prepare("INSERT INTO undated_readings (" + row_columns() +
                                     ", not_before) VALUES "
                                     "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, ''), ?, ?, ?, ?)")} {}

void ReadingTables::add(const SeriesSummary& reading, WallTime not_before) {
    file(id_of(reading.series), reading.summary, reading.era, reading.is_unfinished, not_before);
}

void ReadingTables::file(std::int64_t series, const Summary& summary, EraId era, bool is_unfinished,
                         WallTime not_before) {
    const std::int64_t start = seconds_of(summary.start);
    const auto insert = [&](Statement& statement, const auto&... more) {
        statement
            .with(start, series, summary.length.count(), summary.samples, summary.min, summary.mean, summary.max,
                  summary.low_limit, summary.high_limit, summary.outside_limits.count(),
                  (summary.low_is_site_limit ? 1 : 0) + (summary.high_is_site_limit ? 2 : 0), count_of(summary.defrost),
                  count_of(summary.standby), count_of(summary.door_open), text_of(summary.parts_read),
                  bits_of(summary.left_limits_in), era, is_unfinished ? 1 : 0, more...)
            .step();
        return database_->has_changed_a_row();
    };
    if (start < seconds_of(not_before) || !insert(into_record_)) {
        insert(into_undated_, std::max(start, seconds_of(not_before)));
    }
}

void ReadingTables::redate(std::span<const Redating> redatings) {
    const auto refile = [this](const Statement& row, std::chrono::seconds shift, WallTime not_before) {
        if (std::optional<Summary> summary = summary_from(row)) {
            summary->start += shift;
            file(row.integer(1), *summary, trusted_era, row.integer(columns_of_a_summary + 1) != 0, not_before);
        }
    };
    redate_rows(*database_, "readings", row_columns(), redatings, refile);
}

std::int64_t ReadingTables::id_of(const Series& series) {
    std::int64_t& id = ids_[series];
    if (id == 0) {
        database_->prepare("INSERT OR IGNORE INTO series (device, key, unit, name, everyday) VALUES (?, ?, ?, ?, ?)")
            .with(series.device, series.key, series.unit, series.name, series.everyday ? 1 : 0)
            .step();
        Statement find = database_->prepare("SELECT id FROM series WHERE device = ? AND key = ? AND unit = ?");
        find.with(series.device, series.key, series.unit).step();
        id = find.integer(0);
    }
    return id;
}

}  // namespace pego
