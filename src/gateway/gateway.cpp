#include "gateway/gateway.hpp"

#include <spdlog/spdlog.h>

#include "mqtt/command_parser.hpp"

namespace pego {
namespace {

constexpr Duration housekeeping_interval = 500ms;
constexpr Duration farewell_patience = 1500ms;
// Beyond this the hub is not keeping up, and a message cannot even be refused.
constexpr std::size_t most_mail_waiting = 20'000;

std::vector<Subscription> all_subscriptions(const Settings& settings) {
    std::vector<Subscription> all = Topics{settings.mqtt.base_topic}.command_subscriptions();
    std::ranges::move(Announcer::subscriptions(settings), std::back_inserter(all));
    return all;
}

}  // namespace

Gateway::Gateway(const Settings& settings, ServiceManager service)
    : settings_{&settings},
      topics_{settings.mqtt.base_topic},
      journal_{settings.journal},
      broker_{settings.mqtt, Message{topics_.availability(Topics::bridge), offline_payload, true},
              all_subscriptions(settings), broker_handlers()},
      announcer_{settings, broker_},
      event_ids_{journal_.recollection().last_event_id},
      recorder_{settings.journal.interval},
      service_{std::move(service)},
      started_{steady_now()} {
    for (const BusSettings& bus : settings.buses) {
        add_bus(bus);
    }
}

// The journal's thread calls the broker link, which is destroyed first.
Gateway::~Gateway() {
    journal_.stop();
}

BrokerLink::Handlers Gateway::broker_handlers() {
    return {
        .received =
            [this](Message message) {
                // One byte more than is allowed still shows that a command was too large.
                message.payload = message.payload.substr(0, largest_command + 1);
                if (inbox_.size() < most_mail_waiting) {
                    inbox_.post(std::move(message));
                }
            },
        .delivered =
            [this](std::int64_t id) { journal_.post([id](Journal& journal) { journal.delivered(id, steady_now()); }); },
        .connection_changed = [this](std::optional<Instant> lost_at) { inbox_.post(ConnectionChanged{lost_at}); },
    };
}

void Gateway::add_bus(const BusSettings& bus) {
    const std::size_t index = buses_.size();
    buses_.emplace_back(
        *settings_, bus,
        BusThread::Handlers{
            .updated = [this](std::vector<Update> updates) { receive(std::move(updates)); },
            .counted = [this, index](BusStats stats) { inbox_.post(Counted{index, std::move(stats)}); }});
    stats_.push_back({.port = bus.line.port});
    const auto& memories = journal_.recollection().memories;
    const auto retain = [this](const std::string& topic, std::string payload) {
        broker_.retain(topic, std::move(payload));
    };
    for (const DeviceSettings& device : bus.devices) {
        const Memory memory = memories.contains(device.name) ? parse_memory(memories.at(device.name)) : Memory{};
        const auto maps = settings_->catalog.maps_of(memory.model);
        stations_.emplace(device.name, Station{&device,
                                               index,
                                               {device, memory, event_ids_},
                                               {device, topics_, retain, maps.empty() ? nullptr : maps.front()}});
        stats_.back().devices.push_back({.name = device.name});
    }
}

void Gateway::run(const StopSignals& signals) {
    broker_.retain(topics_.availability(Topics::bridge), online_payload);
    publish_bridge_info();
    announcer_.announce_gateway();
    journal_.start(
        [this](const Event& event) { broker_.add_event(event.id, {topics_.event(event.device), event.payload}); });
    broker_.start();
    for (BusThread& bus : buses_) {
        bus.start();
    }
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

// Waking a thread costs more than handling a reading, so one that brings nothing new waits for the housekeeping.
void Gateway::receive(std::vector<Update> updates) {
    const auto is_routine = [](const Update& update) {
        const auto* reading = std::get_if<Reading>(&update.body);
        return reading && !reading->changed;
    };
    if (std::ranges::all_of(updates, is_routine)) {
        inbox_.leave(std::move(updates));
    } else {
        inbox_.post(std::move(updates));
    }
}

void Gateway::handle_mail(Instant wait_until) {
    for (const Mail& mail : inbox_.take(wait_until)) {
        std::visit([this](const auto& item) { handle(item); }, mail);
    }
}

void Gateway::handle(const std::vector<Update>& updates) {
    for (const Update& update : updates) {
        log_.log(update);
        if (update.device.empty()) {
            continue;
        }
        Station& station = stations_.at(update.device);
        DeviceDocuments& documents = station.documents;
        track(station, update);
        const auto* identified = std::get_if<Identified>(&update.body);
        const bool is_another_unit = identified && *identified != documents.identified();
        const bool described_anew = documents.absorb(update);
        const bool entities_changed =
            described_anew && announcer_.announce(*station.settings, documents.identified(), documents.last_known());
        documents.publish(station.tracker.memory().alarms, update.at.instant);
        if (entities_changed) {
            // Home Assistant applies a new range or mode only to messages that come after it.
            documents.repeat_by(update.at.instant + 2s);
        }
        if (described_anew) {
            log_.log(update.device, documents.warnings());
        }
        if (is_another_unit) {
            publish_bridge_info();
        }
        if (const auto* result = std::get_if<CommandResult>(&update.body)) {
            publish_result(update.device, *result);
        }
    }
}

void Gateway::track(Station& station, const Update& update) {
    if (const auto* reading = std::get_if<Reading>(&update.body); reading && reading->topic == Topic::state) {
        recorder_.add(update.device, *reading, settings_->buses.at(station.bus).poll_interval, update.at);
    }
    std::vector<Event> events = station.tracker.observe(update);
    for (const Event& event : events) {
        log_.log(event);
    }
    if (!station.tracker.take_changed() && events.empty()) {
        return;
    }
    // An event and the memory that explains it go to disk together, so a crash can neither lose nor repeat
    // it. A new peak alone waits for the next write; settings seen for the first time are worth one of their
    // own.
    const auto* reading = std::get_if<Reading>(&update.body);
    const Instant save_by = reading && reading->topic == Topic::parameters ? update.at.instant + 1s : never;
    journal_.post([device = update.device, memory = serialize(station.tracker.memory()), events = std::move(events),
                   save_by](Journal& journal) {
        for (const Event& event : events) {
            journal.add(event);
        }
        journal.remember(device, memory);
        journal.save_by(save_by);
    });
}

void Gateway::handle(const Counted& counted) {
    stats_.at(counted.bus) = counted.stats;
    stats_are_news_ = true;
}

void Gateway::handle(const ConnectionChanged& change) {
    for (BusThread& bus : buses_) {
        bus.post([change](Engine& engine, const Now&) { engine.set_broker_lost_at(change.lost_at); });
    }
}

void Gateway::handle(const Message& message) {
    const auto parts = topics_.parse(message.topic);
    if (!parts || (parts->leaf != "set" && parts->leaf != "get")) {
        announcer_.observe(message, steady_now());
        return;
    }
    const auto station = stations_.find(parts->device);
    if (parts->leaf == "set") {
        handle_command(*parts, message);
    } else if (station != stations_.end() && !message.retained && !buses_.at(station->second.bus).is_swamped()) {
        station->second.documents.repeat_next_readings();
        buses_.at(station->second.bus).post([device = parts->device](Engine& engine, const Now& now) {
            engine.read_everything(device, now);
        });
    }
}

void Gateway::handle_command(const Topics::Parts& parts, const Message& message) {
    ParsedCommand parsed = parse_command(parts.point, message);
    const Command command{parts.device, std::move(parsed.assignments),
                          std::make_shared<Origin>(std::move(parsed.origin)), steady_now()};
    const auto station = stations_.find(parts.device);
    if (station == stations_.end()) {
        parsed.objection = {Failure::unknown_device,
                            "No device in the settings has this name. bridge/info lists them."};
    } else if (stopping_) {
        parsed.objection = Engine::stopping_objection();
    } else if (!parsed.objection && buses_.at(station->second.bus).is_swamped()) {
        parsed.objection = CommandQueue::overflow();
    }
    if (!parsed.objection) {
        buses_.at(station->second.bus).post([command](Engine& engine, const Now& now) { engine.submit(command, now); });
        return;
    }
    for (const Assignment& assignment : command.assignments) {
        const CommandResult result{command.origin, assignment.point, nullptr, parsed.objection};
        log_.log(Update{station == stations_.end() ? "" : parts.device, read_clocks(), result});
        publish_result(parts.device, result);
    }
}

void Gateway::publish_result(const std::string& device, const CommandResult& result) {
    Message message{.topic = topics_.result(device),
                    .payload = dump(result_payload(result)),
                    .correlation_data = result.origin->correlation_data};
    broker_.add_result(message);
    if (topics_.is_safe_response_topic(result.origin->response_topic)) {
        message.topic = result.origin->response_topic;
        broker_.add_result(std::move(message));
    }
}

void Gateway::publish_bridge_info() {
    std::map<std::string, Identified> identified;
    for (const auto& [name, station] : stations_) {
        identified.emplace(name, station.documents.identified());
    }
    broker_.retain(topics_.info(Topics::bridge), dump(bridge_info_payload(*settings_, identified)));
}

void Gateway::keep_house() {
    const Now now = read_clocks();
    int online = 0;
    for (auto& [name, station] : stations_) {
        station.documents.publish(station.tracker.memory().alarms, now.instant);
        online += station.documents.is_online() ? 1 : 0;
    }
    log_.catch_up(now.instant);
    announcer_.clear_departed(now.instant);
    store(recorder_.take_finished(now.wall));
    // The buses report at about the same time; one document serves for all.
    if (stats_are_news_ && now.instant >= stats_due_) {
        stats_are_news_ = false;
        stats_due_ = now.instant + settings_->mqtt.stats_interval / 2;
        broker_.retain(topics_.stats(),
                       dump(stats_payload(stats_, journal_.status(), now.instant - started_, now.wall)));
    }
    service_.show_status(fmt::format("{} of {} devices online; broker {}", online, stations_.size(),
                                     broker_.is_connected() ? "connected" : "not connected"));
    if (std::ranges::all_of(buses_, [&](const BusThread& bus) { return bus.is_alive(now.instant); })) {
        service_.feed_watchdog(now.instant);
    }
}

void Gateway::store(std::vector<SeriesSummary> summaries) {
    if (!summaries.empty()) {
        journal_.post([summaries = std::move(summaries)](Journal& journal) {
            for (const SeriesSummary& summary : summaries) {
                journal.add(summary);
            }
        });
    }
}

void Gateway::shut_down() {
    spdlog::info("Stopping.");
    ServiceManager::stopping();
    stopping_ = true;
    for (BusThread& bus : buses_) {
        bus.ask_to_stop();
    }
    for (BusThread& bus : buses_) {
        bus.join();
    }
    handle_mail(Instant::min());
    store(recorder_.take_all());

    // The last events, such as the end of forcing, should go out before the farewell.
    const Instant patience_over = steady_now() + farewell_patience;
    while (broker_.is_connected() && !journal_.is_caught_up() && steady_now() < patience_over) {
        handle_mail(steady_now() + 10ms);
    }
    for (const auto& [name, station] : stations_) {
        broker_.retain(topics_.availability(name), offline_payload);
    }
    // A clean disconnect sends no will.
    broker_.retain(topics_.availability(Topics::bridge), offline_payload);
    broker_.close(steady_now() + farewell_patience);
    journal_.stop();
}

}  // namespace pego
