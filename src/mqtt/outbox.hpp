#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>

#include "mqtt/message.hpp"
#include "support/time.hpp"

namespace pego {

// Everything waiting for the broker, in bounded memory. Paho's own queue throws when the broker is away and
// grows when it stalls, so it only ever holds the few messages in flight.
class Outbox {
public:
    static constexpr std::size_t most_in_flight = 10;
    static constexpr std::size_t most_result_bytes = std::size_t{4} * 1024 * 1024;

    // Bulk waits until nothing live is left.
    enum class Urgency { live, bulk };

    struct Parcel {
        std::uint32_t ticket;
        Message message;
    };

    // Only the newest payload of a topic is sent, and it is sent again on every connection. An empty one
    // deletes.
    void retain(const std::string& topic, std::string payload, Urgency urgency = Urgency::live);
    // Sent in order until acknowledged. The journal hands over only a few at a time.
    void add_event(std::int64_t id, Message message);
    // The oldest give way when there are too many.
    void add_result(Message message);

    void resend_retained();
    // What was in flight on the old connection goes back in line.
    void connection_lost();

    std::optional<Parcel> next(Instant now);
    // Returns the id if it was an event that the broker has now accepted.
    std::optional<std::int64_t> settle(std::uint32_t ticket, bool accepted, Instant now);

    // When the oldest unanswered message was sent.
    std::optional<Instant> waiting_since() const;
    bool is_window_full() const { return in_flight_.size() >= most_in_flight; }
    // Whether all but the bulk has been sent and answered.
    bool is_flushed() const;

private:
    struct Retained {
        std::string payload;
        Urgency first_urgency;
        std::optional<Urgency> queued;
    };
    struct InFlight {
        Instant sent;
        std::optional<std::int64_t> event_id;
        Message message;  // kept only for events
    };
    using RetainedMap = std::map<std::string, Retained>;

    void enqueue(RetainedMap::iterator entry, Urgency urgency);
    std::optional<Message> next_retained(Urgency urgency);
    std::optional<Message> next_result();

    RetainedMap retained_;
    std::deque<std::string> live_;
    std::deque<std::string> bulk_;
    std::map<std::int64_t, Message> events_;
    Instant events_paused_until_;
    std::deque<Message> results_;
    std::size_t result_bytes_ = 0;
    bool results_turn_ = false;
    std::map<std::uint32_t, InFlight> in_flight_;
    std::uint32_t last_ticket_ = 0;
};

}  // namespace pego
