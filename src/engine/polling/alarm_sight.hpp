#pragma once

#include "engine/polling/poller.hpp"

namespace pego {

// A device that gives its temperature but not its alarms looks watched, and is not. This says when it must count as
// offline. It outlives the device's pollers.
class AlarmSight {
public:
    // A device that `is_offline` gets no time of grace.
    bool is_lost(const Poller& poller, bool is_offline, Instant now);

private:
    struct AlarmRegister {
        int address;
        bool has_answered = false;
    };

    const Profile* profile_ = nullptr;
    std::vector<AlarmRegister> registers_;
    Instant dark_since_ = never;
};

}  // namespace pego
