#include "io/mqtt/outbox.hpp"

#include "io/mqtt/reasons.hpp"
#include "site.hpp"

namespace pego::test {
namespace {

constexpr auto live = Publisher::Urgency::live;

// Answers each at once.
std::vector<std::string> drain(Outbox& outbox, Instant now = noon().instant, int code = reason::success) {
    std::vector<std::string> sent;
    while (const auto parcel = outbox.next(now)) {
        sent.push_back(parcel->message.topic + "=" + parcel->message.payload);
        outbox.settle(parcel->ticket, code, now);
    }
    return sent;
}

TEST(Outbox, SendsOnlyTheNewestOfATopicAndAllAgainOnReconnecting) {
    Outbox outbox;
    outbox.retain("config", "c", Outbox::Urgency::bulk);
    outbox.retain("state", "1", live);
    outbox.retain("state", "2", live);
    EXPECT_THAT(drain(outbox), ElementsAre("state=2", "config=c"));
    outbox.connection_lost(noon().instant);
    EXPECT_THAT(drain(outbox), ElementsAre("state=2", "config=c"));
}

TEST(Outbox, KeepsTenInFlightAndPutsUnacknowledgedEventsBackInOrder) {
    Outbox outbox;
    for (int id = 1; id <= 12; ++id) {
        outbox.add_event(id, {std::to_string(id), "e"});
    }
    std::vector<std::uint32_t> tickets;
    while (const auto parcel = outbox.next(noon().instant)) {
        tickets.push_back(parcel->ticket);
    }
    ASSERT_EQ(tickets.size(), 10U);
    EXPECT_EQ(outbox.settle(tickets[0], reason::success, noon().instant), 1);
    outbox.connection_lost(noon().instant);
    EXPECT_EQ(outbox.settle(tickets[1], reason::success, noon().instant), std::nullopt);
    const auto sent = drain(outbox);
    EXPECT_EQ(std::tuple(sent.size(), sent.front(), sent.back()), std::tuple(11U, "2=e", "12=e"));
}

TEST(Outbox, ARefusedEventIsTriedAgainAheadOfItsOwnTopicAndHoldsUpNoOther) {
    Outbox outbox;
    outbox.add_event(1, {"a", "raised"});
    outbox.add_event(2, {"a", "cleared"});
    outbox.add_event(3, {"b", "raised"});
    const auto first = outbox.next(noon().instant);
    EXPECT_FALSE(outbox.next(noon().instant));
    EXPECT_EQ(outbox.settle(first->ticket, reason::not_authorized, noon().instant), std::nullopt);
    EXPECT_THAT(drain(outbox), ElementsAre("b=raised"));
    EXPECT_THAT(outbox.trouble(), HasSubstr("on a: not authorized (0x87)"));
    EXPECT_THAT(drain(outbox, noon().instant + 10s), ElementsAre("a=raised", "a=cleared"));
    EXPECT_EQ(outbox.trouble(), "");
}

TEST(Outbox, ARefusedRetainedMessageIsTriedEverMoreRarelyUntilAccepted) {
    Outbox outbox;
    outbox.retain("availability", "offline", live);
    std::size_t tries = 0;
    Instant now = noon().instant;
    for (; now < noon().instant + 10min; now = outbox.next_retry(now)) {
        tries += drain(outbox, now, reason::quota_exceeded).size();
        ASSERT_FALSE(outbox.is_flushed());
    }
    EXPECT_NEAR(static_cast<double>(tries), 120, 6);
    EXPECT_THAT(drain(outbox, now + 5s), ElementsAre("availability=offline"));
    EXPECT_TRUE(outbox.is_flushed());
}

TEST(Outbox, AResultThatIsRefusedForNowIsSentAgain) {
    Outbox outbox;
    outbox.add_result({"result", "ok"});
    drain(outbox, noon().instant, reason::quota_exceeded);
    EXPECT_THAT(drain(outbox, noon().instant + 1s), ElementsAre("result=ok"));
}

TEST(Outbox, WhatIsTooLargeIsSkippedAndLeavesNoOlderVersionBehind) {
    Outbox outbox;
    // 1 for the type, 1 for the length, 2 and 1 for the topic, 2 for the id, 1 for no properties.
    outbox.connected({.largest_packet = 8 + 20});
    outbox.retain("a", std::string(20, 'x'), live);
    outbox.retain("b", std::string(21, 'x'), live);
    EXPECT_THAT(drain(outbox), ElementsAre("a=" + std::string(20, 'x')));
    EXPECT_THAT(outbox.trouble(), HasSubstr("29 bytes, and the broker's maximum packet size is 28"));
    outbox.retain("a", std::string(21, 'x'), live);
    outbox.add_event(1, {"e", std::string(21, 'x')});
    outbox.add_event(2, {"e", "small"});
    EXPECT_THAT(drain(outbox), ElementsAre("e=small", "a="));

    outbox.connection_lost(noon().instant);
    outbox.connected({});
    EXPECT_EQ(drain(outbox).size(), 3U);
    EXPECT_EQ(outbox.trouble(), "");
}

TEST(Outbox, AMessageOnWhichTheBrokerKeepsHangingUpIsLeftOutForAWhile) {
    Outbox outbox;
    outbox.retain("info", std::string(9000, 'x'), live);
    outbox.retain("state", "1", live);
    for (int loss = 0; loss < 3; ++loss) {
        while (outbox.next(noon().instant)) {
        }
        outbox.connection_lost(noon().instant);
    }
    EXPECT_THAT(drain(outbox), ElementsAre("state=1"));
    EXPECT_EQ(drain(outbox, noon().instant + 1min).size(), 2U);
}

TEST(Outbox, ABrokerThatHangsUpForAnotherReasonHasNoSizeLimit) {
    constexpr int server_busy = 0x89;
    Outbox outbox;
    outbox.retain("info", std::string(9000, 'x'), live);
    for (int loss = 0; loss < 5; ++loss) {
        ASSERT_TRUE(outbox.next(noon().instant));
        outbox.connection_lost(noon().instant, server_busy);
    }
    EXPECT_EQ(drain(outbox).size(), 1U);
}

TEST(Outbox, ObeysTheReceiveMaximumAndRepeatsAvailabilityWhereNothingIsRetained) {
    Outbox outbox;
    outbox.connected({.most_in_flight = 1, .retains = false});
    outbox.retain("availability", "online", live);
    outbox.retain("info", std::string(100, 'x'), live);
    const auto first = outbox.next(noon().instant);
    EXPECT_FALSE(outbox.next(noon().instant));
    outbox.settle(first->ticket, reason::success, noon().instant);
    drain(outbox);
    EXPECT_THAT(drain(outbox, noon().instant + 1min), ElementsAre("availability=online"));
}

TEST(Outbox, AFloodOfResultsIsBoundedAndDelaysNoAlarm) {
    Outbox outbox;
    for (int i = 0; i < 5000; ++i) {
        outbox.add_result({"result", std::string(4000, 'x')});
    }
    outbox.retain("alarms", "on", live);
    const auto sent = drain(outbox);
    ASSERT_THAT(sent, AllOf(testing::Contains("alarms=on"), testing::SizeIs(testing::Gt(1U))));
    EXPECT_LE(sent.size() * 4000, Outbox::most_result_bytes);
    EXPECT_LE(std::ranges::find(sent, "alarms=on") - sent.begin(), 1);
}

TEST(RateLimitedBroker, GetsEverythingInTheEndAndADeadRoomAtOnce) {
    const auto retained_after = [](int messages_a_second) {
        Site site{{"ecp202", "nano4ck", "twm3", "umidms03-rev18", "umidms03-rev12"}};
        site.settings.homeassistant.enabled = true;
        site.broker.refuses = [&, second = 0LL, used = 0](const Message&) mutable {
            used = std::exchange(second, site.now.instant.time_since_epoch() / 1s) ==
                           site.now.instant.time_since_epoch() / 1s
                       ? used
                       : 0;
            return ++used > messages_a_second ? reason::quota_exceeded : reason::success;
        };
        site.run_for(5s);
        site.plant.set_powered(1, false);
        site.run_for(10s);
        EXPECT_EQ(site.retained("1/availability"), "offline");
        site.run_for(105s);
        EXPECT_EQ(site.retained("bridge/stats")["broker"]["ok"], true);
        return site.broker.retained.size();
    };
    EXPECT_EQ(retained_after(10), retained_after(10'000));
}

TEST(Outbox, MakesTheDocumentsOfASourceAgainInsteadOfKeepingThem) {
    Outbox outbox;
    int made = 0;
    const auto source_with = [&](const char* b) {
        return [&made, b] {
            ++made;
            return Publisher::Documents{{"a", "1"}, {"b", b}};
        };
    };
    outbox.add_source("room", source_with("1"));
    outbox.retain("state", "1", live);
    EXPECT_THAT(drain(outbox), ElementsAre("state=1", "a=1", "b=1"));
    outbox.replace_source("room", source_with("2"), {{"b", "2"}});
    EXPECT_THAT(drain(outbox, noon().instant, reason::quota_exceeded), ElementsAre("b=2"));
    EXPECT_THAT(drain(outbox, noon().instant + 1s), ElementsAre("b=2"));
    outbox.connection_lost(noon().instant);
    EXPECT_THAT(drain(outbox, noon().instant + 1s), ElementsAre("state=1", "a=1", "b=2"));
    EXPECT_EQ(made, 2);
}

}  // namespace
}  // namespace pego::test
