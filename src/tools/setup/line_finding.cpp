#include "tools/setup/line_finding.hpp"

#include <fmt/format.h>

#include <iostream>

#include "base/text.hpp"
#include "tools/terminal/dialogue.hpp"
#include "tools/terminal/line_search.hpp"

namespace pego {
namespace {

LineOptions with_any_rate(LineOptions line) {
    if (line.baud.empty() && LineSettings{.port = line.port}.transport() == Transport::serial) {
        line.baud = "auto";
    }
    return line;
}

LineOptions as_in_the_settings(const LineSettings& known, const LineOptions& given) {
    LineOptions line = options_of(known);
    if ((!given.baud.empty() && !equal_ignoring_case(given.baud, "auto") && given.baud != line.baud) ||
        (!given.parity.empty() && parse_parity(given.parity) != known.parity)) {
        throw InputError{fmt::format(
            "The settings run this line at {}. Set the new device to that, or change it in the settings first.",
            describe(known))};
    }
    if ((given.echo && !known.echo) || (given.rs485 && !known.rs485) ||
        (!given.frame_gap.empty() && parse_duration(given.frame_gap) != known.frame_gap)) {
        throw InputError{
            "The settings have this line already, so --echo, --rs485 and --frame-gap cannot change it. Set echo, rs485 "
            "or frame_gap under its [[bus]] first."};
    }
    line.timeout = given.timeout.empty() ? line.timeout : given.timeout;
    return line;
}

// Addresses are mostly given out in a run, so a single gap may be a device that was too slow.
std::string advice_on_gaps(const ScanResult& result) {
    std::vector<std::string> gaps;
    int last = 0;
    for (const FoundDevice& device : result.devices) {
        if (device.address == std::exchange(last, device.address) + 2) {
            gaps.push_back(std::to_string(device.address - 1));
        }
    }
    return gaps.empty()
               ? ""
               : fmt::format("Nothing answered at address {}. If a device is there, run this again afterwards.\n",
                             join(gaps));
}

std::vector<LineOptions> lines_to_search(const SetupOptions& options, const SettingsDraft& draft) {
    if (!options.line.port.empty()) {
        const BusSettings* known = draft.bus_on(options.line.port);
        return {known ? as_in_the_settings(known->line, options.line) : with_any_rate(options.line)};
    }
    std::vector<LineOptions> lines;
    for (const BusSettings& bus : draft.settings().buses) {
        lines.push_back(options_of(bus.line));
    }
    for (const std::string& port : lines.empty() ? likely_ports() : std::vector<std::string>{}) {
        lines.push_back(with_any_rate({.port = port}));
    }
    if (lines.empty()) {
        throw std::runtime_error{
            "No USB adapter was found. Plug one in, or name another port: --port /dev/serial0 for a HAT, or --port "
            "tcp://HOST:PORT for a device server. Nothing was changed."};
    }
    return lines;
}

}  // namespace

// A machine's own ports are left alone, since they carry its console or its Bluetooth.
std::vector<std::string> likely_ports(const std::filesystem::path& root) {
    std::vector<std::string> ports;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator{root / "dev", ignored}) {
        if (const std::string name = entry.path().filename();
            name.starts_with("ttyUSB") || name.starts_with("ttyACM")) {
            ports.push_back(entry.path());
        }
    }
    std::ranges::sort(ports, {}, [](const std::string& port) {
        return std::pair{port.find("ttyACM") != std::string::npos, natural_order_key(port)};
    });
    return ports;
}

std::vector<ScanResult> find_lines(const SetupOptions& options, const SettingsDraft& draft,
                                   const StopSignals& signals) {
    const bool is_new_site = draft.settings().buses.empty();
    std::vector<ScanResult> found;
    for (const LineOptions& line : lines_to_search(options, draft)) {
        std::cout << fmt::format("Looking for devices on {}. This writes to none of them.\n", printable(line.port, 200))
                  << std::flush;
        try {
            ScanResult result = search_line(draft.settings().catalog, line, options.addresses, options.config, signals);
            if (result.interrupted) {
                throw Interrupted{};
            }
            std::cout << advice_on_noise(result);
            if (result.devices.empty()) {
                std::cout << advice_on_silence(result, line.baud == "auto" || draft.bus_on(line.port) != nullptr)
                          << '\n';
                continue;
            }
            std::cout << fmt::format("Found {} device(s) at {}.\n", result.devices.size(), describe(result.line));
            std::cout << advice_on_gaps(result);
            found.push_back(std::move(result));
        } catch (const LineError& error) {
            std::cout << error.what() << '\n';
        }
        // The other ports may be a modem's, and searching one at every rate takes many minutes.
        if (is_new_site && !found.empty()) {
            break;
        }
    }
    if (found.empty() && (is_new_site || !options.line.port.empty())) {
        throw std::runtime_error{"No device was found, so nothing was changed."};
    }
    return found;
}

}  // namespace pego
