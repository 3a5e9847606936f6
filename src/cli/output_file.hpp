#pragma once

#include <functional>
#include <ostream>
#include <string>

namespace pego {

// Throws InputError if something is at `path`, or its folder is missing. Call it before long work.
void require_new_file(const std::string& path);

// Writes to a new file, or to standard output if `path` is empty or "-". Nothing is ever overwritten, and a
// file that could not be finished is removed.
void write_output(const std::string& path, const std::function<void(std::ostream&)>& write);

}  // namespace pego
