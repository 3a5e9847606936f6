#include "soak.hpp"

#include <fmt/format.h>

#include <array>

#include "base/text.hpp"
#include "model/profile/encode.hpp"
#include "storm.hpp"

namespace pego::test {
namespace {

constexpr int device_count = 6;

// What was so on one device.
struct Truth {
    std::map<std::string, std::map<std::string, Instant>> last_true;  // by key, then by value as JSON
    std::map<std::string, Instant> alarm_on_since;
};

// What a subscriber has been told of one device.
struct Told {
    std::map<std::string, Instant> standing;  // since when it has known
    std::map<std::string, Instant> earliest_begin;
    std::map<std::string, std::int64_t> latest_event;  // by alarm; "" for its presence
    bool offline = false;
    Instant last_offline = Instant::min();
    Json last_alarms;
};

struct Asked {
    int address;
    const Profile* profile;
    const Point* point;
    int count;
    Instant at;
    bool was_written = false;
};

// A probe that is excluded at the keypad goes on reading here, and that is true until the setting has been read.
Value reading_of(const sim::Unit& unit, const Point& original) {
    if (original.null_when.empty()) {
        return unit.decoder().value(original);
    }
    Point point = original;
    std::erase_if(point.null_when, [&](const Condition& each) { return unit.profile().point(each.key)->is_setting(); });
    return unit.decoder().value(point);
}

class Soak {
public:
    explicit Soak(unsigned seed) : dice_{seed}, seed_{seed} {
        site_.settings.buses[0].line.port =
            std::array{"/dev/ttyUSB0", "tcp://server:4001", "modbus-tcp://gateway"}.at(seed % 3);
        site_.wire.tcp_gateway.cuts_identities = false;
        site_.on_document = [this](const std::string& topic, const std::string& payload) {
            check_document(topic, payload);
        };
        site_.broker.on_accepted = [this](const Message& message) { take_message(message); };
        note_all_truths();
    }

    SoakResult run(Duration length) {
        const Instant end = site_.now.instant + length;
        live_for(1min, false);
        while (site_.now.instant < end && result_.violations.empty()) {
            ++result_.storms;
            for (storm_.plan(); !storm_.is_over();) {
                storm_.blow();
                live_for(1s, true);
            }
            live_for(100s, true);
            live_for(20s, false);
            check_all_is_live();
            check_record();
            live_for(dice_.up_to(10min), true);
            site_.events.clear();
            site_.results.clear();
            site_.log.clear();
        }
        return result_;
    }

private:
    Instant now() const { return site_.now.instant; }

    template <typename... Values>
    void require(bool holds, fmt::format_string<Values...> format, Values&&... values) {
        if (!holds && result_.violations.size() < 5) {
            result_.violations.push_back(fmt::format("seed {}, second {}, {}{}", seed_, (now() - noon().instant) / 1s,
                                                     storm_.description(),
                                                     fmt::format(format, std::forward<Values>(values)...)));
            if (result_.transcript.empty()) {
                for (const auto& [sent, request, refused] : transcript_) {
                    result_.transcript +=
                        fmt::format("{:.3f} unit {}: {}{}\n", to_seconds(sent - noon().instant), request.unit,
                                    describe(request.operation), refused ? ", refused" : "");
                }
                result_.transcript += join(site_.log, "\n");
            }
        }
    }

    void live_for(Duration time, bool with_changes) {
        for (const Instant end = now() + time; now() < end;) {
            if (now() - last_step_ > 10s || storm_.hampers_broker()) {
                reachable_since_ = now();
            }
            if (with_changes) {
                change_something();
            }
            site_.run_for(1s);
            last_step_ = now();
            check_writes();
            check_alarms_are_told();
        }
    }

