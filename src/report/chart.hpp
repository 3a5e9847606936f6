#pragma once

#include "report/digest.hpp"

namespace pego {

// An inline SVG: the mean as a line, minimum to maximum as a band, the limits dashed, and the gaps shaded.
// It holds numbers and dates only, never a user's text.
std::string draw_chart(const SeriesDigest& series, const Digest& digest);

}  // namespace pego
