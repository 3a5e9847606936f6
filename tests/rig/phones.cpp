#include "phones.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "fixtures.hpp"
#include "notifier/services/service.hpp"

namespace pego::test {
namespace {

const std::map<std::string, ModelledServer> servers_by_name{
    {"hook", {.largest_body = 100'000}},
    {"ntfy", {.bucket = 60, .refill = 5s, .a_day = 250, .largest_text = 4096}},
    {"telegram", {.a_minute = 20, .least_pause = 1s, .most_characters = 4096}},
    {"pushover", {.a_day = 333, .connections = 2, .most_characters = 1024}},
    {"discord", {.bucket = 5, .refill = 400ms, .a_minute = 30, .most_characters = 2000}},
    {"email", {.connections = 3, .latency = 400ms}}};

}  // namespace

const std::string real_services_section = R"(
[[notify.to]]
kind = 'webhook'
name = 'hook'
url = 'http://127.0.0.1/hook'
[[notify.to]]
kind = 'ntfy'
topic = 'one'
[[notify.to]]
kind = 'ntfy'
topic = 'two'
[[notify.to]]
kind = 'ntfy'
topic = 'three'
[[notify.to]]
kind = 'ntfy'
topic = 'four'
[[notify.to]]
kind = 'telegram'
token = '1:a'
chat_id = -100
[[notify.to]]
kind = 'pushover'
token = 'aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa'
user = 'uuuuuuuuuuuuuuuuuuuuuuuuuuuuuu'
[[notify.to]]
kind = 'webhook'
name = 'discord'
format = 'discord'
url = 'http://127.0.0.1/discord'
[[notify.to]]
kind = 'email'
url = 'smtp://127.0.0.1'
from = 'cold@example.org'
to = ['a@example.org', 'b@example.org', 'c@example.org', 'd@example.org', 'e@example.org']
)";

std::vector<std::string> Phone::titles() const {
    std::vector<std::string> all;
    std::ranges::transform(received, std::back_inserter(all), [](const Received& each) { return each.message.title; });
    return all;
}

std::vector<std::string> Phone::items() const {
    std::vector<std::string> all;
    for (const Received& each : received) {
        for (const Json& item : each.message.items) {
            const JsonFields fields{item};
            all.emplace_back(
                trim(fmt::format("{} {} {}", fields.text("device"), fields.text("type"), fields.text("code"))));
        }
    }
    return all;
}

Instant Phone::heard_of_a_person(Instant since) const {
    const auto found = std::ranges::find_if(
        received, [since](const Received& each) { return each.at >= since && each.message.is_person_trapped; });
    return found == received.end() ? never : found->at;
}

std::vector<notify::ServiceTraits> traits_of(const std::vector<Phone>& phones) {
    std::vector<notify::ServiceTraits> services;
    std::ranges::transform(phones, std::back_inserter(services), &Phone::traits);
    return services;
}

void Airwaves::land(notify::Policy& policy, const Now& now) {
    while (!answers_.empty() && answers_.begin()->first <= now.instant) {
        const auto [parcel, outcome] = answers_.extract(answers_.begin()).mapped();
        policy.finished(parcel, outcome, now);
    }
}

void Airwaves::send(const std::vector<notify::Parcel>& parcels, std::vector<Phone>& phones, Instant now) {
    for (const auto& [id, recipient, message] : parcels) {
        Phone& phone = phones.at(recipient);
        const notify::Outcome outcome =
            phone.server && phone.outcome.error.empty() ? phone.server->take(message, now) : phone.outcome;
        phone.attempts.push_back(now);
        if (outcome.error.empty()) {
            phone.received.push_back({message, now});
        }
        answers_.emplace(now + phone.hangs_for + (phone.server ? phone.server->latency : 0s), std::pair{id, outcome});
    }
}

NotifySettings notify_settings_of(const std::string& section) {
    const std::vector<std::string_view> lines = split(section, '\n');
    std::string toml;
    for (std::size_t i = 0; i < lines.size(); ++i) {
        const bool lacks_kind =
            trim(lines[i]) == "[[notify.to]]" && (i + 1 == lines.size() || !lines[i + 1].starts_with("kind"));
        toml += fmt::format("{}\n{}", lines[i], lacks_kind ? "kind = 'webhook'\nurl = 'http://127.0.0.1'\n" : "");
    }
    const TemporaryFolder folder;
    SettingsFile file{SettingsText::read(folder.write("site.toml", toml)), {"notify"}};
    NotifySettings settings = read_notify_section(file, UnknownRooms::are_told_once_in_service);
    file.finish();
    return settings;
}

std::vector<Phone> phones_for(const NotifySettings& settings) {
    std::map<std::string, std::shared_ptr<ModelledServer>> servers;
    std::vector<Phone> phones;
    for (const RecipientSettings& recipient : settings.recipients) {
        Phone& phone = phones.emplace_back();
        const std::string name = recipient.name.substr(0, recipient.name.find(' '));
        if (servers_by_name.contains(name)) {
            phone.traits = notify::make_service(account_of(recipient))->traits();
            phone.server =
                servers.try_emplace(name, std::make_shared<ModelledServer>(servers_by_name.at(name))).first->second;
        }
    }
    return phones;
}

}  // namespace pego::test
