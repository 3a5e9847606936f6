#include "mqtt/outbox.hpp"

#include <algorithm>
#include <utility>

namespace pego {
namespace {

constexpr Duration refused_event_pause = 10s;

std::size_t footprint(const Message& message) {
    return sizeof message + message.topic.size() + message.payload.size() + message.correlation_data.size();
}

}  // namespace

void Outbox::retain(const std::string& topic, std::string payload, Urgency urgency) {
    const auto entry = retained_.try_emplace(topic, Retained{.first_urgency = urgency}).first;
    entry->second.payload = std::move(payload);
    entry->second.payload.shrink_to_fit();
    enqueue(entry, urgency);
}

void Outbox::enqueue(RetainedMap::iterator entry, Urgency urgency) {
    auto& queued = entry->second.queued;
    if (queued == Urgency::bulk && urgency == Urgency::live) {
        std::erase(bulk_, entry->first);
        queued.reset();
    }
    if (!queued) {
        queued = urgency;
        (urgency == Urgency::live ? live_ : bulk_).push_back(entry->first);
    }
}

void Outbox::add_event(std::int64_t id, Message message) {
    events_.emplace(id, std::move(message));
}

void Outbox::add_result(Message message) {
    result_bytes_ += footprint(message);
    results_.push_back(std::move(message));
    while (result_bytes_ > most_result_bytes) {
        next_result();
    }
}

void Outbox::resend_retained() {
    for (auto entry = retained_.begin(); entry != retained_.end(); ++entry) {
        enqueue(entry, entry->second.first_urgency);
    }
}

void Outbox::connection_lost() {
    // A result in flight is let go: it has probably arrived, and a second would look like a second command.
    for (auto& [ticket, parcel] : std::exchange(in_flight_, {})) {
        if (parcel.event_id) {
            events_.emplace(*parcel.event_id, std::move(parcel.message));
        }
    }
    events_paused_until_ = {};
    resend_retained();
}

std::optional<Message> Outbox::next_retained(Urgency urgency) {
    auto& queue = urgency == Urgency::live ? live_ : bulk_;
    if (queue.empty()) {
        return std::nullopt;
    }
    Retained& entry = retained_.at(queue.front());
    entry.queued.reset();
    Message message{.topic = std::move(queue.front()), .payload = entry.payload, .retained = true};
    queue.pop_front();
    return message;
}

std::optional<Message> Outbox::next_result() {
    if (results_.empty()) {
        return std::nullopt;
    }
    result_bytes_ -= footprint(results_.front());
    Message message = std::move(results_.front());
    results_.pop_front();
    return message;
}

std::optional<Outbox::Parcel> Outbox::next(Instant now) {
    if (is_window_full()) {
        return std::nullopt;
    }
    InFlight record{.sent = now};
    std::optional<Message> message;
    if (!events_.empty() && now >= events_paused_until_) {
        auto event = events_.extract(events_.begin());
        record.event_id = event.key();
        message = record.message = std::move(event.mapped());
    } else {
        // Turn about, so that a flood of commands cannot keep an alarm from the broker.
        const bool result_first = !results_.empty() && (results_turn_ || live_.empty());
        results_turn_ = !result_first && !results_.empty();
        message = result_first ? next_result() : next_retained(live_.empty() ? Urgency::bulk : Urgency::live);
    }
    if (!message) {
        return std::nullopt;
    }
    in_flight_.emplace(++last_ticket_, std::move(record));
    return Parcel{last_ticket_, std::move(*message)};
}

std::optional<std::int64_t> Outbox::settle(std::uint32_t ticket, bool accepted, Instant now) {
    auto settled = in_flight_.extract(ticket);
    if (!settled) {
        return std::nullopt;
    }
    InFlight& record = settled.mapped();
    if (record.event_id && !accepted) {
        events_.emplace(*record.event_id, std::move(record.message));
        events_paused_until_ = now + refused_event_pause;
        return std::nullopt;
    }
    return record.event_id;
}

std::optional<Instant> Outbox::waiting_since() const {
    const auto oldest = std::ranges::min_element(in_flight_, {}, [](const auto& entry) { return entry.second.sent; });
    return oldest == in_flight_.end() ? std::nullopt : std::optional{oldest->second.sent};
}

bool Outbox::is_flushed() const {
    return live_.empty() && results_.empty() && in_flight_.empty();
}

}  // namespace pego
