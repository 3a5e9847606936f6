#pragma once

#include <pthread.h>

#include <thread>
#include <utility>

namespace pego {

// The name, of at most 15 characters, shows in top and gdb.
template <typename Work>
std::thread named_thread(const char* name, Work work) {
    return std::thread{[name, work = std::move(work)] {
        pthread_setname_np(pthread_self(), name);
        work();
    }};
}

}  // namespace pego
