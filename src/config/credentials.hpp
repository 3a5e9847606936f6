#pragma once

#include "config/settings.hpp"

namespace pego {

// `mqtt` with its login taken from the environment, a systemd credential or password_file, and its TLS files
// checked. Apart from reading the settings, so that a report needs no access to secrets. Throws InputError.
MqttSettings with_credentials(MqttSettings mqtt);

// Reads every secret and certificate that the settings name, for `check`. Throws InputError.
void check_credentials(const Settings& settings);

}  // namespace pego
