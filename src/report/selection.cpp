#include "report/selection.hpp"

#include <fmt/format.h>

#include "support/error.hpp"
#include "support/text.hpp"

namespace pego {

const ChosenDevice* Selection::find(std::string_view name) const {
    const auto found = std::ranges::find(devices, name, &ChosenDevice::name);
    return found == devices.end() ? nullptr : &*found;
}

std::vector<ChosenDevice> choose_devices(const Settings& settings, const Archive& archive,
                                         const std::vector<std::string>& names) {
    std::vector<ChosenDevice> devices;
    std::vector<std::string> known;
    for (const DeviceSettings* device : settings.devices()) {
        devices.push_back({device->name, device->label});
        known.push_back(device->name);
    }
    for (const std::string& name : archive.devices()) {
        if (!contains(known, name)) {
            devices.push_back({name, name});
            known.push_back(name);
        }
    }
    const auto is_among = [](const std::string& name, const std::vector<std::string>& others) {
        return std::ranges::any_of(others, [&](const std::string& other) { return equal_ignoring_case(name, other); });
    };
    for (const std::string& name : names) {
        if (!is_among(name, known)) {
            throw InputError{fmt::format("There is no device \"{}\" in the settings or the journal. They have: {}.",
                                         printable(name), join(known))};
        }
    }
    std::erase_if(devices, [&](const ChosenDevice& device) { return !names.empty() && !is_among(device.name, names); });
    return devices;
}

}  // namespace pego
