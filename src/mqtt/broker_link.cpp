#include "mqtt/broker_link.hpp"

#include <spdlog/spdlog.h>

#include "support/named_thread.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

// A broker that holds the connection open but acknowledges nothing for this long is frozen.
constexpr Duration acknowledgement_patience = 15s;

Duration retry_delay(Duration outage) {
    return std::clamp<Duration>(outage / 20, 500ms, 10s);
}

}  // namespace

BrokerLink::BrokerLink(MqttSettings settings, std::optional<Message> will, std::vector<Subscription> subscriptions,
                       Handlers handlers)
    : settings_{std::move(settings)},
      will_{std::move(will)},
      subscriptions_{std::move(subscriptions)},
      handlers_{std::move(handlers)} {}

void BrokerLink::start() {
    thread_ = named_thread("mqtt", [this] { run(); });
}

template <typename Change>
void BrokerLink::change(Change work) {
    {
        const std::scoped_lock lock{mutex_};
        work();
    }
    changed_.notify_one();
}

void BrokerLink::close(Instant deadline) {
    if (thread_.joinable()) {
        change([&] { close_by_ = deadline; });
        thread_.join();
    }
}

void BrokerLink::retain(const std::string& topic, std::string payload, Outbox::Urgency urgency) {
    change([&] { outbox_.retain(topic, std::move(payload), urgency); });
}

void BrokerLink::add_event(std::int64_t id, Message message) {
    change([&] { outbox_.add_event(id, std::move(message)); });
}

void BrokerLink::add_result(Message message) {
    change([&] { outbox_.add_result(std::move(message)); });
}

void BrokerLink::resend_retained() {
    change([&] { outbox_.resend_retained(); });
}

bool BrokerLink::is_connected() const {
    const std::scoped_lock lock{mutex_};
    return connected_;
}

bool BrokerLink::is_closing() const {
    const std::scoped_lock lock{mutex_};
    return close_by_ != never;
}

void BrokerLink::run() {
    Instant outage_began = steady_now();
    while (!is_closing()) {
        try {
            serve(*connect());
        } catch (const BrokerError& error) {
            if (!is_closing()) {
                complain(error.what(), fmt::format("{} Trying again.", error.what()));
            }
        }
        if (is_connected()) {
            outage_began = steady_now();
            disconnected();
        }
        std::unique_lock lock{mutex_};
        changed_.wait_for(lock, retry_delay(steady_now() - outage_began), [this] { return close_by_ != never; });
    }
}

std::unique_ptr<Session> BrokerLink::open_session(MqttProtocol protocol) {
    change([&] { lost_ = false; });
    return std::make_unique<Session>(
        settings_, protocol, will_,
        Session::Handlers{.received = handlers_.received,
                          .settled = [this](std::uint32_t ticket, bool accepted,
                                            const std::string& topic) { settle(ticket, accepted, topic); },
                          .lost = [this] { change([&] { lost_ = true; }); },
                          .should_give_up = [this] { return is_closing(); }});
}

std::unique_ptr<Session> BrokerLink::connect() {
    const bool automatic = settings_.protocol == MqttProtocol::automatic;
    const auto attempt = [&](MqttProtocol protocol) -> std::unique_ptr<Session> {
        try {
            return open_session(protocol);
        } catch (const BrokerError& error) {
            if (error.login_refused() || is_closing()) {
                throw;
            }
            spdlog::debug("MQTT: {}", error.what());
            return nullptr;
        }
    };
    if (auto session = attempt(automatic ? MqttProtocol::v5 : settings_.protocol)) {
        return session;
    }
    try {
        // Paho words all failures alike; a plain connection tells whether the network is to blame.
        connect_tcp(settings_.broker().value_or(HostAndPort{}));
    } catch (const std::runtime_error& error) {
        throw BrokerError{error.what()};
    }
    // Version 5 first once more: the broker may only just have come up.
    for (const MqttProtocol protocol : {MqttProtocol::v5, MqttProtocol::v3_1_1}) {
        if (auto session = automatic || protocol == settings_.protocol ? attempt(protocol) : nullptr) {
            return session;
        }
    }
    throw BrokerError{settings_.uses_tls()
                          ? "the TLS handshake or the MQTT greeting failed. Check that ca_file signed the broker's "
                            "certificate, that the certificate names the host in url, that this machine's clock is "
                            "right, and whether the broker wants a client certificate."
                          : "the port is open, but no MQTT connection came of it. The broker may be frozen, expect "
                            "TLS (mqtts://), or not know this protocol version."};
}

void BrokerLink::serve(Session& session) {
    for (const Subscription& subscription : subscriptions_) {
        if (!session.subscribe(subscription)) {
            complain(
                subscription.filter,
                fmt::format("the broker refused the subscription to {}. Check its access rules.", subscription.filter));
        }
    }
    change([&] {
        connected_ = true;
        last_answer_ = steady_now();
    });
    const auto line = fmt::format("Connected to {} with MQTT {}.", settings_.url,
                                  session.protocol() == MqttProtocol::v5 ? "5" : "3.1.1");
    if (const auto admitted = throttle_.admit(line, steady_now())) {
        spdlog::info("{}", *admitted);
    }
    handlers_.connection_changed(std::nullopt);
    pump(session);
}

void BrokerLink::pump(Session& session) {
    std::unique_lock lock{mutex_};
    while (steady_now() < close_by_) {
        const Instant now = steady_now();
        if (lost_) {
            throw BrokerError{
                fmt::format("the connection was lost. If this repeats, check that no other client has "
                            "the id {}.",
                            settings_.client_id)};
        }
        if (now - std::max(last_answer_, outbox_.waiting_since().value_or(now)) > acknowledgement_patience) {
            throw BrokerError{"the broker has stopped answering."};
        }
        if (const std::string topic = std::exchange(refused_topic_, {}); !topic.empty()) {
            lock.unlock();
            complain("refused",
                     fmt::format("the broker refused a message on {}. Check its access rules.", printable(topic, 200)));
            lock.lock();
        } else if (close_by_ != never && outbox_.is_flushed()) {
            lock.unlock();
            // Only now is it safe to waive the will: our own farewell has been acknowledged.
            session.say_goodbye();
            return;
        } else if (const auto parcel = outbox_.next(now)) {
            lock.unlock();
            session.publish(parcel->ticket, parcel->message);
            lock.lock();
        } else {
            changed_.wait_until(lock, std::min(close_by_, now + 1s));
        }
    }
}

void BrokerLink::settle(std::uint32_t ticket, bool accepted, const std::string& topic) {
    std::optional<std::int64_t> event_id;
    bool has_work = false;
    {
        const std::scoped_lock lock{mutex_};
        last_answer_ = steady_now();
        has_work = outbox_.is_window_full() || !accepted || close_by_ != never;
        event_id = outbox_.settle(ticket, accepted, last_answer_);
        refused_topic_ = accepted ? refused_topic_ : topic;
    }
    if (has_work) {
        changed_.notify_one();
    }
    if (event_id) {
        handlers_.delivered(*event_id);
    }
}

void BrokerLink::disconnected() {
    Instant lost_at;
    change([&] {
        connected_ = false;
        lost_at = std::max(last_answer_, outbox_.waiting_since().value_or(steady_now()));
        outbox_.connection_lost();
    });
    handlers_.connection_changed(lost_at);
}

void BrokerLink::complain(const std::string& subject, const std::string& message) {
    if (const auto line = throttle_.admit(subject, message, steady_now())) {
        spdlog::warn("MQTT broker {}: {}", settings_.url, *line);
    }
}

}  // namespace pego
