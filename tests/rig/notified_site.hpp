#pragma once

#include "phones.hpp"
#include "site.hpp"

namespace pego::test {

// A Site with two clients behind its broker: the notifier, with its stored ledger and recipients that can fail, and the
// picture that the page and `watch` go by.
class NotifiedSite : public Site {
public:
    // `section` is that of the notifier. Every room has a limit.
    NotifiedSite(const std::vector<std::string>& profile_ids, const std::string& section = "[[notify.to]]");
    NotifiedSite(const NotifiedSite&) = delete;
    NotifiedSite& operator=(const NotifiedSite&) = delete;
    ~NotifiedSite();

    std::vector<Phone> phones;
    std::optional<Picture> page;  // only once it has been started
    // What the broker's access rules keep from the clients.
    std::function<bool(const std::string& topic)> hides;
    // Called with each piece of news that the notifier gets.
    std::function<void(const News&)> on_news;
    // The clients get no stamp, id or occurrence, and bridge/get is not answered.
    bool plays_release_0_2 = false;

    void set_alarm(int address, std::string_view code, bool is_on);
    // As run_for(), with the notifier.
    void pass(Duration time);
    void start_notifier();
    // The gateway and the notifier take `settings`, which must have the same recipients.
    void reload();
    // What it has changed in the last moment is not on disk.
    void kill_notifier();
    bool notifier_is_running() const { return notifier_ != nullptr; }
    Instant notifier_killed_at;
    // It loses its retained messages, and the events that it had kept.
    void kill_broker();
    void start_page() { page.emplace(std::vector<std::string>{"pego"}); }
    // As Debian's mosquitto does every half hour.
    void save_broker() { saved_ = {broker.retained, kept_events_}; }
    // Kills everything, and lets `outage` pass. Only the broker returns, with its last save.
    void cut_all_power(Duration outage, std::chrono::milliseconds clock_ahead = {});
    // To the clients, as if a gateway had published it.
    void deliver(const Message& message);
    notify::Policy& policy();
    std::string& stored_ledger() { return stored_ledger_; }

private:
    struct Notifier;

    void deliver_to(Picture& picture, Message message);
    void hand_over_news();
    void serve(Picture& picture);
    void step_notifier();

    std::unique_ptr<Notifier> notifier_;
    std::string stored_ledger_;
    std::vector<Message> kept_events_;
    std::pair<std::map<std::string, std::string>, std::vector<Message>> saved_;
    std::string gateway_availability_;
    int tokens_ = 0;
};

}  // namespace pego::test
