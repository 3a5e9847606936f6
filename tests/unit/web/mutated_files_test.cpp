// A damaged users or sessions file grants nothing; a damaged survey or scan names no impossible address or model.
#include "contract/survey_request.hpp"
#include "fixtures.hpp"
#include "mutations.hpp"
#include "tools/commissioning/survey_payloads.hpp"
#include "web/sessions.hpp"
#include "web/users/users_file.hpp"

namespace pego::test {
namespace {

TEST(MutatedFiles, UsersAreReadWholeOrRefused) {
    const TemporaryFolder folder;
    Dice dice{1};
    int refused = 0;
    for (int round = 0; round < 300; ++round) {
        const auto file =
            folder.write("users.json",
                         mutated(R"({"version": 1, "users": [{"name": "a", "role": "viewer", "secret": "x"}]})", dice));
        try {
            const UserList users = read_users(file);
            EXPECT_FALSE(users.has_an_admin() || users.display_with("") != nullptr);
        } catch (const std::runtime_error&) {
            ++refused;
        }
    }
    EXPECT_GT(refused, 100);
}

TEST(MutatedFiles, SessionsOpenToNoOtherTokenAndAsNoOtherUser) {
    Dice dice{2};
    web::Sessions sessions{"", noon()};
    const std::string token = sessions.open("night", "its hash", 12h, noon());
    const auto secret_of = [](const std::string& user) { return user == "night" ? "its hash" : "another hash"; };
    ASSERT_EQ(web::Sessions(sessions.stored(), noon()).user_of(token, secret_of, 12h, noon()), "night");
    for (int round = 0; round < 300; ++round) {
        const web::Sessions restored{mutated(sessions.stored(), dice), noon()};
        EXPECT_EQ(restored.user_of(token, secret_of, 12h, noon()).value_or("night"), "night");
        EXPECT_EQ(restored.user_of("a guess", secret_of, 12h, noon()), std::nullopt);
    }
}

TEST(MutatedFiles, ASurveyIsRefusedOrNamesAnAddressOfTheLine) {
    Dice dice{3};
    int accepted = 0;
    for (int round = 0; round < 300; ++round) {
        const ParsedSurvey parsed =
            parse_survey("read", {.payload = mutated(R"({"id": 1, "bus": 1, "address": 7, "model": "twm3"})", dice)})
                .value();
        EXPECT_TRUE(parsed.refusal || (parsed.request.address >= 1 && parsed.request.address <= highest_unit_address));
        accepted += parsed.refusal ? 0 : 1;
    }
    EXPECT_GT(accepted, 0);
}

TEST(MutatedFiles, AScansAnswerNamesOnlyKnownModels) {
    Dice dice{4};
    int known = 0;
    FoundDevice device{.address = 1, .model = "ecp202"};
    device.registers.set(256, 40);
    const std::string answer = dump(scan_payload({.devices = {device}, .garbled = {2}}, catalog()));
    for (int round = 0; round < 300; ++round) {
        const Json json = parse_object(mutated(answer, dice)).value_or(Json::object());
        for (const FoundDevice& found : scan_in(JsonFields{json}, catalog()).devices) {
            EXPECT_THAT(found.model, testing::AnyOf("", "ecp202"));
            known += found.model.empty() ? 0 : 1;
        }
    }
    EXPECT_GT(known, 0);
}

}  // namespace
}  // namespace pego::test
