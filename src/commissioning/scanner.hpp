#pragma once

#include <functional>
#include <vector>

#include "modbus/line.hpp"
#include "profile/catalog.hpp"

namespace pego {

struct FoundDevice {
    int address = 0;
    std::string model;  // empty if unknown
    Identity identity;  // empty if it answers, but does not identify itself
};

struct ScanResult {
    LineSettings line;
    std::vector<FoundDevice> devices;
    std::vector<int> garbled;  // addresses where only noise came back, more than once
    bool interrupted = false;
};

// Called before each address, with how many are done. Returning false ends the scan.
using ScanProgress = std::function<bool(const ScanResult& so_far, std::size_t done)>;

// Asks each address who it is. Never writes. Throws LineError.
ScanResult scan_line(const Catalog& catalog, const LineSettings& line, const std::vector<int>& addresses,
                     const ScanProgress& progress);

// Every baud rate and parity of the manuals, likeliest first.
std::vector<LineSettings> likely_line_settings(const LineSettings& line, bool any_parity);

// "1-247", "1,5,10-20". Throws InputError.
std::vector<int> parse_addresses(std::string_view text);

}  // namespace pego
