#include <fmt/format.h>

#include <iostream>

#include "app/subcommands.hpp"
#include "cli/terminal.hpp"
#include "commissioning/direct_session.hpp"
#include "interface/result_payload.hpp"
#include "support/error.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

// "setpoint=-18", or "setpoint" "-18".
std::vector<Assignment> parse_assignments(const std::vector<std::string>& words) {
    std::vector<Assignment> assignments;
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (const auto equals = words[i].find('='); equals != std::string::npos) {
            assignments.push_back({words[i].substr(0, equals), words[i].substr(equals + 1)});
        } else if (i + 1 < words.size()) {
            assignments.push_back({words[i], words[i + 1]});
            ++i;
        } else {
            throw InputError{
                fmt::format("\"{}\" has no value. Write POINT=VALUE, as in setpoint=-18.5.", printable(words[i]))};
        }
    }
    return assignments;
}

void print_result(const CommandResult& result, const DirectSession& session) {
    if (result.objection) {
        std::cerr << fmt::format("{}: {}\n", printable(result.point), result.objection->message);
        return;
    }
    const Point& point = *session.profile().point(result.point);
    const Scale* scale = session.decoder().scale(point);
    std::cout << fmt::format("{} = {}\n", point.key, with_unit(to_text(result.value), scale ? scale->unit : ""));
    if (point.held && session.decoder().count(point) != 0) {
        std::cerr << "The device drops this forcing in a minute. To hold it, send it through the daemon.\n";
    }
}

}  // namespace

ExitCode run(const WriteOptions& options) {
    const std::vector<Assignment> assignments = parse_assignments(options.assignments);
    const Target target{options.target};
    Json payload = Json::object();
    for (const Assignment& assignment : assignments) {
        payload[assignment.point] = assignment.value;
    }
    const auto session = target.connect(fmt::format("mosquitto_pub -t '{{topic}}/set' -m '{}'", dump(payload)));

    Json results = Json::array();
    ExitCode code = exit_ok;
    for (const CommandResult& result : session->write(assignments)) {
        results.push_back(json_of(result));
        code = result.objection ? exit_failed : code;
        if (!options.json) {
            print_result(result, *session);
        }
    }
    if (options.json) {
        std::cout << dump(results, 2) << '\n';
    }
    return code;
}

}  // namespace pego
