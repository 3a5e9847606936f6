#include "gateway/discovery_publisher.hpp"

#include <spdlog/spdlog.h>

#include "support/text.hpp"

namespace pego {

DiscoveryPublisher::DiscoveryPublisher(const Settings& settings, Publisher& broker)
    : settings_{&settings}, broker_{&broker}, topics_{settings.mqtt.base_topic}, entities_{settings} {}

std::vector<Subscription> DiscoveryPublisher::subscriptions(const Settings& settings) {
    std::vector<Subscription> all{{Topics{settings.mqtt.base_topic}.availability("+")}};
    if (settings.homeassistant.enabled) {
        const Discovery discovery{settings};
        all.push_back({discovery.status_topic()});
        all.push_back({discovery.own_documents_filter()});
    }
    return all;
}

void DiscoveryPublisher::announce_gateway() {
    if (settings_->homeassistant.enabled) {
        replace(std::string{Topics::bridge}, entities_.for_gateway());
    }
}

bool DiscoveryPublisher::announce(const DeviceSettings& device, const Identified& identified,
                                  const Registers& registers) {
    // A device that cannot be made out keeps its entities, unavailable: its history may still be wanted.
    return settings_->homeassistant.enabled && identified.profile &&
           replace(device.name, entities_.for_device(device, identified, registers));
}

bool DiscoveryPublisher::replace(const std::string& device, Discovery::Documents documents) {
    Announced& announced = announced_[device];
    // A changed range must reach Home Assistant before the value that needs it.
    const auto urgency =
        std::exchange(announced.is_current, true) ? Publisher::Urgency::live : Publisher::Urgency::bulk;
    std::erase_if(announced.hashes, [&](const auto& entry) {
        const bool gone = !documents.contains(entry.first);
        if (gone) {
            broker_->retain(entry.first, "", urgency);
        }
        return gone;
    });
    bool changed = false;
    for (auto& [topic, payload] : documents) {
        const std::size_t hash = std::hash<std::string>{}(payload);
        if (std::exchange(announced.hashes[topic], hash) != hash) {
            broker_->retain(topic, std::move(payload), urgency);
            changed = true;
        }
    }
    return changed && urgency == Publisher::Urgency::live;
}

bool DiscoveryPublisher::is_configured(const std::string& device) const {
    const auto devices = settings_->devices();
    return device == Topics::bridge || std::ranges::find(devices, device, &DeviceSettings::name) != devices.end();
}

void DiscoveryPublisher::observe(const Message& message, Instant now) {
    if (message.topic == entities_.status_topic()) {
        if (message.payload == online_payload && !message.retained) {
            broker_->resend_retained();
        }
        return;
    }
    // Only what the broker had stored when we connected can be left over.
    if (!message.retained || message.payload.empty()) {
        return;
    }
    if (const auto device = entities_.device_of(message.topic)) {
        if (is_configured(*device) && !announced_[*device].is_current) {
            announced_[*device].hashes[message.topic] = 0;
        } else if (!is_configured(*device) || !announced_[*device].hashes.contains(message.topic)) {
            broker_->retain(message.topic, "", Publisher::Urgency::bulk);
        }
    } else if (const auto parts = topics_.parse(message.topic); parts && !is_configured(parts->device)) {
        departed_.insert(parts->device);
    }
    // Home Assistant logs an error for each entity that sees its state emptied, so the entities go first.
    clear_departed_at_ = now + 2s;
}

void DiscoveryPublisher::clear_departed(Instant now) {
    if (now < clear_departed_at_) {
        return;
    }
    for (const std::string& device : std::exchange(departed_, {})) {
        spdlog::info("{} is no longer in the settings: removing its retained topics.", printable(device));
        // Availability goes last: it is how the next start would find the rest.
        for (const std::string_view leaf : Topics::retained_leaves) {
            broker_->retain(topics_.of(device, leaf), "", Publisher::Urgency::bulk);
        }
    }
}

}  // namespace pego
