// Puts the lines of wording.cpp together into a message, with its title, urgency and JSON.
#include <fmt/format.h>

#include "base/text.hpp"
#include "notifier/policy/change_watch.hpp"
#include "notifier/policy/item_figures.hpp"
#include "notifier/policy/wording.hpp"

namespace pego::notify {
namespace {

// ntfy takes 4,096 bytes, and Telegram as many characters with the title.
constexpr std::size_t longest_text = 3400;

// Fewer gateways get a line each, with its own time.
constexpr std::ptrdiff_t fewest_gateways_in_a_line = 4;

// The items of the first line.
std::span<const Item> first_group(std::span<const Item> items) {
    const Item& first = items.front();
    const auto end =
        std::ranges::find_if(items.subspan(1), [&](const Item& each) { return !share_a_line(first, each); });
    const bool stands_alone =
        first.subject.trouble == Trouble::gateway_offline && end - items.begin() < fewest_gateways_in_a_line;
    return {items.begin(), stands_alone ? items.begin() + 1 : end};
}

Notification::Urgency urgency_of(const Item& item) {
    using enum Notification::Urgency;
    if (item.phase == Phase::ended || item.subject.trouble == Trouble::test) {
        return routine;
    }
    // That the button was let go does not mean that the person is out.
    return (item.incident.is_critical && item.calls_for_action()) || item.tells_of_a_person() ? critical : warning;
}

std::vector<std::string> types_of(const Item& item) {
    const Trouble trouble = item.subject.trouble;
    const std::string beginning = type_of_beginning(trouble);
    const std::string end = type_of_end(trouble, item.incident.was_removed);
    switch (item.phase) {
        case Phase::began: return {beginning};
        case Phase::flapping:
            return item.is_first_word ? std::vector<std::string>{beginning, "alarm_flapping"}
                                      : std::vector<std::string>{"alarm_flapping"};
        case Phase::worse: return {"alarm_worse"};
        case Phase::reminder: return {type_of_reminder(trouble)};
        case Phase::came_and_went: return end.empty() ? std::vector{beginning} : std::vector{beginning, end};
        case Phase::ended: break;
    }
    return {end};
}

}  // namespace

bool share_a_line(const Item& a, const Item& b) {
    const Trouble trouble = a.subject.trouble;
    const auto state_of = [](const Item& item) {
        const auto& acknowledged = item.incident.acknowledged;
        return std::pair{item.follows_pause,
                         item.calls_for_action() && acknowledged ? std::optional{acknowledged->by} : std::nullopt};
    };
    const bool are_rooms_of_a_site =
        (trouble == Trouble::device_offline || trouble == Trouble::no_limit) && a.subject.site == b.subject.site;
    return (are_rooms_of_a_site || trouble == Trouble::gateway_offline) && trouble == b.subject.trouble &&
           a.phase == b.phase && a.incident.was_seen_to_end == b.incident.was_seen_to_end &&
           a.incident.is_unseen == b.incident.is_unseen && !a.incident.was_removed && state_of(a) == state_of(b);
}

void Wording::add_json(const Item& item, Json& list) const {
    const auto& [subject, incident, phase, times, is_first_word, follows_pause] = item;
    const auto [value, unit, time, is_current, is_in_defrost] = measurement_shown(*picture_, item);
    const auto change = change_in(subject, incident);
    for (const std::string& type : change ? std::vector{name_of(change->type)} : types_of(item)) {
        list.push_back({{"site", text_or_null(subject.site)},
                        {"device", text_or_null(subject.device)},
                        {"type", type},
                        {"key", subject.trouble == Trouble::test ? Json() : text_or_null(subject.key)},
                        {"code", text_or_null(incident.code)},
                        {"label", text_or_null(room_name(item))},
                        {"severity", incident.is_critical ? "critical" : "warning"},
                        {"since", format_utc(incident.since)},
                        {"until", item.calls_for_action() ? Json() : Json(format_utc(incident.until))},
                        {"value", is_current ? json_of(value) : Json()},
                        {"unit", text_or_null(unit)},
                        {"text", line({&item, 1})},
                        {"occurrence", occurrence_json(incident.occurrence_id)},
                        {"limit", or_null(limit_crossed(item).limit)},
                        {"detail", text_or_null(detail_of(item, *language_))}});
    }
    if (change) {
        list.back().update({{"key", printable(change->key, 200)},
                            {"old", json_of(change->old_value)},
                            {"new", json_of(change->value)},
                            {"source", printable(change->source)}});
    }
}

Draft Wording::of(std::span<const Item> items, std::size_t count, bool with_json) const {
    Draft draft{{.button_label = (*language_)("notify.button")}};
    Notification& message = draft.message;
    std::size_t lines = 0;
    for (std::size_t first = 0; first < items.size(); ++lines) {
        const Group group = first_group(items.subspan(first, (first < count ? count : items.size()) - first));
        if (lines == 0) {
            message.title = fmt::format("{}: {}", place(group), headline(group));
        }
        if (draft.shown == first && first < count) {
            if (const std::string text = line(group); lines == 0 || message.text.size() + text.size() < longest_text) {
                message.text += (lines == 0 ? "" : "\n") + text;
                draft.shown += group.size();
            }
        }
        first += group.size();
    }
    if (draft.shown < items.size()) {
        message.text += "\n… " + (*language_)("notify.more", {{"count", std::to_string(items.size() - draft.shown)}});
    }
    message.title += lines > 1 ? fmt::format(" (+{})", lines - 1) : "";
    draft.carried = with_json ? count : draft.shown;
    for (const Item& item : items.first(draft.carried)) {
        message.urgency = std::max(message.urgency, urgency_of(item));
        message.is_person_trapped = message.is_person_trapped || item.tells_of_a_person();
        message.is_about_critical =
            message.is_about_critical ||
            (item.incident.is_critical && (!item.incident.was_removed || item.subject.trouble == Trouble::alarm));
        if (with_json) {
            add_json(item, message.items);
        }
    }
    return draft;
}

}  // namespace pego::notify
