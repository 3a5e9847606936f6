#pragma once

#include <cstdio>
#include <string>
#include <vector>

namespace pego {

enum class Ink { plain, bold, dim, red, yellow, green };

// Whether `stream` is a terminal that takes escape codes.
bool is_terminal(std::FILE* stream);

// Coloured only if standard output is a terminal and NO_COLOR is not set.
std::string paint(const std::string& text, Ink ink);

// Columns as wide as their contents.
class Table {
public:
    struct Cell {
        std::string text;
        Ink ink = Ink::plain;
    };

    explicit Table(const std::vector<std::string>& headings);
    void add(std::vector<Cell> row) { rows_.push_back(std::move(row)); }
    std::string text() const;

private:
    std::vector<std::vector<Cell>> rows_;
};

// One line on standard error that redraws itself, and leaves no trace. Silent unless that is a terminal.
class ProgressBar {
public:
    ProgressBar() = default;
    ProgressBar(const ProgressBar&) = delete;
    ProgressBar& operator=(const ProgressBar&) = delete;
    ~ProgressBar();

    void show(std::size_t done, std::size_t total, const std::string& caption);

private:
    bool shown_ = false;
};

// A value with its unit, for people.
std::string with_unit(const std::string& value, const std::string& unit);

}  // namespace pego
