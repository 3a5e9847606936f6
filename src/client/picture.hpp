#pragma once

#include <map>
#include <unordered_map>

#include "interface/bridge_payloads.hpp"
#include "interface/topics.hpp"

namespace pego {

enum class Availability { unknown, online, offline };

const std::string& name_of(Availability availability);

// What the broker has said of one device. Its values are live only if SitePicture::is_live() says so.
struct DevicePicture {
    Availability availability = Availability::unknown;
    std::optional<DeviceInfo> info;
    std::optional<Alarms> alarms;
    // As text: far more states arrive than are looked at.
    std::string state_payload;

    std::optional<Values> state() const { return parse_values(state_payload); }
};

// What the broker has said of one gateway.
struct SitePicture {
    Availability availability = Availability::unknown;
    std::map<std::string, DevicePicture> devices;  // by name

    bool is_live(const DevicePicture& device) const;
    std::string label_of(const std::string& device) const;
};

// Sites as they are seen through a broker. No I/O and no clock.
class Picture {
public:
    explicit Picture(std::string base_topic) : topics_{std::move(base_topic)} {}

    std::vector<Subscription> subscriptions() const;
    void absorb(const Message& message);
    void set_connected(bool connected) { is_connected_ = connected; }

    bool is_connected() const { return is_connected_; }
    const SitePicture& site() const { return site_; }

private:
    Topics topics_;
    bool is_connected_ = false;
    SitePicture site_;
};

}  // namespace pego
