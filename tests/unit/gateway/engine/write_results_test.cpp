// A command's result says what the device did, whatever it answered.
#include "rig.hpp"

namespace pego::test {
namespace {

class WriteResults : public testing::Test {
protected:
    void SetUp() override {
        rig.unit(2).put("operating_mode", 8);
        rig.warm_up();
    }

    // The device gets the write, or not, and this comes back in place of its reply; 0 leaves the confirmation.
    CommandResult set(int unit, const char* point, const char* value, bool takes_effect, int code) {
        rig.fault = [=, this, before = rig.unit(unit).registers()](const Request& request, const Rig::Delivery& reply) {
            if (!std::holds_alternative<WriteRegister>(request.operation)) {
                return Deliveries{reply};
            }
            rig.unit(unit).registers() = takes_effect ? rig.unit(unit).registers() : before;
            return Deliveries{code == 0 ? reply : exception(request, reply, code)};
        };
        CommandResult result = rig.set(unit, point, value);
        rig.fault = nullptr;
        return result;
    }

    Rig rig{{"ecp202", "umidms03-rev18", "nano4ck"}};
};

TEST_F(WriteResults, AnExceptionToAWriteThatTookEffectIsASuccess) {
    EXPECT_EQ(set(1, "setpoint", "-20", true, 4).value, Value{-20.0});
    EXPECT_EQ(set(1, "setpoint", "-21", true, 5).value, Value{-21.0});
    EXPECT_EQ(set(1, "setpoint", "-22", true, 3).value, Value{-22.0});
    EXPECT_EQ(set(1, "standby", "on", true, 4).value, Value{true});
    EXPECT_EQ(set(2, "reset_hour_meter", "on", true, 4).value, Value{true});
    EXPECT_EQ(rig.writes().size(), 5U);
}

TEST_F(WriteResults, AnExceptionToAWriteWithNoEffectIsARejectionUnlessTheEffectMayYetCome) {
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 3)), Failure::rejected);
    EXPECT_EQ(failure_of(set(1, "light", "off", false, 2)), Failure::rejected);
    EXPECT_THAT(set(1, "setpoint", "-20", false, 4).objection.value().message, HasSubstr("setpoint reads -18.0"));
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 6)), Failure::rejected);
    EXPECT_EQ(failure_of(set(1, "setpoint", "-20", false, 5)), Failure::unconfirmed);
}

TEST_F(WriteResults, WhatCannotBeReadBackIsUnconfirmed) {
    EXPECT_EQ(failure_of(set(2, "start_extraction_fans", "on", true, 4)), Failure::unconfirmed);
    EXPECT_EQ(failure_of(set(3, "clock", "2030-01-01T06:30", true, 4)), Failure::unconfirmed);
    rig.fault = [this](const Request& request, const Rig::Delivery& reply) {
        rig.plant.set_powered(1, !writes_to(1, 768)(request) && rig.writes().size() < 3);
        return Deliveries{writes_to(1, 768)(request) ? exception(request, reply, 4) : reply};
    };
    EXPECT_EQ(failure_of(rig.set(1, "setpoint", "-20")), Failure::unconfirmed);
}

TEST_F(WriteResults, AConfirmationOfWhatWasNotDoneIsNoSuccess) {
    EXPECT_THAT(set(1, "setpoint", "-20", false, 0).objection.value().message, HasSubstr("setpoint reads -18.0"));
    EXPECT_EQ(failure_of(set(1, "standby", "on", false, 0)), Failure::unconfirmed);
}

TEST_F(WriteResults, AClockThatIsRefusedHalfWayIsNotCalledUntouched) {
    refuse_for(rig, 1min, illegal_value, writes_to(3, 1026));
    EXPECT_EQ(failure_of(rig.set(3, "clock", "2030-01-01T06:30")), Failure::unconfirmed);
}

TEST_F(WriteResults, ForcingThatTookEffectDespiteAnExceptionIsHeld) {
    EXPECT_EQ(set(2, "steam_forcing", "60", true, 4).value, Value{60});
    rig.run_for(3min);
    EXPECT_EQ(rig.unit(2).get("steam_forcing"), 60);
}

}  // namespace
}  // namespace pego::test
