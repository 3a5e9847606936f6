#pragma once

#include <map>
#include <optional>
#include <string>

namespace pego::web {

// Prometheus's text format. Samples may be added in any order.
class Exposition {
public:
    class Labels {
    public:
        Labels with(std::string_view name, std::string_view value) const;
        const std::string& text() const { return text_; }

    private:
        std::string text_;
    };

    // A name that ends in _total is a counter's. A value that is not known is left out.
    void add(const std::string& name, std::string_view help, const Labels& labels, std::optional<double> value);
    std::string text() const;

private:
    std::map<std::string, std::string> families_;
};

}  // namespace pego::web
