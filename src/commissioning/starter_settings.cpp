#include "commissioning/starter_settings.hpp"

#include <fmt/format.h>

#include "config/settings_reader.hpp"
#include "tomlfile/toml_parser.hpp"

namespace pego {

std::string starter_settings(const LineSettings& line, const std::vector<FoundDevice>& devices) {
    const std::string port =
        line.transport() == Transport::serial ? std::filesystem::absolute(line.port).string() : line.port;
    std::string text = fmt::format(
        R"(# Settings for pego2mqtt. After editing, run: pego2mqtt check --config <this file>
version = {}

[mqtt]
url = "{}"

[[bus]]
port = {}
baud = {}
parity = "{}"
)",
        settings_format_version, MqttSettings{}.url, toml_string(port), line.baud, name_of(line.parity));
    if (line.timeout > LineSettings{}.timeout) {
        text += fmt::format("timeout = \"{}\"\n", format_duration(line.timeout));
    }
    if (line.frame_gap > 0s) {
        text += fmt::format("frame_gap = \"{}\"\n", format_duration(line.frame_gap));
    }
    text += line.echo ? "echo = true\n" : "";
    text += line.rs485 ? "rs485 = true\n" : "";

    for (const FoundDevice& device : devices) {
        const std::string name = fmt::format("{}_{}", device.model.empty() ? "device" : device.model, device.address);
        text += fmt::format("\n[[bus.device]]\nname = \"{}\"  # its topic: name it after the room\naddress = {}\n",
                            name, device.address);
        text += device.model.empty() ? "# Its model is not known, so it is left alone until you set model.\n"
                                     : fmt::format("model = \"{}\"\n", device.model);
    }
    return text;
}

}  // namespace pego
