#include "support/value.hpp"

#include <fmt/format.h>

#include "support/overloaded.hpp"

namespace pego {

std::optional<double> as_number(const Value& value) {
    if (const auto* whole = std::get_if<int>(&value)) {
        return *whole;
    }
    if (const auto* real = std::get_if<double>(&value)) {
        return *real;
    }
    return std::nullopt;
}

std::string to_text(const Value& value) {
    return std::visit(Overloaded{
                          [](std::nullptr_t) { return std::string{"unknown"}; },
                          [](double real) { return fmt::format("{:#}", real); },
                          [](const auto& other) { return fmt::format("{}", other); },
                      },
                      value);
}

}  // namespace pego
