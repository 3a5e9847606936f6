#include <fmt/format.h>
#include <unistd.h>

#include <iostream>

#include "base/error.hpp"
#include "base/stop_signals.hpp"
#include "base/text.hpp"
#include "contract/client/observer.hpp"
#include "contract/client/room_status.hpp"
#include "contract/settings/settings_file.hpp"
#include "tools/subcommands/subcommands.hpp"
#include "tools/terminal/number_flags.hpp"
#include "tools/terminal/terminal.hpp"
#include "tools/terminal/watch_board.hpp"

namespace pego {
namespace {

constexpr Duration patience_for_one_table = 10s;
constexpr Duration time_between_tables = 500ms;

MqttSettings mqtt_section_of(const std::string& path) {
    SettingsFile file{SettingsText::read(path), {}};
    file.finish();
    return file.common().mqtt;
}

MqttSettings broker_to_watch(const WatchOptions& options) {
    const bool has_settings =
        options.config != default_config_path || (options.url.empty() && std::filesystem::exists(options.config));
    MqttSettings mqtt = has_settings ? mqtt_section_of(options.config) : MqttSettings{};
    mqtt.url = options.url.empty() ? mqtt.url : options.url;
    mqtt.base_topic = options.base_topic.empty() ? mqtt.base_topic : options.base_topic;
    if (mqtt.base_topic.ends_with('/')) {
        mqtt.base_topic.pop_back();
    }
    if (const std::string mistake = mqtt.url_mistake(); !mistake.empty()) {
        throw InputError{"--url " + mistake};
    }
    if (mqtt.base_topic.find_first_of("+#") != std::string::npos) {
        throw InputError{"--base-topic must name one gateway: it cannot hold + or #."};
    }
    // With the daemon's own id, watching would throw the daemon off the broker.
    mqtt.client_id = unique_client_id("watch");
    return with_credentials(mqtt);
}

Instant end_of(const WatchOptions& options) {
    if (!options.seconds.empty()) {
        return steady_now() + from_seconds(decimal_flag("--seconds", options.seconds, 0, 1'000'000));
    }
    return options.once ? steady_now() + patience_for_one_table : never;
}

// Whether waiting longer would add nothing to the table.
bool is_complete(const Picture& picture, const std::string& base_topic) {
    const SitePicture& site = picture.sites().at(base_topic);
    const auto is_known = [](const RoomStatus& room) {
        return room.availability() == Availability::offline || (room.is_live() && room.concern() != Concern::unknown);
    };
    const bool has_its_rooms =
        site.is_online() ? site.info.has_value() : site.gateway.availability() == Availability::offline;
    return picture.is_connected() && has_its_rooms && std::ranges::all_of(rooms_of(base_topic, site), is_known);
}

// On a terminal each picture replaces the one before; elsewhere they follow each other.
class Screen {
public:
    explicit Screen(bool redraws) : redraws_{redraws} {}

    std::optional<ScreenSize> size() const { return redraws_ ? std::optional{screen_size()} : std::nullopt; }

    void show(const std::string& picture) {
        // A resized terminal has moved the old lines about.
        if (const auto present = size(); std::exchange(size_, present) != present) {
            std::cout << "\x1b[H";
            shown_.clear();
        }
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
    std::optional<ScreenSize> size_ = size();
    std::string shown_;
};

class Watch {
public:
    // The references must outlive it.
    Watch(const WatchOptions& options, const MqttSettings& mqtt, Instant end, const StopSignals& signals)
        : options_{&options},
          base_topic_{mqtt.base_topic},
          end_{end},
          signals_{&signals},
          observer_{mqtt, {mqtt.base_topic}} {}

    // Returns whether the gateway is online.
    bool show_once() {
        while (listen()) {
            if (is_over() || is_complete(picture(), base_topic_)) {
                std::cout << board(std::nullopt) << std::flush;
                break;
            }
        }
        return site().is_online();
    }

    // Returns whether the broker was ever reached.
    bool keep_showing() {
        Screen screen{is_terminal(stdout) && !options_->json};
        for (bool goes_on = true; goes_on && listen(); goes_on = !is_over()) {
            screen.show(board(screen.size()));
        }
        return connected_at_ != never;
    }

private:
    const Picture& picture() const { return observer_.picture(); }
    const SitePicture& site() const { return picture().sites().at(base_topic_); }
    bool is_over() const { return listened_until_ >= end_; }

    std::string board(std::optional<ScreenSize> size) const {
        return options_->json ? dump(board_json(picture())) + "\n" : board_text(picture(), base_topic_, size);
    }

    // Takes the broker's messages until the next table is due. False if nobody wants that any more.
    bool listen() {
        listened_until_ = std::min(end_, steady_now() + time_between_tables);
        for (bool is_due = false; !is_due; is_due = steady_now() >= listened_until_) {
            if (!std::cout || signals_->wait(steady_now()) ||
                (is_terminal(stdout) && contains(lowercase(keyboard_.take()), 'q'))) {
                return false;
            }
            observer_.take(listened_until_);
            connected_at_ = picture().is_connected() ? std::min(connected_at_, steady_now()) : connected_at_;
        }
        tell_of_silence();
        return true;
    }

    // The table says this itself, but JSON has no place for it.
    void tell_of_silence() {
        if (options_->json && picture().is_connected() && site().gateway.availability() == Availability::unknown &&
            listened_until_ >= std::min(end_, connected_at_ + 2s) && !std::exchange(has_told_of_silence_, true)) {
            std::cerr << base_topic_ << ": " << gateway_trouble(site());
        }
    }

    const WatchOptions* options_;
    std::string base_topic_;
    Instant end_;
    const StopSignals* signals_;
    Observer observer_;
    Keyboard keyboard_;
    Instant listened_until_;
    Instant connected_at_ = never;
    bool has_told_of_silence_ = false;
};

}  // namespace

ExitCode run(const WatchOptions& options) {
    const Instant end = end_of(options);
    const MqttSettings mqtt = broker_to_watch(options);
    survive_failed_writes();
    prepare_mqtt_library();
    const StopSignals signals;
    Watch watch{options, mqtt, end, signals};
    const bool has_seen = options.once ? watch.show_once() : watch.keep_showing();
    return has_seen ? exit_ok : exit_failed;
}

}  // namespace pego
