#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

#include "config/settings.hpp"
#include "mqtt/message.hpp"

namespace pego {

class BrokerError : public std::runtime_error {
public:
    explicit BrokerError(const std::string& cause, bool login_refused = false)
        : std::runtime_error{cause}, login_refused_{login_refused} {}
    bool login_refused() const { return login_refused_; }

private:
    bool login_refused_;
};

// One connection to the broker, through Paho. It is never reused: Paho's own reconnect is slow, restores no
// subscription and delivers stale messages.
class Session {
public:
    // Paho calls these under a lock of its own, and aborts on an exception: they must only take note.
    struct Handlers {
        std::function<void(Message)> received;
        std::function<void(std::uint32_t ticket, bool accepted, const std::string& topic)> settled;
        std::function<void()> lost;
        // Asked during waits.
        std::function<bool()> should_give_up;
    };

    // Connects, or throws BrokerError.
    Session(const MqttSettings& settings, MqttProtocol protocol, const std::optional<Message>& will, Handlers handlers);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    // False if the broker's access rules forbid it. This and publish() throw BrokerError.
    bool subscribe(const Subscription& subscription);
    void publish(std::uint32_t ticket, const Message& message);
    // Leaves without the will being sent.
    void say_goodbye();

    MqttProtocol protocol() const;

private:
    class Client;
    std::unique_ptr<Client> client_;
};

}  // namespace pego
