#include "gateway/service_manager.hpp"

#include <systemd/sd-daemon.h>

#include <cstdint>
#include <fstream>
#include <utility>

namespace pego {

ServiceManager::ServiceManager(std::string health_file) : health_file_{std::move(health_file)} {
    if (!health_file_.empty()) {
        file_writer_.emplace("health");
    }
    std::uint64_t microseconds = 0;
    if (sd_watchdog_enabled(0, &microseconds) > 0) {
        feeding_interval_ = std::chrono::microseconds{microseconds} / 4;
    }
}

void ServiceManager::ready() {
    sd_notify(0, "READY=1");
}

void ServiceManager::stopping() {
    sd_notify(0, "STOPPING=1");
}

void ServiceManager::show_status(const std::string& status) {
    if (std::exchange(status_, status) != status) {
        sd_notify(0, ("STATUS=" + status).c_str());
    }
}

void ServiceManager::feed_watchdog(Instant now) {
    if (now >= next_feeding_) {
        next_feeding_ = now + feeding_interval_;
        sd_notify(0, "WATCHDOG=1");
        if (file_writer_ && file_writer_->backlog() == 0) {
            file_writer_->post([file = health_file_] { std::ofstream{file} << "ok\n"; });
        }
    }
}

}  // namespace pego
