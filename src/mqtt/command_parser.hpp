#pragma once

#include <optional>

#include "engine/command.hpp"
#include "mqtt/message.hpp"

namespace pego {

struct ParsedCommand {
    Origin origin;
    std::vector<Assignment> assignments;
    // If set, nothing may be carried out, and `assignments` only names the points to answer for.
    std::optional<Objection> objection;
};

// A message on <device>/set, or with `point` on <device>/set/<point>. What the values mean is the engine's
// affair.
ParsedCommand parse_command(const std::optional<std::string>& point, const Message& message);

}  // namespace pego
