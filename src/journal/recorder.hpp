#pragma once

#include <map>
#include <vector>

#include "engine/update.hpp"
#include "journal/summary.hpp"

namespace pego {

// Sums up every measurement over intervals that start on the clock, so that all are stored in one
// transaction.
class Recorder {
public:
    explicit Recorder(Duration interval);

    // `poll_interval` tells a pause between two samples from a gap.
    void add(const std::string& device, const Reading& reading, Duration poll_interval, const Now& now);

    // The intervals that are over.
    std::vector<SeriesSummary> take_finished(WallTime now);
    // The unfinished one too.
    std::vector<SeriesSummary> take_all();

private:
    struct Tally {
        Summary summary;
        Thousandths sum = 0;
        Duration outside_limits{};
        Instant last_sample = never;
    };

    void move_to(WallTime now);
    void finish_interval();

    std::chrono::seconds interval_;
    std::chrono::sys_seconds start_;
    std::map<Series, Tally> tallies_;
    std::vector<SeriesSummary> finished_;
};

}  // namespace pego