    void note_truth(int address) {
        Truth& truth = truths_[address];
        const sim::Unit& unit = site_.unit(address);
        for (const Point& point : unit.profile().points) {
            const Value value = unit.decoder().value(point);
            truth.last_true[point.key][dump(json_of(value))] = now();
            truth.last_true[point.key][dump(json_of(reading_of(unit, point)))] = now();
            if (point.role == Role::alarm && value == Value{true}) {
                truth.alarm_on_since.emplace(point.key, now());
                told_[address].earliest_begin.emplace(point.key, now());
            }
        }
        std::erase_if(truth.alarm_on_since,
                      [&](const auto& alarm) { return unit.decoder().value(alarm.first) != Value{true}; });
    }

    void note_all_truths() {
        for (int address = 1; address <= device_count; ++address) {
            note_truth(address);
        }
    }

    void change_something() {
        if (!dice_.one_in(4)) {
            return;
        }
        const int address = dice_.between(1, device_count);
        sim::Unit& unit = site_.unit(address);
        const Point& point = dice_.pick(unit.profile().points);
        const Point& measurement = unit.profile().points.front();
        const auto any_count = [&](const Point& each) {
            const Range range = unit.decoder().range(each).value_or(Range{});
            return each.type == PointType::number ? dice_.between(range.min, std::max(range.min, range.max))
                                                  : dice_.between(0, 1);
        };
        const bool is_plain =
            (point.type == PointType::number || point.type == PointType::boolean) && point.selected_by.empty();
        if (point.writable && is_plain && !point.held && dice_.one_in(2)) {
            ask(address, point, any_count(point));
            return;
        }
        note_truth(address);
        if (point.key == "input_1_type") {
            unit.put("input_1", 0);
            unit.put(point.key, unit.is_on(point.key) ? 0 : 1);
            unit.put("input_1", 12.5);
        } else if (is_plain && !point.held && point.role != Role::measurement) {
            // Alarms stand less often than not.
            apply(unit.registers(), point, point.role == Role::alarm ? int{dice_.one_in(3)} : any_count(point));
        } else if (unit.decoder().scale(measurement)) {
            apply(unit.registers(), measurement, dice_.one_in(10) ? 1200 : any_count(measurement));
        }
        note_truth(address);
    }

    void ask(int address, const Point& point, int count) {
        if (site_.broker.is_up && !asked_) {
            note_truth(address);
            asked_ = {address, &site_.unit(address).profile(), &point, count, now()};
            site_.send(fmt::format("{}/set/{}", address, point.key),
                       fmt::format(R"({{"value": {}, "id": {}}})", to_text(scaled(count, point.scale)), ++commands_));
        }
    }

    void check_writes() {
        for (const Wire::Exchange& exchange : std::exchange(site_.wire.exchanges, {})) {
            if (const auto* write = std::get_if<WriteRegister>(&exchange.request.operation)) {
                ++result_.writes_checked;
                const Profile& profile = site_.unit(exchange.request.unit).profile();
                const Point* point = asked_ ? profile.point(asked_->point->key) : nullptr;
                require(point && asked_->address == exchange.request.unit &&
                            !std::exchange(asked_->was_written, true) &&
                            *write == WriteRegister{point->address, write->word} && exchange.sent - asked_->at < 11s &&
                            (&profile != asked_->profile || write->word == word_for(*point, asked_->count)),
                        "{} to unit {} was not asked for", describe(*write), exchange.request.unit);
                note_truth(exchange.request.unit);
            }
            transcript_.push_back(exchange);
            if (transcript_.size() > 2000) {
                transcript_.pop_front();
            }
        }
        if (asked_ && now() - asked_->at > 30s) {
            asked_.reset();
        }
    }

    void take_message(const Message& message) {
        if (message.retained || message.topic.ends_with("/audit")) {
            return;
        }
        const int address = std::stoi(std::string{split(message.topic, '/').at(1)});
        if (message.topic.ends_with("/event")) {
            take_event(address, site_.events.back());
        } else if (const Json result = site_.results.back(); asked_ && result.value("id", 0) == commands_) {
            check_writes();
            const bool claims_no_write = result.at("ok") == false && result.at("error") != "unconfirmed";
            const bool is_there = asked_ && site_.unit(address).decoder().count(*asked_->point) == asked_->count;
            require(!claims_no_write || !asked_ || !asked_->was_written || !is_there, "the write took effect: {}",
                    message.payload);
            require(result.value("value", Json()).is_null() ||
                        was_true(address, result.at("point"), result.at("value"), 10min),
                    "a result that was never true: {}", message.payload);
        }
    }

