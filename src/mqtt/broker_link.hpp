#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "mqtt/outbox.hpp"
#include "mqtt/session.hpp"
#include "support/log_throttle.hpp"

namespace pego {

// Keeps a connection to the broker for as long as it lives, on a thread of its own. No call waits for the
// network.
class BrokerLink {
public:
    // Called on other threads.
    struct Handlers {
        std::function<void(Message)> received;
        std::function<void(std::int64_t event_id)> delivered;
        // With the last time that the broker was known to be there; with nothing once it is back.
        std::function<void(std::optional<Instant> lost_at)> connection_changed;
    };

    BrokerLink(MqttSettings settings, std::optional<Message> will, std::vector<Subscription> subscriptions,
               Handlers handlers);
    ~BrokerLink() { close(steady_now()); }

    void start();
    // Sends what is waiting, until `deadline` at the latest, and disconnects.
    void close(Instant deadline);
    bool is_connected() const;

    // See Outbox.
    void retain(const std::string& topic, std::string payload, Outbox::Urgency urgency = Outbox::Urgency::live);
    void add_event(std::int64_t id, Message message);
    void add_result(Message message);
    void resend_retained();

private:
    template <typename Change>
    void change(Change work);
    void run();
    std::unique_ptr<Session> connect();
    std::unique_ptr<Session> open_session(MqttProtocol protocol);
    void serve(Session& session);
    void pump(Session& session);
    void settle(std::uint32_t ticket, bool accepted, const std::string& topic);
    void disconnected();
    void complain(const std::string& subject, const std::string& message);
    bool is_closing() const;

    MqttSettings settings_;
    std::optional<Message> will_;
    std::vector<Subscription> subscriptions_;
    Handlers handlers_;
    std::thread thread_;
    LogThrottle throttle_;

    // Never held while calling Paho, whose callbacks take it.
    mutable std::mutex mutex_;
    std::condition_variable changed_;
    Outbox outbox_;
    bool connected_ = false;
    bool lost_ = false;
    std::string refused_topic_;
    Instant last_answer_;
    Instant close_by_ = never;
};

}  // namespace pego
