#include "gateway/update_log.hpp"

#include <spdlog/spdlog.h>

#include "support/overloaded.hpp"
#include "support/text.hpp"

namespace pego {

void UpdateLog::log(const Update& update) {
    const auto say = [&](spdlog::level::level_enum level, const std::string& subject, const std::string& text) {
        const std::string prefix = update.device.empty() ? "" : update.device + ": ";
        if (const auto line = throttle_.admit(prefix + subject, prefix + text, update.at.instant)) {
            spdlog::log(level, "{}", *line);
        }
    };
    std::visit(
        Overloaded{
            [&](const Identified& found) {
                if (!found.profile) {
                    say(spdlog::level::err, found.problem, found.problem);
                    return;
                }
                const Identity& identity = found.identity;
                const std::string text = identity.product_code.empty()
                                             ? fmt::format("does not identify itself; read as {}.", found.profile->id())
                                             : fmt::format("{} rev. {}, read as {}.", identity.product_code,
                                                           identity.revision, found.profile->id());
                say(spdlog::level::info, text, text);
            },
            [&](const PresenceChanged& change) {
                if (change.presence == Presence::online) {
                    say(spdlog::level::info, "online", "online.");
                } else if (change.presence == Presence::offline) {
                    say(spdlog::level::warn, "offline", "offline. " + change.reason);
                }
            },
            [&](const CommandResult& result) {
                if (const auto& objection = result.objection) {
                    say(spdlog::level::warn, name_of(objection->failure), "command refused. " + objection->message);
                } else {
                    say(spdlog::level::info, "set " + result.point,
                        fmt::format("{} set to {}.", result.point, to_text(result.value)));
                }
            },
            [&](const Notice& notice) { say(spdlog::level::warn, notice.subject, notice.text); },
            [](const auto&) {},
        },
        update.body);
}

void UpdateLog::log(const Event& event) {
    const Json payload = Json::parse(event.payload);
    const std::string type = payload.at("type");
    if (type == "online" || type == "offline") {
        return;
    }
    const std::string subject = fmt::format("{}/{}/{}", event.device, type, payload.value("key", ""));
    const std::string text = fmt::format("{}: {}.", event.device, payload.value("text", ""));
    if (const auto line = throttle_.admit(subject, text, steady_now())) {
        spdlog::log(type == "alarm_raised" ? spdlog::level::warn : spdlog::level::info, "{}", *line);
    }
}

void UpdateLog::catch_up(Instant now) {
    for (const std::string& line : throttle_.take_overdue(now)) {
        spdlog::warn("{}", line);
    }
}

void UpdateLog::log(const std::string& device, const std::vector<Warning>& warnings) {
    for (const Warning& warning : warnings) {
        if (!contains(warnings_[device], warning)) {
            spdlog::warn("{}: {}", device, warning.text);
        }
    }
    warnings_[device] = warnings;
}

}  // namespace pego
