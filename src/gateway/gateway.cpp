#include "gateway/gateway.hpp"

#include <spdlog/spdlog.h>

#include <cstdlib>

#include "support/machine_clock.hpp"

namespace pego {
namespace {

constexpr Duration housekeeping_interval = 500ms;
constexpr Duration farewell_patience = 1500ms;
constexpr Duration last_write_patience = 10s;
// On top of the longest that an exchange can take. A name server alone may need this long.
constexpr Duration stuck_bus_patience = 20s;
// Beyond this the hub is not keeping up, and a message cannot even be refused.
constexpr std::size_t most_mail_waiting = 20'000;

bool is_routine(const Update& update) {
    const auto* reading = std::get_if<Reading>(&update.body);
    return reading && !reading->changed;
}

}  // namespace

Gateway::Gateway(const Settings& settings, std::string health_file)
    : settings_{&settings},
      disk_{std::make_shared<Disk>(settings.journal)},
      broker_{settings.mqtt,
              Message{Topics{settings.mqtt.base_topic}.availability(Topics::bridge), offline_payload, true},
              Hub::subscriptions(settings), broker_handlers()},
      hub_{settings, boot_id(), read_clocks(), hub_outputs()},
      service_{std::move(health_file)},
      known_to_be_stuck_(settings.buses.size()) {}

BrokerLink::Handlers Gateway::broker_handlers() {
    return {
        .received =
            [this](Message message) {
                // One byte more than is allowed still shows that a command was too large.
                message.payload = message.payload.substr(0, largest_command + 1);
                if (inbox_->size() < most_mail_waiting) {
                    inbox_->post(std::move(message));
                }
            },
        .delivered = [this](std::int64_t id) { inbox_->post(Hub::EventDelivered{id}); },
        .connection_changed = [this](std::optional<Instant> lost_at) { inbox_->post(Hub::ConnectionChanged{lost_at}); },
    };
}

Hub::Outputs Gateway::hub_outputs() {
    return {
        .broker = broker_,
        .to_bus =
            [this](std::size_t bus, BusTask task, bool may_be_dropped) {
                if (may_be_dropped && buses_.at(bus).is_swamped()) {
                    return false;
                }
                buses_.at(bus).post(std::move(task));
                return true;
            },
        .to_disk =
            [this](DiskJob job) {
                disk_worker_.post(
                    [disk = disk_, inbox = inbox_, job = std::move(job)] { inbox->post(disk->run(job)); });
            },
    };
}

void Gateway::add_bus(const BusSettings& bus) {
    // Waking a thread costs more than handling a reading, so one that brings nothing new waits for the housekeeping.
    const auto updated = [this](std::vector<Update> updates) {
        std::ranges::all_of(updates, is_routine) ? inbox_->leave(std::move(updates)) : inbox_->post(std::move(updates));
    };
    const auto counted = [this, index = buses_.size()](BusStats stats) {
        inbox_->post(Hub::BusReport{index, std::move(stats)});
    };
    buses_.emplace_back(*settings_, bus, BusThread::Handlers{updated, counted}).start();
}

void Gateway::run(const StopSignals& signals) {
    // With what the last run knew, only real news becomes an event. But a bad disk must not keep the rooms waiting.
    handle_mail(Instant::min());
    handle_mail_until([this] { return !hub_.journal().is_recalling(); }, Journal::patience);
    for (const BusSettings& bus : settings_->buses) {
        add_bus(bus);
    }
    broker_.start();
    ServiceManager::ready();

    while (!signals.wait(Instant{})) {
        const Instant pause_over = steady_now() + std::min({housekeeping_interval, service_.feeding_interval(),
                                                            settings_->mqtt.stats_interval});
        while (steady_now() < pause_over) {
            handle_mail(pause_over);
        }
        keep_house();
    }
    shut_down();
}

void Gateway::handle_mail(Instant wait_until) {
    std::vector<Hub::Mail> mail = inbox_->take(std::min(wait_until, hub_.work_due()));
    // In this order: setting the clock by hand ends its synchronisation.
    hub_.handle(std::move(mail), {read_clocks(), is_clock_synchronised()});
}

template <typename Condition>
bool Gateway::handle_mail_until(Condition done, Duration patience) {
    const Instant patience_over = steady_now() + patience;
    while (!done() && steady_now() < patience_over) {
        handle_mail(std::min(patience_over, steady_now() + 50ms));
    }
    return done();
}

void Gateway::keep_house() {
    hub_.keep_house();
    service_.show_status(fmt::format("{} of {} devices online; broker {}", hub_.devices_online(),
                                     settings_->devices().size(),
                                     broker_.is_connected() ? "connected" : "not connected"));
    const Instant now = steady_now();
    bool all_alive = true;
    for (std::size_t bus = 0; bus < buses_.size(); ++bus) {
        const Duration stuck_for = buses_[bus].stuck_for(now);
        all_alive = all_alive && stuck_for == 0s;
        if (stuck_for > stuck_bus_patience && !known_to_be_stuck_[bus]) {
            inbox_->post(Hub::BusStuck{bus});
        }
        known_to_be_stuck_[bus] = stuck_for > stuck_bus_patience;
    }
    if (all_alive) {
        service_.feed_watchdog(now);
    }
}

void Gateway::shut_down() {
    spdlog::info("Stopping.");
    ServiceManager::stopping();
    hub_.refuse_commands();
    for (BusThread& bus : buses_) {
        bus.ask_to_stop();
    }
    const auto is_over = [](const BusThread& bus) { return bus.has_ended() || bus.stuck_for(steady_now()) > 0s; };
    while (!std::ranges::all_of(buses_, is_over)) {
        handle_mail(steady_now() + 10ms);
    }
    const bool a_port_hangs = !std::ranges::all_of(buses_, &BusThread::has_ended);
    if (a_port_hangs) {
        spdlog::error("A port hangs in its driver, so any forcing on it cannot be released.");
    }
    handle_mail(Instant::min());
    hub_.close_record();

    // The last events, such as the end of forcing, should go out before the farewell.
    handle_mail_until([this] { return !broker_.is_connected() || hub_.journal().is_caught_up(); },
                      farewell_patience + (hub_.journal().is_waiting_for_disk() ? Journal::patience : 0s));
    hub_.say_farewell();
    broker_.close(steady_now() + farewell_patience);

    const auto disk_is_idle = [this] { return !hub_.journal().is_waiting_for_disk(); };
    handle_mail(Instant::min());
    if (handle_mail_until(disk_is_idle, last_write_patience)) {
        hub_.flush_journal();
        handle_mail(Instant::min());
        handle_mail_until(disk_is_idle, last_write_patience);
    }
    disk_worker_.post([disk = std::move(disk_)] { disk->close(); });
    if (!disk_worker_.stop(steady_now() + (disk_is_idle() ? last_write_patience : 0s))) {
        spdlog::error("The disk does not answer. What has not been written to the journal is lost.");
    }
    if (a_port_hangs) {
        // Its thread cannot be joined, and still uses what an orderly end would destroy.
        std::_Exit(EXIT_FAILURE);
    }
}

}  // namespace pego
