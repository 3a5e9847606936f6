#include "client/picture.hpp"

namespace pego {
namespace {

Availability availability_in(const std::string& payload) {
    if (payload.empty()) {
        return Availability::unknown;
    }
    return payload == online_payload ? Availability::online : Availability::offline;
}

}  // namespace

const std::string& name_of(Availability availability) {
    static const std::vector<std::string> names{"unknown", online_payload, offline_payload};
    return names.at(static_cast<std::size_t>(availability));
}

bool SitePicture::is_live(const DevicePicture& device) const {
    return availability == Availability::online && device.availability == Availability::online;
}

std::string SitePicture::label_of(const std::string& device) const {
    const auto& info = devices.at(device).info;
    return info && !info->identity.label.empty() ? info->identity.label : device;
}

std::vector<Subscription> Picture::subscriptions() const {
    std::vector<Subscription> all;
    for (const char* leaf : {"availability", "info", "state", "alarms"}) {
        all.push_back({topics_.of("+", leaf)});
    }
    return all;
}

void Picture::absorb(const Message& message) {
    const auto parts = topics_.parse(message.topic);
    if (!parts) {
        return;
    }
    if (parts->device == Topics::bridge) {
        site_.availability = parts->leaf == "availability" ? availability_in(message.payload) : site_.availability;
        return;
    }
    DevicePicture& device = site_.devices[parts->device];
    if (parts->leaf == "availability") {
        device.availability = availability_in(message.payload);
    } else if (parts->leaf == "info") {
        device.info = parse_device_info(message.payload);
    } else if (parts->leaf == "state") {
        device.state_payload = message.payload;
    } else if (parts->leaf == "alarms") {
        device.alarms = parse_alarms(message.payload);
    }
    if (device.availability == Availability::unknown && !device.info && !device.alarms &&
        device.state_payload.empty()) {
        site_.devices.erase(parts->device);
    }
}

}  // namespace pego
