#pragma once

#include "client/picture.hpp"

namespace pego {

// What `watch` shows.
std::string board_text(const Picture& picture, const std::string& base_topic);
Json board_json(const Picture& picture);

}  // namespace pego
