// A scan or a dump between the polls.
#include <gmock/gmock.h>

#include "rig.hpp"

namespace pego::test {
namespace {

// Sends the next request as soon as the last one is answered.
class Visitor {
public:
    Visitor(Rig& rig, std::function<Request(int count)> next) : rig_{&rig}, next_{std::move(next)} {}

    void run_for(Duration time) {
        rig_->run_until([this] { return keep_asking(); }, time);
    }

    std::vector<Reply> replies;
    std::vector<std::string> troubles;

private:
    bool keep_asking() {
        if (asked_ == replies.size() + troubles.size()) {
            rig_->engine().lend(next_(static_cast<int>(asked_++)), std::bind_front(&Visitor::hear, this), rig_->now);
        }
        return false;
    }
    void hear(const std::variant<TimedReply, std::string>& answer) {
        if (const auto* timed = std::get_if<TimedReply>(&answer)) {
            replies.push_back(timed->reply);
        } else {
            troubles.push_back(std::get<std::string>(answer));
        }
    }

    Rig* rig_;
    std::function<Request(int)> next_;
    std::size_t asked_ = 0;
};

Duration longest_round(const Rig& rig) {
    Duration longest{};
    for (const DeviceSettings& device : rig.bus.devices) {
        longest = std::max(longest, longest_gap(rig.times_of(reads(device.address, 256))));
    }
    return longest;
}

Duration undisturbed_round(Rig& rig) {
    rig.warm_up();
    rig.run_for(1min);
    const Duration round = longest_round(rig);
    rig.forget_history();
    return round;
}

class BusyLine : public testing::TestWithParam<Duration> {};

TEST_P(BusyLine, AScanAtMostDoublesTheRound) {
    Rig rig{controllers(31)};
    const Duration usual = undisturbed_round(rig);
    Visitor scan{rig, [](int count) { return Request{32 + count % 200, Identify{}, GetParam()}; }};
    scan.run_for(1min);
    EXPECT_LE(longest_round(rig), 2 * usual);
    EXPECT_GE(scan.replies.size() * (GetParam() + 60ms), 15s);
}
INSTANTIATE_TEST_SUITE_P(Guest, BusyLine, testing::Values(90ms, 500ms));

TEST(Guest, ADumpOfARoomAtMostDoublesItsRound) {
    Rig rig{controllers(31)};
    const Duration usual = undisturbed_round(rig);
    Visitor dump{rig, [](int count) { return Request{1, ReadRegisters{{768 + count / 2 % 60, 1}}}; }};
    dump.run_for(1min);
    EXPECT_LE(longest_round(rig), 2 * usual);
    EXPECT_GT(dump.replies.size(), 300U);
}

TEST(Guest, ItsLateReplyIsNotTakenForARoomsReading) {
    Rig rig{{"ecp202"}};
    rig.bus.poll_interval = 0s;
    rig.warm_up();
    const Value temperature = rig.value(1, "room_temperature");
    const Request asked{1, ReadRegisters{{770, 2}}};
    rig.fault = [&](const Request& request, Rig::Delivery reply) {
        reply.delay += request.operation == asked.operation ? 530ms : 0ms;
        return Deliveries{reply};
    };
    Visitor{rig, [&](int) { return asked; }}.run_for(1min);
    ASSERT_FALSE(rig.reported<Reading>().empty());
    for (const Reading& reading : rig.reported<Reading>()) {
        EXPECT_THAT(reading.decoder().value("room_temperature"), testing::AnyOf(temperature, Value{}));
    }
}

TEST(Guest, RegistersThatARoomLeavesUnansweredCostItNeitherItsPresenceNorItsAlarms) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    rig.drop_replies(1000, reads(1, 3000));
    Visitor dump{rig, [](int) { return Request{1, ReadRegisters{{3000, 1}}}; }};
    dump.run_for(2min);
    EXPECT_THAT(dump.replies, testing::SizeIs(testing::Gt(10)));
    EXPECT_THAT(rig.reported<PresenceChanged>(), testing::IsEmpty());
    EXPECT_LT(longest_gap(rig.times_of(reads_covering(1282))), 6s);
}

TEST(Guest, CannotWrite) {
    Rig rig{{"ecp202"}};
    Visitor writer{rig, [](int) { return Request{1, WriteRegister{768, 5}}; }};
    writer.run_for(1s);
    EXPECT_THAT(writer.troubles, testing::Contains("Only a command may write."));
    EXPECT_THAT(rig.writes(), testing::IsEmpty());
}

TEST(Guest, IsToldWhenTheAdapterIsPulled) {
    Rig rig{{"ecp202"}};
    rig.warm_up();
    Visitor scan{rig, [](int) { return Request{9, Identify{}}; }};
    scan.run_for(2s);
    rig.wire.is_unplugged = true;
    scan.run_for(2s);
    EXPECT_THAT(scan.troubles, testing::Not(testing::IsEmpty()));
}

}  // namespace
}  // namespace pego::test