    void take_event(int address, const Json& event) {
        // An event comes twice if a crash loses the broker's acknowledgement of it.
        const auto id = event.at("id").get<std::int64_t>();
        if (!event_ids_.insert(id).second) {
            return;
        }
        Told& told = told_[address];
        const std::string type = event.at("type");
        const std::string key = event.value("key", "");
        const bool is_of_presence = type == "offline" || type == "online";
        if (is_of_presence || type == "alarm_raised" || type == "alarm_cleared") {
            std::int64_t& latest = told.latest_event.try_emplace(key, id).first->second;
            if (storm_.may_be_overtaken(id) && !storm_.may_be_overtaken(latest)) {
                return;
            }
            latest = id;
        }
        if (is_of_presence) {
            told.offline = type == "offline";
            told.last_offline = now();
        } else if (type == "alarm_raised") {
            require(key == "no_reading" || was_true(address, key, true, 24h), "a false alarm: {}", dump(event));
            told.standing.emplace(key, now());
        } else if (type == "alarm_cleared") {
            const auto longest = now() - told.earliest_begin[key];
            require(key == "no_reading" || event.at("duration").is_null() ||
                        1s * event.at("duration").get<std::int64_t>() <= longest + 6s,
                    "a duration that is too long: {}", dump(event));
            told.standing.erase(key);
        } else if (type == "parameter_changed") {
            require(was_true(address, key, event.at("new"), 24h), "a change that never was: {}", dump(event));
        }
    }

    bool was_true(int address, const std::string& key, const Json& value, Duration within) {
        const sim::Unit& unit = site_.unit(address);
        const Point* point = unit.profile().point(key);
        if (point && (json_of(unit.decoder().value(*point)) == value || json_of(reading_of(unit, *point)) == value)) {
            return true;
        }
        const auto& values = truths_[address].last_true[key];
        const auto found = values.find(dump(value));
        return found != values.end() && now() - found->second <= within;
    }

    void check_document(const std::string& topic, const std::string& payload) {
        const auto levels = split(topic, '/');
        if (levels.at(1) == "bridge" || !contains(topic_names, levels.at(2))) {
            return;
        }
        const int address = std::stoi(std::string{levels[1]});
        const Json document = Json::parse(payload);
        Json& last_alarms = told_[address].last_alarms;
        for (const auto& [key, value] : document.items()) {
            // An alarm stands until it is seen to end.
            const bool stands =
                levels[2] == "alarms" && value == true &&
                (last_alarms.is_null() || last_alarms[key] == true || told_[address].standing.contains(key));
            constexpr std::array not_the_devices{"time",  "any",        "active", "outage",
                                                 "clock", "no_reading", "run",    "sequence"};
            if (!value.is_null() && !stands && !contains(not_the_devices, key) && !health_warning_named(key)) {
                ++result_.values_checked;
                require(was_true(address, key, value, levels[2] == "parameters" ? 15min : 2min), "{} has {} = {}",
                        topic, key, dump(value));
            }
        }
        last_alarms = levels[2] == "alarms" ? document : last_alarms;
    }

    void check_alarms_are_told() {
        for (auto& [address, truth] : truths_) {
            Told& told = told_[address];
            for (const auto& [key, since] : truth.alarm_on_since) {
                const Instant minute_began = std::max({since, reachable_since_, told.last_offline});
                // One that is shown as unknown becomes no_reading, at the first poll after a minute.
                const bool is_unknown = told.last_alarms.is_object() && told.last_alarms.value(key, Json()).is_null();
                if (now() - minute_began >= (is_unknown ? 70s : 60s)) {
                    result_.alarms_checked += now() - minute_began < 1min + 1s ? 1 : 0;
                    require(told.offline || told.standing.contains(key) || told.standing.contains("no_reading"),
                            "{} of unit {} is untold", key, address);
                }
            }
        }
    }

