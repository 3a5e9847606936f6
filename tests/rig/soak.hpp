#pragma once

#include <string>
#include <vector>

#include "base/time.hpp"

namespace pego::test {

struct SoakResult {
    std::vector<std::string> violations;
    std::string transcript;  // the last requests and log lines before the first of them
    // To show that the checks had something to check.
    int storms = 0;
    int values_checked = 0;
    int alarms_checked = 0;
    int writes_checked = 0;
};

// Runs a mixed line through storms of faults of every kind, several at a time, and checks all the while that
// - every published value was true on the device,
// - every alarm that stands for a minute is told, or else that its device is offline,
// - nothing is written unasked, and no result or duration is false,
// - all is live again within two minutes of a storm's end, and no finished interval has changed or gone.
SoakResult soak(unsigned seed, Duration length);

}  // namespace pego::test
