#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <iostream>

#include "app/subcommands.hpp"
#include "cli/terminal.hpp"
#include "cli/watch_board.hpp"
#include "client/observer.hpp"
#include "config/credentials.hpp"
#include "config/settings_reader.hpp"
#include "support/error.hpp"
#include "support/stop_signals.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

MqttSettings broker_to_watch(const WatchOptions& options) {
    const bool has_settings =
        options.config != default_config_path || (options.url.empty() && std::filesystem::exists(options.config));
    MqttSettings mqtt = has_settings ? read_settings(options.config).mqtt : MqttSettings{};
    mqtt.url = options.url.empty() ? mqtt.url : options.url;
    mqtt.base_topic = options.base_topic.empty() ? mqtt.base_topic : options.base_topic;
    if (!mqtt.broker()) {
        throw InputError{"--url must look like mqtt://host:1883 or mqtts://host:8883."};
    }
    if (mqtt.base_topic.find_first_of("+#") != std::string::npos) {
        throw InputError{"--base-topic must name one gateway: it cannot hold + or #."};
    }
    // With the daemon's own id, watching would throw the daemon off the broker.
    mqtt.client_id = unique_client_id("watch");
    return with_credentials(mqtt);
}

// On a terminal each picture replaces the one before; elsewhere they follow each other.
class Screen {
public:
    explicit Screen(bool redraws) : redraws_{redraws} {}

    void show(const std::string& picture) {
        if (picture == shown_) {
            return;
        }
        if (!redraws_) {
            std::cout << (shown_.empty() || picture.starts_with('{') ? "" : "\n") << picture << std::flush;
        } else {
            // Without wrapping, so that the number of lines to go back is known.
            const auto lines = std::ranges::count(shown_, '\n');
            std::cout << (lines > 0 ? fmt::format("\x1b[{}F", lines) : "") << "\x1b[J\x1b[?7l" << picture << "\x1b[?7h"
                      << std::flush;
        }
        shown_ = picture;
    }

private:
    bool redraws_;
    std::string shown_;
};

}  // namespace

ExitCode run(const WatchOptions& options) {
    const MqttSettings mqtt = broker_to_watch(options);
    std::signal(SIGPIPE, SIG_IGN);
    prepare_mqtt_library();
    const StopSignals signals;
    Observer observer{mqtt, {mqtt.base_topic}};
    const Picture& picture = observer.picture();

    Screen screen{is_terminal(stdout) && !options.json};
    const Instant end = options.seconds ? steady_now() + from_seconds(*options.seconds) : never;
    bool ever_connected = false;
    Instant next_showing = steady_now() + 500ms;
    while (std::cout && steady_now() < end && !signals.wait(steady_now())) {
        observer.take(std::min(end, next_showing));
        ever_connected = ever_connected || picture.is_connected();
        if (steady_now() >= std::min(end, next_showing)) {
            next_showing = steady_now() + 500ms;
            screen.show(options.json ? dump(board_json(picture)) + "\n" : board_text(picture, mqtt.base_topic));
        }
    }
    return ever_connected ? exit_ok : exit_failed;
}

}  // namespace pego
