#include "notifier/policy/wording.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "contract/client/room_status.hpp"
#include "model/language/alarm_words.hpp"
#include "model/language/event_words.hpp"
#include "model/room/health.hpp"
#include "notifier/policy/change_watch.hpp"
#include "notifier/policy/item_figures.hpp"
#include "notifier/policy/power_cut_watch.hpp"

namespace pego::notify {
namespace {

// A message about missing limits must not give the reading of a probe that has one.
bool would_show_another_probe(const Picture& picture, const Subject& subject) {
    const DevicePicture* device = picture.device(subject.site, subject.device);
    if (subject.trouble != Trouble::no_limit || !device || !device->info || device->info->unlimited.empty()) {
        return false;
    }
    const PointInfo* shown = measurement_for(subject, *device->info);
    return shown && !contains(device->info->unlimited, shown->key);
}

}  // namespace

Wording::Wording(const CommonSettings& settings, const NotifySettings& notify, const RecipientSettings& recipient,
                 const Picture& picture, const Ledger& ledger, const Now& now)
    : language_{&Language::of(recipient.language)},
      picture_{&picture},
      ledger_{&ledger},
      own_site_{notify.local_rooms.empty() && notify.sites.size() > 1 ? "" : settings.mqtt.base_topic},
      own_name_{settings.site.name},
      now_{now} {}

std::string Wording::site_name(const std::string& site) const {
    const auto known = ledger_->watched.find(site);
    const std::string published = known == ledger_->watched.end() ? "" : known->second.name;
    const std::string own = site.empty() || site == own_site_ ? own_name_ : "";
    for (const std::string& name : {own, published, site}) {
        if (!name.empty()) {
            return printable(name, 100);
        }
    }
    return "pego2mqtt";
}

std::string Wording::room_name(const Item& item) const {
    const Subject& subject = item.subject;
    const DevicePicture* device = picture_->device(subject.site, subject.device);
    const WatchedRoom* room = ledger_->room_of(subject);
    std::string label = room ? room->label : "";
    label = label.empty() && device && device->info ? device->info->identity.label : label;
    label = label.empty() ? item.incident.label : label;
    return printable(label.empty() ? subject.device : label, 100);
}

std::string Wording::place(Group group) const {
    const Item& item = group.front();
    const std::string site = site_name(item.subject.site == group.back().subject.site ? item.subject.site : "");
    return group.size() > 1 || item.subject.device.empty() ? site : fmt::format("{}, {}", site, room_name(item));
}

// What a group is about, unless that is an alarm.
std::string Wording::trouble_words(Group group) const {
    const Item& item = group.front();
    const TroubleTraits& traits = traits_of(item.subject.trouble);
    const bool has_recovered = item.phase == Phase::ended && item.incident.was_seen_to_end;
    std::string key = has_recovered ? traits.name_of_end : traits.name;
    if (const auto cut = power_cut_of(item.subject, item.incident); cut && cut->was_shut_down) {
        key = "shut_down";
    } else if (item.incident.is_unseen && !has_recovered) {
        key = group.size() > 1 ? "devices_unseen" : "device_unseen";
    } else if (group.size() > 1 && item.subject.trouble == Trouble::gateway_offline) {
        key = has_recovered ? "gateways_online" : "gateways_offline";
    } else if (group.size() > 1) {
        const char* outage = has_recovered ? "devices_online" : "devices_offline";
        key = traits.is_outage ? outage : "no_limits";
    }
    return (*language_)("notify." + key,
                        {{"count", std::to_string(group.size())}, {"name", printable(item.subject.key)}});
}

std::string Wording::headline(Group group) const {
    const Language& say = *language_;
    const auto& [subject, incident, phase, times, is_first_word, follows_pause] = group.front();
    const TroubleTraits& traits = traits_of(subject.trouble);
    const DevicePicture* room = picture_->device(subject.site, subject.device);
    const PointLabels labels = room && room->info ? room->info->labels : PointLabels{};
    if (const auto change = change_in(subject, incident)) {
        const std::string person = change->by.empty() ? "" : fmt::format(" ({})", change->by);
        return printable(event_text(*change, nullptr, say, labels) + person, 300);
    }
    const bool has_recovered = phase == Phase::ended && incident.was_seen_to_end;
    const bool is_alarm = is_an_alarm(subject.trouble);
    std::string what =
        is_alarm ? printable(say.alarm(subject.key, incident.text, incident.code, labels), 300) : trouble_words(group);
    if (subject.trouble == Trouble::logged_alarm) {
        return say("notify.logged", {{"alarm", what}});
    }
    if (incident.was_removed) {
        return say(is_alarm ? "notify.removed_in_alarm" : "notify.removed", {{"what", what}});
    }
    switch (phase) {
        case Phase::flapping: return say("notify.flapping", {{"what", what}});
        case Phase::worse: return say("notify.worse", {{"what", what}});
        case Phase::reminder: return say("notify.still", {{"what", what}});
        case Phase::came_and_went:
            return traits.name_of_end.empty() ? what : say("notify.came_and_went", {{"what", what}});
        case Phase::ended:
            return subject.trouble == Trouble::alarm && has_recovered ? say("notify.ended", {{"what", what}}) : what;
        case Phase::began: break;
    }
    return what;
}

std::string Wording::clock(WallTime time) const {
    const Language& say = *language_;
    const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
    const bool is_today =
        say.time(seconds, "day") == say.time(std::chrono::floor<std::chrono::seconds>(now_.wall), "day");
    const std::string hour = say.time(seconds, "hour");
    return is_today ? hour : say("notify.day_and_hour", {{"hour", hour}, {"day", say.time(seconds, "day_of_month")}});
}

std::string Wording::line(Group group) const {
    const Language& say = *language_;
    const Item& item = group.front();
    const Trouble trouble = item.subject.trouble;
    const std::string what = fmt::format("{}: {}", place(group), headline(group));
    const WallTime since =
        std::ranges::min(group, {}, [](const Item& each) { return each.incident.since; }).incident.since;
    std::string text = what + ".";
    if (trouble == Trouble::change) {
        return say("notify.changed_at", {{"what", what}, {"time", clock(since)}});
    }
    if (const auto cut = power_cut_of(item.subject, item.incident)) {
        return text + " " + power_cut_text(*cut, say, [this](WallTime time) { return clock(time); });
    }
    if (item.incident.was_removed) {
        return text + " " + say("notify.not_watched");
    }
    if (item.phase == Phase::ended && trouble != Trouble::alarm && item.incident.was_seen_to_end) {
        text = say("notify.since", {{"what", what}, {"time", clock(item.incident.until)}});
    } else if (!item.calls_for_action() && !traits_of(trouble).name_of_end.empty()) {
        // Under a wrong clock, an end may be dated before its beginning.
        if (since <= item.incident.until) {
            text = say("notify.span", {{"what", what}, {"from", clock(since)}, {"to", clock(item.incident.until)}});
        }
    } else if (is_an_alarm(trouble) || !traits_of(trouble).name_of_end.empty()) {
        text = say("notify.since", {{"what", what}, {"time", clock(item.incident.flaps_since.value_or(since))}});
    }
    return text + remarks(group);
}

std::string Wording::names_in(Group group) const {
    // A dead line needs few names. A missing limit is told only once, and each gateway is another place to go to.
    const bool is_of_devices = group.front().subject.trouble == Trouble::device_offline;
    // The controllers may have been without power, and then it matters how warm each room has become.
    const bool are_back = is_of_devices && !group.front().calls_for_action();
    const std::size_t room_for_names = is_of_devices && !are_back ? 150 : 2000;
    std::string names;
    std::size_t count = 0;
    for (; count < group.size() && names.size() < room_for_names; ++count) {
        const Item& item = group[count];
        names +=
            (count == 0 ? "" : ", ") + (item.subject.device.empty() ? site_name(item.subject.site) : room_name(item));
        if (const Measurement now = are_back ? measurement_shown(*picture_, item) : Measurement{};
            now.is_current && is_known(now.value)) {
            names += " " + language_->quantity(now.value, now.unit);
        }
    }
    if (count < group.size()) {
        names += " " + (*language_)("notify.more", {{"count", std::to_string(group.size() - count)}});
    }
    return names + ".";
}

std::string Wording::remarks(Group group) const {
    const Language& say = *language_;
    const auto& [subject, incident, phase, times, is_first_word, follows_pause] = group.front();
    const bool is_alarm = is_an_alarm(subject.trouble);
    const bool stands = group.front().calls_for_action();
    std::string text;
    const auto add_if = [&](bool applies, const std::string& sentence) { text += applies ? " " + sentence : ""; };
    if (group.size() > 1) {
        text += " " + names_in(group);
        add_if(
            phase == Phase::ended && subject.trouble == Trouble::device_offline && incident.since < incident.until,
            say("notify.out_for",
                {{"length", say.duration(std::chrono::floor<std::chrono::seconds>(incident.until - incident.since))}}));
        const SitePicture* site = picture_->site(subject.site);
        add_if(stands && subject.trouble == Trouble::device_offline && site && !incident.is_unseen &&
                   site->devices.size() == group.size(),
               say("notify.whole_line"));
    }
    add_if(times > 1, say("notify.times", {{"count", std::to_string(times)}}));
    text += is_alarm ? figures(group.front()) : "";
    add_if(!incident.was_seen_to_end, say("notify.not_seen_to_end"));
    add_if(stands && traits_of(subject.trouble).is_outage, say("notify.unwatched"));
    add_if(stands && incident.is_unseen, say("notify.unseen_advice"));
    add_if(stands && subject.trouble == Trouble::gateway_clash, say("notify.clash_advice"));
    add_if(stands && subject.trouble == Trouble::settings_wrong, say("notify.settings_advice"));
    text += subject.trouble == Trouble::no_limit && group.size() == 1 ? unlimited(subject) : "";
    add_if(subject.trouble == Trouble::no_limit, say("notify.no_limit_advice"));
    add_if(stands && !is_alarm && !incident.text.empty(), fmt::format("({})", incident.text));
    if (group.size() == 1 && !subject.device.empty() && !would_show_another_probe(*picture_, subject) &&
        (!stands || subject.trouble != Trouble::device_offline)) {
        add_if(true, reading(group.front()));
    }
    if (const auto& acknowledged = incident.acknowledged) {
        add_if(stands || is_alarm, say(acknowledged->by.empty() ? "notify.acknowledged" : "notify.acknowledged_by",
                                       {{"name", acknowledged->by}}));
    }
    text += pause_words(group);
    add_if(subject.trouble == Trouble::test, say("notify.test_body") + summary());
    return text;
}

// What an alarm has crossed, or what a health warning has seen.
std::string Wording::figures(const Item& item) const {
    const Language& say = *language_;
    if (health_warning_named(item.subject.key)) {
        const std::string detail = detail_of(item, say);
        return detail.empty() ? "" : " " + detail;
    }
    const Crossing crossing = limit_crossed(item);
    const std::string unit = crossing.unit.empty() ? measurement_shown(*picture_, item).unit : printable(crossing.unit);
    const auto sentence = [&](const char* key, const std::optional<double>& value) {
        return value ? " " + say(key, {{"value", say.quantity(*value, unit)}}) : "";
    };
    return sentence("notify.limit", crossing.limit) +
           sentence("notify.peak", item.calls_for_action() ? std::nullopt : item.incident.peak) +
           sentence("notify.earlier", item.phase == Phase::worse ? item.incident.worse_than : std::nullopt);
}

std::string Wording::pause_words(Group group) const {
    const Item& item = group.front();
    if (item.follows_pause) {
        return " " + (*language_)("notify.pause_ended");
    }
    // Whoever reads "Ended" must not take the silence after it for a room in order.
    return group.size() == 1 && ledger_->is_paused(item.subject, item.incident)
               ? " " +
                     (*language_)("notify.paused_until", {{"time", clock(ledger_->room_of(item.subject)->pause.until)}})
               : "";
}

std::string Wording::reading(const Item& item) const {
    const Language& say = *language_;
    const auto [value, unit, time, is_current, is_in_defrost] = measurement_shown(*picture_, item);
    if (!is_known(value) || (!is_current && !time)) {
        const auto first = limit_crossed(item).value;
        return (first ? say("notify.began_at", {{"value", say.quantity(*first, unit)}}) + " " : "") +
               say("notify.now_unknown");
    }
    return is_current ? say("notify.now", {{"value", say.quantity(value, unit)}})
                      : say("notify.last_known", {{"value", say.quantity(value, unit)}, {"time", clock(*time)}});
}

std::string Wording::unlimited(const Subject& subject) const {
    const DevicePicture* device = picture_->device(subject.site, subject.device);
    const auto names =
        device ? RoomStatus{subject.site, *picture_->site(subject.site), subject.device}.unlimited_names(*language_)
               : std::vector<std::string>{};
    return names.empty() ? "" : " " + (*language_)("notify.unlimited", {{"names", printable(join(names), 300)}});
}

std::string Wording::summary() const {
    std::size_t live = 0;
    std::size_t total = 0;
    std::size_t alarms = 0;
    std::vector<std::string> paused;
    for (const auto& [base_topic, site] : picture_->sites()) {
        for (const auto& [name, device] : site.devices) {
            ++total;
            live += RoomStatus{base_topic, site, name}.is_live() ? 1 : 0;
            alarms += device.alarms ? device.alarms->active.size() : 0;
            if (const WatchedRoom* room = ledger_->room_of({Trouble::test, base_topic, name});
                room && room->pause.is_in_force) {
                paused.push_back(site.label_of(name));
            }
        }
    }
    if (picture_->filters().empty()) {
        return "";
    }
    const Language& say = *language_;
    const std::string counts =
        say("notify.test_summary",
            {{"live", std::to_string(live)}, {"total", std::to_string(total)}, {"alarms", std::to_string(alarms)}});
    const std::string pauses =
        say("notify.test_paused", {{"count", std::to_string(paused.size())}, {"names", printable(join(paused), 1000)}});
    return " " + counts + (paused.empty() ? "" : " " + pauses);
}

}  // namespace pego::notify
