#pragma once

#include <functional>

#include "fixtures.hpp"
#include "gateway/bus_driver.hpp"
#include "wire.hpp"

namespace pego::test {

// The real engine, driver, line and reply reader, with simulated devices, on a simulated wire and clock.
// The devices have the addresses 1, 2, ...
class Rig {
public:
    using Delivery = Wire::Delivery;
    using Exchange = Wire::Exchange;

    explicit Rig(const std::vector<std::string>& profile_ids, double life_speed = 0);
    Rig(const Rig&) = delete;
    Rig& operator=(const Rig&) = delete;

    // Change these before the first run.
    BusSettings bus;
    ForcingSettings forcing;

    sim::Plant plant;
    Now now = noon();
    Wire wire{plant, now};
    Wire::Fault& fault = wire.fault;
    std::vector<Exchange>& exchanges = wire.exchanges;
    std::vector<Update> updates;

    Engine& engine();
    // Gives the running engine the devices that `bus` has now.
    void apply_units() { engine().set_units(bus.units(), now); }
    sim::Unit& unit(int address) { return *plant.unit(address); }

    void run_for(Duration time);
    // Returns how long it took; more than `limit` if it never came true.
    Duration run_until(const std::function<bool()>& condition, Duration limit = 2min);
    // Lets every device be read in full, and forgets the history of that.
    void warm_up();
    void forget_history();

    void submit(int address, std::vector<Assignment> assignments);
    // Runs until each assignment has its result.
    std::vector<CommandResult> command(int address, std::vector<Assignment> assignments);
    CommandResult set(int address, const std::string& point, const std::string& value);
    void drop_replies(int count, Matcher matches) { wire.drop_replies(count, std::move(matches)); }

    // As last published.
    Value value(int address, std::string_view key) const;
    bool is_online(int address) const { return online_.contains(address); }
    // "768=65356", in order.
    std::vector<std::string> writes() const;
    // When requests that `matches` were sent.
    std::vector<Instant> times_of(const std::function<bool(const Request&)>& matches) const;

    template <typename Body>
    std::vector<Body> reported() const {
        std::vector<Body> bodies;
        for (const Update& update : updates) {
            if (const auto* body = std::get_if<Body>(&update.body)) {
                bodies.push_back(*body);
            }
        }
        return bodies;
    }

private:
    void step(Instant not_after);
    void collect_updates();
    void move_to(Instant time) { now = now + std::max<Duration>(time - now.instant, 0s); }

    std::optional<Engine> engine_;
    std::optional<BusDriver> driver_;
    std::map<std::pair<int, Topic>, Reading> latest_;
    std::set<int> online_;
};

Matcher reads(int unit, int first_register);
Matcher reads_covering(int address);
Matcher writes_to(int unit, int address);
Matcher to_unit(int unit);
bool is_read(const Request& request);

using Deliveries = std::vector<Rig::Delivery>;

// A refusal, in the place of `reply`.
Rig::Delivery exception(const Request& request, Rig::Delivery reply, int code);
void refuse_for(Rig& rig, Duration time, int code, Matcher matches = is_read);

std::optional<Failure> failure_of(const CommandResult& result);
Duration longest_gap(const std::vector<Instant>& times);

}  // namespace pego::test