    void check_all_is_live() {
        note_all_truths();
        const Json stats = site_.retained("bridge/stats");
        require(site_.retained("bridge/availability") == "online" && stats.at("devices_offline") == 0 &&
                    stats.at("journal").at("ok") == true && stats.at("broker").at("ok") == true &&
                    stats.at("clock").at("ok") == true,
                "the gateway is not well: {}", dump(stats));
        for (int address = 1; address <= device_count; ++address) {
            const sim::Unit& unit = site_.unit(address);
            Told& told = told_[address];
            require(site_.retained(fmt::format("{}/availability", address)) == "online" && !told.offline,
                    "unit {} is offline", address);
            std::map<Topic, Json> documents;
            for (const Topic topic : {Topic::state, Topic::alarms, Topic::parameters}) {
                documents[topic] = site_.retained(fmt::format("{}/{}", address, name_of(topic)));
            }
            for (const Point& point : unit.profile().points) {
                const Json truth = json_of(unit.decoder().value(point));
                const Json shown = documents[point.topic()][point.key];
                // A setting is read only every five minutes, and with it what it makes null.
                const bool may_lag = point.topic() == Topic::parameters || !point.null_when.empty();
                const bool is_live = shown == truth || (may_lag && was_true(address, point.key, shown, 6min)) ||
                                     (may_lag && truth.is_null());
                require(is_live || point.type == PointType::action || point.type == PointType::datetime,
                        "{} of unit {} is {}, not {}", point.key, address, dump(shown), dump(truth));
                require(point.role != Role::alarm || told.standing.contains(point.key) == (truth == true),
                        "the events of {} of unit {} end wrongly", point.key, address);
            }
            const auto is_unread = [&](const Point& point) {
                return point.role == Role::measurement && !is_known(unit.decoder().value(point));
            };
            require(!told.standing.contains("no_reading") || std::ranges::any_of(unit.profile().points, is_unread),
                    "no_reading stands on unit {} without cause", address);
            std::erase_if(told.earliest_begin, [&](const auto& alarm) { return !told.standing.contains(alarm.first); });
        }
    }

    // Only of the first unit, since that one is never switched off or swapped.
    void check_record() {
        const std::vector<Summary> rows = site_.recorded();
        require(!rows.empty() || site_.now.wall < noon().wall + 2h, "nothing is recorded");
        require(site_.undated().empty(), "readings are left undated");
        require(rows.empty() || rows.back().start <= site_.now.wall, "a reading lies in the future");
        require(rows.empty() || rows.front().start >= noon().wall, "a reading lies before the beginning");
        for (const Summary& row : finished_rows_) {
            const auto same = std::ranges::lower_bound(rows, row.start, {}, &Summary::start);
            require(same != rows.end() && *same == row, "the finished interval of second {} has changed",
                    to_seconds(row.start - noon().wall));
        }
        finished_rows_ = rows;
        std::erase_if(finished_rows_, [&](const Summary& row) { return row.end() + 5min > site_.now.wall; });
    }

    Site site_{{"ecp202", "ecp202", "nano4ck", "twm3", "umidms03-rev18", "umidms03-rev12"}};
    Dice dice_;
    unsigned seed_;
    Storm storm_{site_, dice_, [this](int address) { note_truth(address); }};
    SoakResult result_;
    std::map<int, Truth> truths_;
    std::map<int, Told> told_;
    std::set<std::int64_t> event_ids_;
    std::optional<Asked> asked_;
    int commands_ = 0;
    Instant last_step_;
    Instant reachable_since_;  // the gateway has run, and the broker has taken all
    std::vector<Summary> finished_rows_;
    std::deque<Wire::Exchange> transcript_;
};

}  // namespace

SoakResult soak(unsigned seed, Duration length) {
    return Soak{seed}.run(length);
}

}  // namespace pego::test
