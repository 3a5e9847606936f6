// No number of requests keeps the polls off the line.
#include "rig.hpp"

namespace pego::test {
namespace {

TEST(Floods, OfGetStarveNoAlarmNotEvenTheAskedDevicesOwn) {
    Rig rig{{"ecp202", "ecp202"}};
    rig.warm_up();
    rig.unit(1).put("person_in_room", 1);
    rig.unit(2).put("person_in_room", 1);
    for (int asked = 0; asked < 400; ++asked) {
        rig.engine().read_everything(1, rig.now);
        rig.run_for(10ms);
        ASSERT_TRUE(asked < 200 || (rig.value(1, "E8") == Value{true} && rig.value(2, "E8") == Value{true}));
    }
    EXPECT_LE(longest_gap(rig.times_of(reads(2, 1280))), 2200ms);
    EXPECT_GE(rig.times_of(reads(1, 789)).size(), 4U);
}

TEST(Floods, OfCommandsThatTimeOutLeaveThePollsHalfOfTheLine) {
    Rig rig{controllers(31)};
    rig.warm_up();
    rig.drop_replies(1'000'000,
                     [](const Request& request) { return std::holds_alternative<WriteRegister>(request.operation); });
    for (int sent = 0; sent < 600; ++sent) {
        rig.submit(1 + sent % 8, {{"light", "on"}});
        rig.run_for(100ms);
    }
    EXPECT_LE(longest_gap(rig.times_of(reads(20, 1280))), 7s);
}

}  // namespace
}  // namespace pego::test
