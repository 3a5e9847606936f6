#include "mqtt/broker_options.hpp"

#include "support/text.hpp"

namespace pego {

bool BrokerOptions::uses_tls() const {
    return lowercase(url).starts_with("mqtts://");
}

std::optional<HostAndPort> BrokerOptions::broker() const {
    if (!uses_tls() && !lowercase(url).starts_with("mqtt://")) {
        return std::nullopt;
    }
    return parse_host_and_port(url, uses_tls() ? 8883 : 1883);
}

}  // namespace pego
