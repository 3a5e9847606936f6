#pragma once

#include <string>

#include "support/time.hpp"

namespace pego {

// Talks to systemd. Outside a Type=notify service it does nothing.
class ServiceManager {
public:
    ServiceManager();

    static void ready();
    static void stopping();
    void show_status(const std::string& status);
    // Call it often while all is well; it sends as often as the watchdog needs.
    void feed_watchdog(Instant now);

private:
    Duration feeding_interval_{};
    Instant next_feeding_ = never;
    std::string status_;
};

}  // namespace pego
