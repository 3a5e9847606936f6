#include "tools/commissioning/advised_limits.hpp"

#include <fmt/format.h>

#include "fixtures.hpp"
#include "tools/commissioning/starter_settings.hpp"
#include "tools/settings/whole_settings.hpp"
#include "tools/simulator/unit.hpp"

namespace pego::test {
namespace {

// From only those registers that a scan reads, of a simulated device with these changes.
std::vector<AdvisedLimits> advice_with(std::string_view id, const std::map<std::string, double>& changes) {
    sim::Unit unit{profile(id), noon()};
    for (const auto& [key, value] : changes) {
        unit.put(key, value);
    }
    Registers read;
    for (const int address : registers_for_advice(unit.profile())) {
        read.set(address, unit.registers().get(address).value());
    }
    return advise_limits(unit.profile(), read);
}

// Such as "room_temperature -1..8 critical 30min+45min", with a ? for one that a person must decide on.
std::vector<std::string> advised_in_short(const std::vector<AdvisedLimits>& all) {
    const auto side = [](std::optional<double> value) { return value ? fmt::format("{}", *value) : ""; };
    std::vector<std::string> lines;
    for (const AdvisedLimits& advice : all) {
        for (const LimitSettings& limit : advice.limits) {
            lines.push_back(fmt::format("{} {}..{} {} {}{}{}", limit.point, side(limit.low), side(limit.high),
                                        name_of(limit.severity), format_duration(limit.delay),
                                        limit.after_defrost ? "+" + format_duration(*limit.after_defrost) : "",
                                        advice.caveat.empty() ? "" : "?"));
        }
    }
    return lines;
}

TEST(LimitAdvice, AFreezerThatIsTooColdIsOnlyAWarning) {
    EXPECT_THAT(advised_in_short(advice_with("ecp202", {})),
                ElementsAre("room_temperature ..-12 critical 30min+45min", "room_temperature -25..-15 warning 2h+45min",
                            "evaporator_temperature ..30 warning 30min?"));
}

TEST(LimitAdvice, AChillerMustNotFreezeAndEachEvaporatorHasItsOwnEnd) {
    EXPECT_THAT(advised_in_short(advice_with("nano4ck", {{"defrost_2_end_temperature", 8}})),
                ElementsAre("room_temperature ..8 critical 30min+45min", "room_temperature ..5 warning 2h+45min",
                            "room_temperature -1.. critical 30min", "evaporator_temperature ..30 warning 30min?",
                            "evaporator_2_temperature ..23 warning 30min?"));
}

TEST(LimitAdvice, AnEvaporatorProbeThatIsNotFittedGetsNone) {
    EXPECT_THAT(advised_in_short(advice_with("nano4ck", {{"evaporator_count", 1}, {"evaporator_probe_excluded", 1}})),
                AllOf(Not(IsEmpty()), testing::Each(testing::StartsWith("room_temperature"))));
}

TEST(LimitAdvice, TheBandTakesInTheNightAndIsRoundedOutwards) {
    const auto advice =
        advice_with("nano4ck", {{"setpoint", 2.5}, {"differential", 1.2}, {"night_setpoint_offset", 3}});
    EXPECT_EQ(advice.front().reason, "Its thermostat cools the room to between 2.5 and 6.7 °C.");
    EXPECT_EQ(advised_in_short(advice).front(), "room_temperature ..11 critical 30min+45min");
    EXPECT_EQ(advised_in_short(advice).at(2), "room_temperature -1.. critical 30min");
}

TEST(LimitAdvice, ARoomThatHeatsIsWarnedOfColdAndHasNoDefrosts) {
    EXPECT_THAT(advised_in_short(advice_with("ecp202", {{"mode", 1}, {"setpoint", 18}})),
                ElementsAre("room_temperature 12..23 critical 30min", "room_temperature 15.. warning 2h"));
}

TEST(LimitAdvice, EachInputThatIsATemperatureGetsAGuessFromItsReading) {
    const auto advice = advice_with("twm3", {{"input_2_type", 0}, {"input_3_type", 1}, {"input_3", -200}});
    EXPECT_THAT(advised_in_short(advice), ElementsAre("input_1 8..18 critical 30min?", "input_1 ..15 warning 2h?",
                                                      "input_3 ..-15 critical 30min?", "input_3 -28..-18 warning 2h?"));
    EXPECT_EQ(advice.at(1).reason, "input_2 is not set to a temperature.");
}

TEST(LimitAdvice, AHumidifierHasASetpointOnlyForItsHumidity) {
    EXPECT_THAT(advised_in_short(advice_with("umidms03-rev12", {})),
                ElementsAre("room_temperature 10..20 critical 30min?", "room_temperature ..17 warning 2h?",
                            "room_humidity 65..90 warning 2h"));
    EXPECT_EQ(
        advised_in_short(advice_with("umidms03-rev18", {{"operating_mode", 8}, {"humidity_setpoint", 95}})).back(),
        "room_humidity 80.. warning 2h?");
}

TEST(LimitAdvice, AControllerThatAnswersZerosOrNothingGetsOnlyGuesses) {
    for (const auto& advice :
         {advice_with("ecp202", {{"setpoint", 0}, {"differential", 0}}), advise_limits(profile("ecp202"), {})}) {
        EXPECT_THAT(advised_in_short(advice), AllOf(Not(IsEmpty()), testing::Each(testing::EndsWith("?"))));
    }
}

TEST(LimitAdvice, TheWrittenSettingsReadBackAsAdvisedAtTheEndsOfEveryRange) {
    std::vector<FoundDevice> devices;
    for (const char* id : {"ecp202", "nano4ck", "umidms03-rev18"}) {
        for (const double setpoint : {-45.0, -41.0, -10.0, -6.0, 3.0, 92.0, 99.0}) {
            for (const double mode : {0, 1}) {
                devices.push_back({.address = static_cast<int>(devices.size()) + 1,
                                   .model = profile(id).model,
                                   .advice = advice_with(id, {{"setpoint", setpoint},
                                                              {"mode", mode},
                                                              {"defrost_end_temperature", setpoint},
                                                              {"humidity_setpoint", std::max(setpoint, 0.0)}})});
            }
        }
    }
    const TemporaryFolder folder;
    const Settings settings =
        read_settings(folder.write("site.toml", starter_settings({.port = "/dev/null"}, devices)).string());
    for (const FoundDevice& device : devices) {
        std::vector<LimitSettings> advised;
        for (const AdvisedLimits& advice : device.advice) {
            std::ranges::copy_if(advice.limits, std::back_inserter(advised),
                                 [&](const auto&) { return advice.caveat.empty(); });
        }
        EXPECT_EQ(settings.devices().at(static_cast<std::size_t>(device.address - 1))->limits, advised)
            << device.address;
    }
}

}  // namespace
}  // namespace pego::test
