#pragma once

#include <cstddef>
#include <string>

namespace pego {

inline constexpr std::size_t largest_command = 4096;

struct Message {
    std::string topic;
    std::string payload;
    bool retained = false;
    // MQTT 5 only.
    std::string response_topic;
    std::string correlation_data;
};

struct Subscription {
    std::string filter;
    // Commands come with QoS 1, and keep the sender's retain flag so that a retained one can be refused.
    bool for_commands = false;
};

}  // namespace pego
