#include "base/json_fields.hpp"

#include <array>
#include <cmath>

namespace pego {
namespace {

// Copying and writing JSON recurse, so its depth must be bounded. An object keeps its keys in order, so each new one is
// compared with all before it. The parser's own callback would cost twice the time.
bool is_of_sane_shape(std::string_view text) {
    constexpr std::size_t deepest = 16;
    constexpr int most_keys = 1000;
    std::array<int, deepest + 1> keys{};  // of each object that is open
    std::size_t depth = 0;
    bool in_string = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char c = text[at];
        if (in_string) {
            at += c == '\\' ? 1 : 0;
            in_string = c != '"';
        } else if (c == '{' || c == '[') {
            if (++depth > deepest) {
                return false;
            }
            keys.at(depth) = 0;
        } else if (c == ':' && ++keys.at(depth) > most_keys) {
            return false;
        } else {
            in_string = c == '"';
            depth -= depth > 0 && (c == '}' || c == ']') ? 1 : 0;
        }
    }
    return true;
}

// Two times of these years can be subtracted without overflowing a count of nanoseconds.
std::optional<WallTime> if_plausible(std::optional<WallTime> time) {
    using std::chrono::sys_days, std::chrono::year;
    return time >= sys_days{year{1960} / 1 / 1} && time < sys_days{year{2200} / 1 / 1} ? time : std::nullopt;
}

}  // namespace

const Json& JsonFields::raw(std::string_view key) const {
    static const Json absent;
    const auto found = object_->find(key);
    return found == object_->end() ? absent : *found;
}

std::string JsonFields::text(std::string_view key) const {
    const Json& field = raw(key);
    return field.is_string() ? field.get<std::string>() : "";
}

std::optional<bool> JsonFields::flag(std::string_view key) const {
    const Json& field = raw(key);
    return field.is_boolean() ? std::optional{field.get<bool>()} : std::nullopt;
}

std::optional<double> JsonFields::number(std::string_view key) const {
    const Json& field = raw(key);
    constexpr double beyond_any_use = 9e15;
    return field.is_number() && std::abs(field.get<double>()) < beyond_any_use ? std::optional{field.get<double>()}
                                                                               : std::nullopt;
}

std::optional<std::int64_t> JsonFields::integer(std::string_view key) const {
    const auto real = number(key);
    return real ? std::optional<std::int64_t>{std::llround(*real)} : std::nullopt;
}

std::optional<WallTime> JsonFields::time(std::string_view key) const {
    return if_plausible(parse_utc(text(key)));
}

std::optional<WallTime> JsonFields::stored_time(std::string_view key) const {
    const auto count = integer(key);
    return count ? if_plausible(WallTime{std::chrono::milliseconds{*count}}) : std::nullopt;
}

std::optional<std::chrono::seconds> JsonFields::seconds(std::string_view key) const {
    const auto count = number(key);
    return count ? std::optional{std::chrono::round<std::chrono::seconds>(from_seconds(*count))} : std::nullopt;
}

std::vector<JsonFields> JsonFields::objects(std::string_view key) const {
    std::vector<JsonFields> all;
    const Json& list = raw(key);
    for (const Json& item : list) {
        if (list.is_array() && item.is_object()) {
            all.emplace_back(item);
        }
    }
    return all;
}

std::vector<std::string> JsonFields::texts(std::string_view key) const {
    std::vector<std::string> all;
    for (const Json& item : raw(key)) {
        if (item.is_string()) {
            all.push_back(item.get<std::string>());
        }
    }
    return all;
}

std::optional<Json> parse_object(std::string_view text) {
    Json json = is_of_sane_shape(text) ? Json::parse(text, nullptr, false) : Json();
    return json.is_object() ? std::optional<Json>{std::in_place, std::move(json)} : std::nullopt;
}

}  // namespace pego
