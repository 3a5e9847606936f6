#include "mqtt/session.hpp"

#include <fmt/format.h>
#include <mqtt/async_client.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "support/text.hpp"

namespace pego {
namespace {

constexpr int at_least_once = 1;
constexpr int first_failure_code = 0x80;
constexpr std::chrono::seconds broker_patience{10};

std::string paho_uri(const MqttSettings& settings) {
    const HostAndPort broker = settings.broker().value_or(HostAndPort{});
    // TLS follows the scheme: tcp:// with TLS options would be clear text.
    return fmt::format("{}://{}:{}", settings.uses_tls() ? "ssl" : "tcp",
                       contains(broker.host, ':') ? "[" + broker.host + "]" : broker.host, broker.port);
}

mqtt::ssl_options tls_options(const MqttSettings& settings) {
    mqtt::ssl_options tls;
    tls.set_enable_server_cert_auth(true);
    // Paho does not check the host name unless told to.
    tls.set_verify(true);
    tls.set_trust_store(settings.ca_file.string());
    tls.set_key_store(settings.cert_file.string());
    tls.set_private_key(settings.key_file.string());
    return tls;
}

mqtt::connect_options connect_options(const MqttSettings& settings, bool v5, const std::optional<Message>& will) {
    mqtt::connect_options options;
    // Version 5 has to be named here as well as when the client is created.
    options.set_mqtt_version(v5 ? MQTTVERSION_5 : MQTTVERSION_3_1_1);
    // No stored session: a command queued while we were away would run late.
    options.set_clean_session(!v5);
    options.set_clean_start(v5);
    options.set_keep_alive_interval(std::chrono::ceil<std::chrono::seconds>(settings.keepalive));
    options.set_connect_timeout(broker_patience);
    if (!settings.username.empty()) {
        options.set_user_name(settings.username);
    }
    if (!settings.password.empty()) {
        options.set_password(settings.password);
    }
    if (will) {
        options.set_will(mqtt::will_options{will->topic, will->payload, at_least_once, will->retained});
    }
    if (settings.uses_tls()) {
        options.set_ssl(tls_options(settings));
    }
    return options;
}

// Paho has no option for it and hides its socket, and without it each exchange takes 40 ms longer.
// Our other TCP sockets want it too, and on any other descriptor the call just fails.
void disable_nagle() {
    const int on = 1;
    for (int fd = 3; fd < FD_SETSIZE; ++fd) {
        ::setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    }
}

BrokerError connect_failure(const mqtt::exception& error) {
    constexpr std::array login_codes{4, 5, 0x86, 0x87, 0x8C};
    if (contains(login_codes, error.get_return_code()) || contains(login_codes, error.get_reason_code())) {
        return BrokerError{"the broker refused the login (not authorized). Check username and password.", true};
    }
    return BrokerError{fmt::format("the connection failed ({}).", error.what())};
}

Message message_from(const mqtt::message& source) {
    Message message{source.get_topic(), source.get_payload(), source.is_retained()};
    const mqtt::properties& properties = source.get_properties();
    // Asking for an absent property throws.
    if (properties.contains(mqtt::property::RESPONSE_TOPIC)) {
        message.response_topic = mqtt::get<mqtt::string>(properties, mqtt::property::RESPONSE_TOPIC);
    }
    if (properties.contains(mqtt::property::CORRELATION_DATA)) {
        message.correlation_data = mqtt::get<mqtt::binary>(properties, mqtt::property::CORRELATION_DATA);
    }
    return message;
}

}  // namespace

class Session::Client : public mqtt::callback, public mqtt::iaction_listener {
public:
    Client(const MqttSettings& settings, bool use_v5, Handlers session_handlers)
        : v5{use_v5},
          handlers{std::move(session_handlers)},
          paho{paho_uri(settings), settings.client_id, mqtt::create_options{v5 ? MQTTVERSION_5 : MQTTVERSION_DEFAULT}} {
        paho.set_callback(*this);
    }

    // Every wait is bounded: some of Paho's never end.
    void await(mqtt::token& token) const {
        const Instant deadline = steady_now() + broker_patience;
        while (!token.wait_for(50ms)) {
            if (steady_now() > deadline || handlers.should_give_up()) {
                throw BrokerError{"the broker does not answer."};
            }
        }
    }

    const bool v5;
    Handlers handlers;
    mqtt::async_client paho;

private:
    void message_arrived(mqtt::const_message_ptr message) override { handlers.received(message_from(*message)); }
    void connection_lost(const std::string& /*cause*/) override { handlers.lost(); }
    void on_success(const mqtt::token& token) override { settle(token); }

    void on_failure(const mqtt::token& token) override {
        if (token.get_reason_code() >= first_failure_code && token.get_reason_code() < 0xFF) {
            settle(token);
        } else {
            handlers.lost();
        }
    }

    void settle(const mqtt::token& token) const {
        const bool accepted = !v5 || token.get_reason_code() < first_failure_code;
        const auto ticket = static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(token.get_user_context()));
        const auto* delivery = accepted ? nullptr : dynamic_cast<const mqtt::delivery_token*>(&token);
        handlers.settled(ticket, accepted, delivery ? delivery->get_message()->get_topic() : "");
    }
};

Session::Session(const MqttSettings& settings, MqttProtocol protocol, const std::optional<Message>& will,
                 Handlers handlers) {
    try {
        client_ = std::make_unique<Client>(settings, protocol == MqttProtocol::v5, std::move(handlers));
        client_->await(*client_->paho.connect(connect_options(settings, client_->v5, will)));
    } catch (const mqtt::exception& error) {
        throw connect_failure(error);
    }
    disable_nagle();
}

Session::~Session() = default;

bool Session::subscribe(const Subscription& subscription) {
    constexpr bool no_local = true;
    const int qos = subscription.for_commands ? at_least_once : 0;
    try {
        // One topic per call: several with options crash Paho 1.2.
        const auto token = client_->paho.subscribe(subscription.filter, qos,
                                                   mqtt::subscribe_options{no_local, subscription.for_commands});
        client_->await(*token);
        const auto codes = token->get_subscribe_response().get_reason_codes();
        return codes.empty() || codes.front() < first_failure_code;
    } catch (const mqtt::exception& error) {
        if (client_->paho.is_connected()) {
            return false;
        }
        throw BrokerError{fmt::format("the connection was lost ({}).", error.what())};
    }
}

void Session::publish(std::uint32_t ticket, const Message& message) {
    mqtt::properties properties;
    if (client_->v5 && !message.correlation_data.empty()) {
        properties.add({mqtt::property::CORRELATION_DATA, message.correlation_data});
    }
    try {
        // NOLINTNEXTLINE(performance-no-int-to-ptr): Paho carries a context only as a pointer.
        void* const context = reinterpret_cast<void*>(std::uintptr_t{ticket});
        client_->paho.publish(
            mqtt::message::create(message.topic, message.payload, at_least_once, message.retained, properties), context,
            *client_);
    } catch (const mqtt::exception& error) {
        throw BrokerError{fmt::format("the connection was lost ({}).", error.what())};
    }
}

void Session::say_goodbye() {
    try {
        client_->paho.disconnect(0)->wait_for(500ms);
    } catch (const mqtt::exception&) {  // NOLINT(bugprone-empty-catch): then the will speaks for us.
    }
}

MqttProtocol Session::protocol() const {
    return client_->v5 ? MqttProtocol::v5 : MqttProtocol::v3_1_1;
}

}  // namespace pego
