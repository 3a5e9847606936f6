#pragma once

#include <deque>
#include <map>
#include <variant>

#include "events/tracker.hpp"
#include "gateway/announcer.hpp"
#include "gateway/bus_thread.hpp"
#include "gateway/device_documents.hpp"
#include "gateway/service_manager.hpp"
#include "gateway/update_log.hpp"
#include "journal/journal_thread.hpp"
#include "journal/recorder.hpp"
#include "support/stop_signals.hpp"

namespace pego {

// The daemon's hub. Updates from the buses go to the broker and the journal; commands go the other way. It
// runs on the main thread, and leaves all waiting to the threads that it owns.
class Gateway {
public:
    // `settings` must outlive the gateway.
    Gateway(const Settings& settings, ServiceManager service);
    ~Gateway();

    // Until a signal comes; then it releases all forcing and says goodbye.
    void run(const StopSignals& signals);

private:
    struct Counted {
        std::size_t bus;
        BusStats stats;
    };
    struct ConnectionChanged {
        std::optional<Instant> lost_at;
    };
    using Mail = std::variant<std::vector<Update>, Counted, Message, ConnectionChanged>;

    struct Station {
        const DeviceSettings* settings;
        std::size_t bus;
        Tracker tracker;
        DeviceDocuments documents;
    };

    BrokerLink::Handlers broker_handlers();
    void add_bus(const BusSettings& bus);
    void receive(std::vector<Update> updates);
    void handle_mail(Instant wait_until);
    void handle(const std::vector<Update>& updates);
    void handle(const Counted& counted);
    void handle(const Message& message);
    void handle(const ConnectionChanged& change);
    void track(Station& station, const Update& update);
    void handle_command(const Topics::Parts& parts, const Message& message);
    void publish_result(const std::string& device, const CommandResult& result);
    void publish_bridge_info();
    void keep_house();
    void store(std::vector<SeriesSummary> summaries);
    void shut_down();

    const Settings* settings_;
    Topics topics_;
    Mailbox<Mail> inbox_;
    JournalThread journal_;
    BrokerLink broker_;
    Announcer announcer_;
    EventIds event_ids_;
    Recorder recorder_;
    UpdateLog log_;
    ServiceManager service_;
    std::map<std::string, Station> stations_;
    std::vector<BusStats> stats_;
    bool stats_are_news_ = false;
    Instant stats_due_;
    Instant started_;
    bool stopping_ = false;
    std::deque<BusThread> buses_;
};

}  // namespace pego
