#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"
#include "report/local_time.hpp"

namespace pego {

struct ChosenDevice {
    std::string name;
    std::string label;
};

// What an export or a report is about.
struct Selection {
    std::vector<ChosenDevice> devices;
    DayRange days;

    // Null if the device is not chosen.
    const ChosenDevice* find(std::string_view name) const;
};

// The named devices, or else all. One that has left the settings still has its record. Throws InputError.
std::vector<ChosenDevice> choose_devices(const Settings& settings, const Archive& archive,
                                         const std::vector<std::string>& names);

}  // namespace pego
