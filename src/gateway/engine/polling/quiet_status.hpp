#pragma once

#include <vector>

#include "model/profile/decode.hpp"

namespace pego {

// A status bit that is `shown_by` an output is off for as long as that output is. So while all the bits of a status
// word and their outputs are off, the polls show that the word has not changed. An output that is on shows nothing:
// an open door, too, switches on the light's relay.
class QuietStatus {
public:
    explicit QuietStatus(const Profile& profile);

    // How many of the status bits in `span` and of their outputs are on. Nothing if one is unknown, or if `span` has a
    // point that no output shows.
    std::optional<int> count_on(Span span, const Decoder& decoder) const;

private:
    struct Word {
        int address = 0;
        std::vector<const Point*> flags;  // its bits and their outputs
    };

    std::vector<Word> words_;
};

}  // namespace pego
