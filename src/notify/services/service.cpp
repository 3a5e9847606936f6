#include "notify/services/service.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace pego::notify {
namespace {

// A server may quote what it was sent.
std::string without_secrets(std::string text, const Account& account) {
    const RecipientSecrets& secrets = account.secrets;
    for (const std::string& secret : {secrets.url, secrets.token, secrets.topic, secrets.acknowledge_token}) {
        for (auto at = text.find(secret); !secret.empty() && at != std::string::npos; at = text.find(secret, at + 3)) {
            text.replace(at, secret.size(), "***");
        }
    }
    return printable(text, 160);
}

}  // namespace

Service service_for(RecipientSettings::Kind kind) {
    switch (kind) {
        case RecipientSettings::Kind::ntfy: return ntfy_service();
        case RecipientSettings::Kind::telegram: return telegram_service();
        case RecipientSettings::Kind::email: return email_service();
        case RecipientSettings::Kind::webhook: break;
    }
    return webhook_service();
}

Outcome outcome_of(const Response& response, const Account& account, const std::string& detail) {
    const long status = response.status;
    if (!response.error.empty() || status / 100 == 2) {
        return {response.error};
    }
    const std::string cause =
        status / 100 == 3 ? "a redirect, which is not followed" : without_secrets(detail, account);
    return {fmt::format("HTTP {}{}{}", status, cause.empty() ? "" : ": ", cause),
            status < 500 && status != 408 && status != 429, response.retry_after};
}

}  // namespace pego::notify
