#include "web/responses.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include "base/text.hpp"

namespace pego::web {

Refusal::Refusal(Status status, const char* error, const std::string& text, http::Fields headers)
    : std::runtime_error{text} {
    Response response = json_response({{"error", error}, {"message", text}}, status);
    response.headers.merge(headers);
    response_ = std::make_shared<const Response>(std::move(response));
}

Refusal Refusal::about(const std::string& field, Status status, const char* error, const std::string& text) {
    Refusal refusal{status, error, text};
    refusal.response_ = std::make_shared<const Response>(
        json_response({{"error", error}, {"message", text}, {"field", field}}, status));
    return refusal;
}

std::int64_t number_parameter(const std::string& text, const char* name, double least, double most) {
    const auto number = parse_number(text);
    if (!number || *number < least || *number > most) {
        throw Refusal::about(name, Status::bad_request, "invalid_value",
                             fmt::format("{} must be a number from {} to {}.", name, least, most));
    }
    return static_cast<std::int64_t>(*number);
}

Response text_response(std::string content_type, std::string text) {
    return {Status::ok, {{"Content-Type", std::move(content_type)}}, std::move(text)};
}

Response json_response(const Json& json, Status status) {
    return {status, {{"Content-Type", "application/json"}}, dump(json)};
}

void refusing_on_error(const Reply& reply, const std::function<void()>& work) {
    try {
        work();
    } catch (const Refusal& refusal) {
        reply(refusal.response());
    } catch (const std::exception& error) {
        spdlog::error("A request failed: {}", printable(error.what(), 300));
        reply(Refusal{Status::internal_error, "failed", error.what()}.response());
    }
}

http::Fields protective_headers() {
    return {{"Content-Security-Policy",
             "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
             "manifest-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
            {"X-Content-Type-Options", "nosniff"},
            {"Cross-Origin-Resource-Policy", "same-origin"},
            {"Referrer-Policy", "same-origin"},
            // A copy in a cache would pass for the present.
            {"Cache-Control", "no-store"}};
}

std::string with_frame_origins(std::string policy, const std::vector<std::string>& origins) {
    constexpr std::string_view none = "'none'";
    return origins.empty() ? policy : policy.replace(policy.rfind(none), none.size(), join(origins, " "));
}

}  // namespace pego::web
