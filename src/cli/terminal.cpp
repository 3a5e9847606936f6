#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <iostream>

#include "support/environment.hpp"

namespace pego {
namespace {

std::size_t width_of(const std::string& text) {
    const auto starts_a_character = [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; };
    return static_cast<std::size_t>(std::ranges::count_if(text, starts_a_character));
}

}  // namespace

bool is_terminal(std::FILE* stream) {
    return ::isatty(::fileno(stream)) != 0 && environment("TERM") != "dumb";
}

std::string paint(const std::string& text, Ink ink) {
    static const bool coloured = is_terminal(stdout) && environment("NO_COLOR").empty();
    constexpr std::array codes{0, 1, 2, 31, 33, 32};
    return coloured && ink != Ink::plain
               ? fmt::format("\x1b[{}m{}\x1b[0m", codes.at(static_cast<std::size_t>(ink)), text)
               : text;
}

Table::Table(const std::vector<std::string>& headings) : rows_(1) {
    for (const std::string& heading : headings) {
        rows_.front().push_back({heading, Ink::bold});
    }
}

std::string Table::text() const {
    std::vector<std::size_t> widths(rows_.front().size());
    for (const auto& row : rows_) {
        for (std::size_t column = 0; column < row.size(); ++column) {
            widths.at(column) = std::max(widths.at(column), width_of(row[column].text));
        }
    }
    std::string lines;
    for (const auto& row : rows_) {
        for (std::size_t column = 0; column < row.size(); ++column) {
            lines += paint(row[column].text, row[column].ink);
            lines.append(widths[column] - width_of(row[column].text) + 2, ' ');
        }
        lines.erase(lines.find_last_not_of(' ') + 1);
        lines += '\n';
    }
    return lines;
}

ProgressBar::~ProgressBar() {
    if (shown_) {
        std::cerr << "\r\x1b[K";
    }
}

void ProgressBar::show(std::size_t done, std::size_t total, const std::string& caption) {
    constexpr std::size_t width = 24;
    shown_ = is_terminal(stderr);
    if (shown_) {
        std::cerr << fmt::format("\r[{:<{}}] {}/{} {}\x1b[K", std::string(done * width / total, '#'), width, done,
                                 total, caption);
    }
}

std::string with_unit(const std::string& value, const std::string& unit) {
    return unit.empty() || value == "unknown" ? value : value + " " + unit;
}

}  // namespace pego
