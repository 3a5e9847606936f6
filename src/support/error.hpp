#pragma once

#include <stdexcept>

namespace pego {

// Something a user wrote is wrong: a file or an argument. The text names the place, the cause and the fix,
// one mistake to a line.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace pego
