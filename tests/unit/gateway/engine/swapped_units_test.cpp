// A unit that takes the place of another is neither read nor written as the old one.
#include "rig.hpp"

namespace pego::test {
namespace {

using testing::Each;
using testing::Field;

TEST(SwappedUnits, AfterAnyMissNothingIsReadOrWrittenAsTheOldModel) {
    for (const int misses : {1, 2}) {
        Rig rig{{"ecp202"}};
        rig.warm_up();
        rig.drop_replies(misses, to_unit(1));
        rig.run_until([&] { return !rig.reported<Notice>().empty(); });
        rig.plant.add(1, profile("nano4ck"));
        rig.unit(1).put("low_temperature", 1);
        rig.forget_history();
        EXPECT_EQ(failure_of(rig.set(1, "d3", "30")), Failure::offline);
        rig.run_for(10s);
        EXPECT_THAT(rig.writes(), IsEmpty());
        EXPECT_EQ(rig.value(1, "EL"), Value{true});
        for (const Reading& reading : rig.reported<Reading>()) {
            EXPECT_EQ(reading.profile->model, "nano4ck");
        }
    }
}

TEST(SwappedUnits, ThatDifferOnlyInTheirMapAreToldApart) {
    for (const auto& [old, fresh] :
         {std::pair{"umidms03-rev12", "umidms03-rev18"}, {"umidms03-rev18", "umidms03-rev12"}}) {
        Rig rig{{old}};
        rig.warm_up();
        rig.drop_replies(2, to_unit(1));
        rig.run_until([&] { return !rig.reported<Notice>().empty(); });
        rig.plant.add(1, profile(fresh));
        rig.forget_history();
        EXPECT_EQ(failure_of(rig.set(1, "In1", "3")), Failure::offline);
        rig.run_for(10s);
        EXPECT_THAT(rig.writes(), IsEmpty());
        EXPECT_THAT(rig.reported<Reading>(), AllOf(Not(IsEmpty()), Each(Field(&Reading::profile, &profile(fresh)))));
    }
}

TEST(SwappedUnits, WithNoMissAreFoundByTheRoutineCheck) {
    for (const auto& [devices, limit] : {std::pair{1U, 30s}, {31U, 400s}}) {
        Rig rig{controllers(devices)};
        rig.warm_up();
        rig.plant.add(1, profile("nano4ck"));
        EXPECT_LE(rig.run_until([&] { return !rig.reported<Identified>().empty(); }, 10min), limit);
    }
}

TEST(SwappedUnits, BetweenTwoRarePollsGetNoWrite) {
    Rig rig{controllers(31)};
    rig.bus.poll_interval = rig.bus.control_interval = 10min;
    rig.warm_up();
    rig.plant.add(31, profile("umidms03-rev18"));
    EXPECT_EQ(failure_of(rig.set(31, "defrost", "on")), Failure::offline);
    EXPECT_THAT(rig.writes(), IsEmpty());
}

}  // namespace
}  // namespace pego::test
