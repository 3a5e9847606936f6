#pragma once

#include <optional>
#include <string_view>

#include "base/json.hpp"
#include "base/time.hpp"

namespace pego {

// JSON comes from the network or from a disk that may be damaged, so none is trusted: a field that is absent, of
// another type or beyond any use reads as empty.
class JsonFields {
public:
    // `object` must outlive it.
    explicit JsonFields(const Json& object) : object_{&object} {}

    bool has(std::string_view key) const { return object_->contains(key); }
    const Json& raw(std::string_view key) const;
    std::string text(std::string_view key) const;
    std::optional<bool> flag(std::string_view key) const;
    std::optional<double> number(std::string_view key) const;
    std::optional<std::int64_t> integer(std::string_view key) const;
    // Written as format_utc() writes it.
    std::optional<WallTime> time(std::string_view key) const;
    // Written as milliseconds since 1970.
    std::optional<WallTime> stored_time(std::string_view key) const;
    std::optional<std::chrono::seconds> seconds(std::string_view key) const;
    Value value(std::string_view key) const { return value_of(raw(key)); }
    JsonFields object(std::string_view key) const { return JsonFields{raw(key)}; }
    std::vector<JsonFields> objects(std::string_view key) const;
    // A single text counts as a list of one, since services give their `errors` either way.
    std::vector<std::string> texts(std::string_view key) const;

private:
    const Json* object_;
};

// Nothing unless `text` is a JSON object, at most 16 deep and with at most 1,000 keys in any object.
std::optional<Json> parse_object(std::string_view text);

inline Json time_or_null(const std::optional<WallTime>& time) {
    return time ? Json(format_utc(*time)) : Json();
}

template <typename Plain>
Json or_null(const std::optional<Plain>& value) {
    return value ? Json(*value) : Json();
}

}  // namespace pego
