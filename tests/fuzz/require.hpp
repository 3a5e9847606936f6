#pragma once

#include <cstdlib>

// A broken promise must crash, for the fuzzer to notice it.
inline void require(bool promise) {
    if (!promise) {
        std::abort();
    }
}
