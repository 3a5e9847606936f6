#include "interface/command_parser.hpp"

#include <fmt/format.h>

#include <set>

#include "support/json.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

constexpr int deepest_nesting = 8;

class CommandReader {
public:
    explicit CommandReader(ParsedCommand& command) : command_{command} {}

    void read_single(const std::string& point, std::string_view payload) {
        if (!payload.starts_with('{') && !payload.starts_with('"')) {
            command_.assignments.push_back({point, std::string{payload}});
        } else if (auto json = parse(payload)) {
            take_id(*json);
            add(point, *json);
        }
    }

    void read_object(std::string_view payload) {
        auto json = parse(payload);
        if (!json) {
            return;
        }
        take_id(*json);
        if (!json->is_object() || json->empty()) {
            object(R"(Send an object of points and values, such as {"setpoint": -18}, or one value to set/<point>.)");
            return;
        }
        for (const auto& [point, value] : json->items()) {
            add(point, value);
        }
    }

private:
    void object(std::string message) {
        if (!command_.objection) {
            command_.objection = {Failure::invalid_payload, std::move(message)};
        }
    }

    std::optional<Json> parse(std::string_view payload) {
        // JSON would let the last of two equal keys win, and the sender may have meant the first.
        std::vector<std::set<std::string>> open_objects;
        const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
            if (depth > deepest_nesting) {
                object("The payload is nested too deeply.");
                return false;
            }
            if (event == Json::parse_event_t::object_start) {
                open_objects.resize(static_cast<std::size_t>(depth));
                open_objects.emplace_back();
            } else if (event == Json::parse_event_t::key && !open_objects.at(depth - 1).insert(parsed).second) {
                object(fmt::format("The key {} is given twice.", printable(dump(parsed))));
            }
            return true;
        };
        if (contains(payload, '\0') || !Json::accept(payload)) {
            object(R"(The payload is not valid JSON. An example: {"setpoint": -18.5, "light": true})");
            return std::nullopt;
        }
        return Json::parse(payload, watch);
    }

    void take_id(Json& json) {
        if (json.is_object() && json.contains("id")) {
            command_.origin.id = dump(json["id"]);
            json.erase("id");
        }
    }

    static std::string text_of(const Json& value) { return value.is_string() ? value.get<std::string>() : dump(value); }

    void add(const std::string& point, const Json& value) {
        Assignment& assignment = command_.assignments.emplace_back(Assignment{point, text_of(value)});
        if (!value.is_object()) {
            return;
        }
        if (!value.contains("value") || value.size() != 1 + value.count("duration")) {
            object(R"(In place of a plain value, only this form is known: {"value": 60, "duration": "10min"}.)");
            return;
        }
        assignment.value = text_of(value["value"]);
        if (value.contains("duration")) {
            assignment.duration = parse_duration(text_of(value["duration"]));
            if (assignment.duration.value_or(0s) <= 0s) {
                object(R"(duration must be above zero and have a unit, as in "90s" or "10min".)");
            }
        }
    }

    ParsedCommand& command_;
};

}  // namespace

ParsedCommand parse_command(const std::optional<std::string>& point, const Message& message) {
    ParsedCommand command{
        .origin = {.response_topic = message.response_topic, .correlation_data = message.correlation_data}};
    const std::string_view payload = trim(message.payload);
    if (message.payload.size() > largest_command) {
        command.objection = {Failure::too_large, "A command may be at most 4 KiB."};
    } else if (payload.empty()) {
        command.objection = {Failure::invalid_payload, "The message is empty. Send a value."};
    } else {
        CommandReader reader{command};
        point ? reader.read_single(*point, payload) : reader.read_object(payload);
        if (message.retained) {
            command.objection = {Failure::retained,
                                 "A retained command is never carried out, since it would run again "
                                 "at every restart. Send it without the retain flag."};
        }
    }
    if (command.assignments.empty()) {
        command.assignments.push_back({point.value_or("")});
    }
    return command;
}

}  // namespace pego
