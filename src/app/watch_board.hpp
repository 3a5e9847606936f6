#pragma once

#include <map>

#include "mqtt/topics.hpp"
#include "support/json.hpp"

namespace pego {

// What the broker has said of a gateway, and how to show it. Payloads come from the network: none is trusted.
class WatchBoard {
public:
    explicit WatchBoard(std::string base_topic) : topics_{std::move(base_topic)} {}

    std::vector<Subscription> subscriptions() const;
    void absorb(const Message& message);
    void set_connected(bool connected) { connected_ = connected; }

    std::string text() const;
    Json json() const;

private:
    Json document(const std::string& device, const std::string& leaf) const;
    std::string gateway_status() const;

    Topics topics_;
    bool connected_ = false;
    std::map<std::string, std::map<std::string, Json>> documents_;  // by device, then by last topic level
};

}  // namespace pego
