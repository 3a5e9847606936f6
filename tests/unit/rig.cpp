#include "rig.hpp"

namespace pego::test {

Rig::Rig(const std::vector<std::string>& profile_ids, double life_speed) : plant{life_speed, noon()} {
    for (const std::string& id : profile_ids) {
        const int address = static_cast<int>(bus.devices.size()) + 1;
        bus.devices.push_back({.name = std::to_string(address), .address = address});
        plant.add(address, profile(id));
    }
}

Engine& Rig::engine() {
    return engine_ ? *engine_ : engine_.emplace(catalog(), bus, forcing, now.instant);
}

void Rig::step(Instant not_after) {
    const Engine::Step next = engine().next(now);
    if (!next.request) {
        collect_updates();
        move_to(std::min(next.look_again, not_after));
        return;
    }
    // What came before the request was drained.
    on_the_wire_.erase(on_the_wire_.begin(), on_the_wire_.upper_bound(now.instant));
    const Instant sent = now.instant;
    const Reply reply = transact(*next.request);
    engine().complete(reply, now);
    collect_updates();
    now = now + bus.line.frame_gap();
    exchanges.push_back({sent, now.instant, *next.request, reply});
}

Reply Rig::transact(const Request& request) {
    const Bytes frame = with_crc(request_message(request));
    move_to(now.instant + bus.line.wire_time(frame.size()));
    if (bus.line.echo) {
        on_the_wire_.emplace(now.instant, frame);
    }
    const Bytes answer = plant.answer(frame, now.instant);
    const Delivery usual{bus.line.frame_gap() + bus.line.wire_time(answer.size()), answer};
    for (const Delivery& delivery : fault ? fault(request, usual) : std::vector{usual}) {
        on_the_wire_.emplace(now.instant + delivery.delay, delivery.bytes);
    }

    const Instant deadline =
        now.instant + bus.line.frame_gap() + request.timeout + bus.line.wire_time(usual_reply_size(request.operation));
    RtuReplyReader reader{request, bus.line.echo};
    while (!on_the_wire_.empty() && on_the_wire_.begin()->first <= deadline) {
        const auto arrival = on_the_wire_.extract(on_the_wire_.begin());
        move_to(arrival.key());
        if (const auto reply = reader.feed(arrival.mapped())) {
            return *reply;
        }
    }
    move_to(deadline);
    return reader.give_up();
}

void Rig::collect_updates() {
    for (Update& update : engine().take_updates()) {
        if (const auto* reading = std::get_if<Reading>(&update.body)) {
            latest_.insert_or_assign({update.device, reading->topic}, *reading);
        } else if (const auto* change = std::get_if<PresenceChanged>(&update.body)) {
            online_.erase(update.device);
            if (change->presence == Presence::online) {
                online_.insert(update.device);
            }
        }
        updates.push_back(std::move(update));
    }
}

void Rig::run_for(Duration time) {
    for (const Instant end = now.instant + time; now.instant < end;) {
        step(end);
    }
}

Duration Rig::run_until(const std::function<bool()>& condition, Duration limit) {
    const Instant start = now.instant;
    collect_updates();
    while (!condition() && now.instant - start <= limit) {
        step(now.instant + 10ms);
    }
    return now.instant - start;
}

void Rig::warm_up() {
    run_for(30s);
    forget_history();
}

void Rig::forget_history() {
    exchanges.clear();
    updates.clear();
}

void Rig::submit(int address, std::vector<Assignment> assignments) {
    engine().submit({std::to_string(address), std::move(assignments), nullptr, now.instant}, now);
}

std::vector<CommandResult> Rig::command(int address, std::vector<Assignment> assignments) {
    const std::size_t before = reported<CommandResult>().size();
    const std::size_t wanted = before + assignments.size();
    submit(address, std::move(assignments));
    run_until([&] { return reported<CommandResult>().size() >= wanted; });
    const std::vector<CommandResult> all = reported<CommandResult>();
    return {all.begin() + static_cast<std::ptrdiff_t>(before), all.end()};
}

CommandResult Rig::set(int address, const std::string& point, const std::string& value) {
    return command(address, {{point, value}}).at(0);
}

void Rig::drop_replies(int count, Matcher matches) {
    fault = [count, matches = std::move(matches)](const Request& request, const Delivery& reply) mutable {
        return matches(request) && count-- > 0 ? std::vector<Delivery>{} : std::vector{reply};
    };
}

Value Rig::value(int address, std::string_view key) const {
    for (const auto& [place, reading] : latest_) {
        const Point* point = reading.profile->find(key);
        if (place.first == std::to_string(address) && point && point->topic() == place.second) {
            return reading.decoder().value(*point);
        }
    }
    return text("never published");
}

std::vector<std::string> Rig::writes() const {
    std::vector<std::string> lines;
    for (const Exchange& exchange : exchanges) {
        if (const auto* write = std::get_if<WriteRegister>(&exchange.request.operation)) {
            lines.push_back(std::to_string(write->address) + "=" + std::to_string(write->word));
        }
    }
    return lines;
}

std::vector<Instant> Rig::times_of(const Matcher& matches) const {
    std::vector<Instant> times;
    for (const Exchange& exchange : exchanges) {
        if (matches(exchange.request)) {
            times.push_back(exchange.sent);
        }
    }
    return times;
}

Matcher reads(int unit, int first_register) {
    return [=](const Request& request) {
        const auto* read = std::get_if<ReadRegisters>(&request.operation);
        return request.unit == unit && read != nullptr && read->span.first == first_register;
    };
}

Matcher writes_to(int unit, int address) {
    return [=](const Request& request) {
        const auto* write = std::get_if<WriteRegister>(&request.operation);
        return request.unit == unit && write != nullptr && write->address == address;
    };
}

Matcher to_unit(int unit) {
    return [=](const Request& request) { return request.unit == unit; };
}

std::optional<Failure> failure_of(const CommandResult& result) {
    return result.objection ? std::optional{result.objection->failure} : std::nullopt;
}

Duration longest_gap(const std::vector<Instant>& times) {
    Duration longest = times.size() < 2 ? Duration::max() : Duration{};
    for (std::size_t i = 1; i < times.size(); ++i) {
        longest = std::max(longest, times[i] - times[i - 1]);
    }
    return longest;
}

}  // namespace pego::test
