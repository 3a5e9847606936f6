#pragma once

#include <stdexcept>

#include "base/json.hpp"
#include "io/http_server/message.hpp"

namespace pego::web {

using http::Reply;
using http::Request;
using http::Response;
using http::Status;

// Why a request is not served. `error` is for programs, and the text for people.
class Refusal : public std::runtime_error {
public:
    Refusal(Status status, const char* error, const std::string& text, http::Fields headers = {});
    // For a form, which shows the text beside this field.
    static Refusal about(const std::string& field, Status status, const char* error, const std::string& text);

    Response response() const { return *response_; }

private:
    std::shared_ptr<const Response> response_;
};

// The whole part of a query's parameter `name`. Throws Refusal.
std::int64_t number_parameter(const std::string& text, const char* name, double least, double most);

Response text_response(std::string content_type, std::string text);
Response json_response(const Json& json, Status status = Status::ok);

// Runs `work`, and answers in its place if it throws.
void refusing_on_error(const Reply& reply, const std::function<void()>& work);

// What every answer carries.
http::Fields protective_headers();
// Opens a content security policy that ends in "frame-ancestors 'none'" to these origins.
std::string with_frame_origins(std::string policy, const std::vector<std::string>& origins);

}  // namespace pego::web
