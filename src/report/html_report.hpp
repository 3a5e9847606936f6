#pragma once

#include <ostream>

#include "report/digest.hpp"

namespace pego {

// One printable page with no script and no outside resource.
void write_report(const Digest& digest, const std::string& title, std::ostream& out);

}  // namespace pego
