#pragma once

#include <cstdint>
#include <string>

#include "mqtt/message.hpp"

namespace pego {

// Takes what is meant for the broker, and never waits.
class Publisher {
public:
    // Bulk waits until nothing live is left.
    enum class Urgency { live, bulk };

    Publisher() = default;
    Publisher(const Publisher&) = delete;
    Publisher& operator=(const Publisher&) = delete;
    virtual ~Publisher() = default;

    // Only the newest payload of a topic is sent, and it is sent again on every connection. An empty one deletes.
    virtual void retain(const std::string& topic, std::string payload, Urgency urgency) = 0;
    // Sent in order until acknowledged.
    virtual void add_event(std::int64_t id, Message message) = 0;
    // The oldest give way when there are too many.
    virtual void add_result(Message message) = 0;
    virtual void resend_retained() = 0;

    // Why something that should be on the broker is not; empty if nothing is amiss.
    virtual std::string trouble() const = 0;
};

}  // namespace pego
