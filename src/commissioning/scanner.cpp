#include "commissioning/scanner.hpp"

#include <fmt/format.h>

#include <set>

#include "support/error.hpp"
#include "support/text.hpp"

namespace pego {
namespace {

bool is_garbled(const Reply& reply) {
    const auto* silence = std::get_if<NoReply>(&reply);
    return silence && silence->garbled;
}

void ask(Line& line, const Catalog& catalog, int address, ScanResult& result) {
    const Request identify{address, Identify{}, result.line.timeout};
    Reply reply = line.exchange(identify);
    // Noise may be the late answer of the address before; only noise that repeats belongs to this one.
    for (int retries = 2; retries > 0 && is_garbled(reply); --retries) {
        reply = line.exchange(identify);
    }
    result.line.echo = line.echoes();
    if (const auto* identity = std::get_if<Identity>(&reply)) {
        result.devices.push_back({address, catalog.model_of(identity->product_code), *identity});
    } else if (std::holds_alternative<Refusal>(reply)) {
        result.devices.push_back({.address = address});
    } else if (is_garbled(reply)) {
        result.garbled.push_back(address);
    }
}

}  // namespace

ScanResult scan_line(const Catalog& catalog, const LineSettings& settings, const std::vector<int>& addresses,
                     const ScanProgress& progress) {
    Line line{settings};
    ScanResult result{.line = settings};
    for (std::size_t done = 0; done < addresses.size(); ++done) {
        if (!progress(result, done)) {
            result.interrupted = true;
            return result;
        }
        ask(line, catalog, addresses[done], result);
    }
    // Controllers skip a reply now and then. Addresses are mostly given out from 1 and in runs, so the silent
    // ones among the first few, and next to a device, get a second chance.
    const auto is_found = [&](int address) {
        return std::ranges::find(result.devices, address, &FoundDevice::address) != result.devices.end();
    };
    for (std::size_t i = 0; i < addresses.size(); ++i) {
        const int address = addresses[i];
        const bool is_likely = i < 10 || is_found(address - 1) || is_found(address + 1);
        if (is_likely && !is_found(address) && !contains(result.garbled, address)) {
            ask(line, catalog, address, result);
        }
    }
    std::ranges::sort(result.devices, {}, &FoundDevice::address);
    return result;
}

std::vector<LineSettings> likely_line_settings(const LineSettings& line, bool any_parity) {
    // A slow rate takes minutes to rule out, so the other parities of the common rates come before it.
    constexpr std::size_t common_rates = 3;
    const std::span<const int> all_rates{baud_rates};
    std::vector<LineSettings> candidates;
    for (const auto rates : {all_rates.first(common_rates), all_rates.subspan(common_rates)}) {
        for (const Parity parity : {Parity::none, Parity::even, Parity::odd}) {
            for (const int baud : rates) {
                if (any_parity || parity == line.parity) {
                    candidates.push_back(line);
                    candidates.back().baud = baud;
                    candidates.back().parity = parity;
                }
            }
        }
    }
    return candidates;
}

std::vector<int> parse_addresses(std::string_view text) {
    const auto address_in = [&](std::string_view word) {
        const auto number = parse_number(word);
        if (!number || *number < 1 || *number > highest_unit_address || contains(word, '.')) {
            throw InputError{
                fmt::format("\"{}\" is not a list of addresses from 1 to 247, such as 1-31 or 1,5,10-20.",
                            printable(text))};
        }
        return static_cast<int>(*number);
    };
    std::set<int> addresses;
    for (const std::string_view part : split(text, ',')) {
        const auto dash = part.find('-');
        const int first = address_in(part.substr(0, dash));
        const int last = dash == std::string_view::npos ? first : address_in(part.substr(dash + 1));
        for (int address = std::min(first, last); address <= std::max(first, last); ++address) {
            addresses.insert(address);
        }
    }
    return {addresses.begin(), addresses.end()};
}

}  // namespace pego
