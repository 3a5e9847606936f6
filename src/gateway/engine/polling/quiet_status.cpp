#include "gateway/engine/polling/quiet_status.hpp"

#include "base/text.hpp"

namespace pego {

QuietStatus::QuietStatus(const Profile& profile) {
    for (const Point& point : profile.points) {
        if (point.shown_by.empty() || std::ranges::count(words_, point.address, &Word::address) > 0) {
            continue;
        }
        Word word{point.address};
        for (const Point& bit : profile.points) {
            if (bit.address == word.address) {
                word.flags.insert(word.flags.end(), {&bit, profile.point(bit.shown_by)});
            }
        }
        if (!contains(word.flags, nullptr)) {
            words_.push_back(std::move(word));
        }
    }
}

std::optional<int> QuietStatus::count_on(Span span, const Decoder& decoder) const {
    int words = 0;
    int on = 0;
    for (const Word& word : words_) {
        if (!span.contains(word.address)) {
            continue;
        }
        ++words;
        for (const Point* flag : word.flags) {
            const auto count = decoder.count(*flag);
            if (!count) {
                return std::nullopt;
            }
            on += *count == 0 ? 0 : 1;
        }
    }
    return words == span.count ? std::optional{on} : std::nullopt;
}

}  // namespace pego
