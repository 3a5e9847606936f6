#pragma once

#include "interface/command_parser.hpp"
#include "support/json.hpp"

namespace pego {

// <device>/result
Json json_of(const CommandResult& result);

}  // namespace pego
