// The limits on what askers of history can cost a gateway.
#include "history_requests.hpp"

namespace pego::test {
namespace {

class HistoryAskers : public testing::Test {
protected:
    HistoryAskers() { site.run_for(10s); }

    // "ok" or the error; empty while there is no answer.
    std::string send(const Json& request) {
        site.results.clear();
        site.send("bridge/request/history", dump(request));
        return site.results.empty() ? "" : site.results.back().value("error", "ok");
    }
    void post_page(const HistoryJob& job, Duration work = {}, bool is_last = false) {
        site.post(HistoryPage{.number = job.number, .body = R"({"text": []})", .is_last = is_last, .work = work});
        site.run_for(1ms);
    }
    // A week of steps is more than one page.
    Json first_of_several_pages() {
        return ask_for_page(site, {{"device", "1"}, {"from", "-7d"}, {"resolution", 300}});
    }

    Site site{{"ecp202"}};
    Json chart{{"device", "1"}};
    Json report{{"what", "report"}};
};

TEST_F(HistoryAskers, GetPagesOfAtMost64kBWhateverTheirId) {
    const std::string id(4000, 'x');
    std::size_t steps = 0;
    Json page = ask_for_page(site, {{"id", id}, {"device", "1"}, {"from", "-7d"}, {"resolution", 300}});
    EXPECT_TRUE(page.at("next").is_string());
    for (;; page = ask_for_page(site, {{"id", id}, {"page", page.at("next")}})) {
        EXPECT_LE(dump(page).size(), 64'000);
        EXPECT_EQ(page["readings"]["room_temperature"]["max"].size(), page["times"].size());
        steps += page["times"].size();
        if (page.at("next").is_null()) {
            break;
        }
    }
    EXPECT_EQ(steps, 7 * 288 + 1);
}

TEST_F(HistoryAskers, WithAResponseTopicAreAnsweredThereAlone) {
    std::vector<std::string> topics;
    site.broker.on_accepted = [&](const Message& message) {
        if (!message.retained) {
            topics.push_back(message.topic);
        }
    };
    site.post(Message{.topic = "pego/bridge/request/history", .payload = dump(chart), .response_topic = "mine"});
    site.run_for(1ms);
    do_history_jobs(site);
    EXPECT_THAT(topics, ElementsAre("mine"));
}

TEST_F(HistoryAskers, CannotSkipAPageByAskingTwice) {
    const Json next{{"page", first_of_several_pages().at("next")}};
    EXPECT_EQ(send(next), "ok");
    EXPECT_EQ(send(next), "expired");
}

TEST_F(HistoryAskers, GetNoPageThatWasPromisedBeforeARestart) {
    const Json next{{"page", first_of_several_pages().at("next")}};
    site.kill();
    site.start();
    site.run_for(10s);
    first_of_several_pages();
    EXPECT_EQ(send(next), "expired");
}

TEST_F(HistoryAskers, WhoWantOnlyTheFirstPageKeepNobodyOut) {
    for (int count = 0; count < 10; ++count) {
        EXPECT_EQ(first_of_several_pages().at("ok"), true);
    }
}

TEST_F(HistoryAskers, AreRefusedAtOnceWhileTheDiskHangsAndAlarmsGoOn) {
    for (int count = 0; count < 8; ++count) {
        EXPECT_EQ(send(chart), "");
    }
    EXPECT_EQ(send(chart), "queue_full");
    site.unit(1).switch_to("high_temperature", true);
    site.run_for(6min);
    EXPECT_THAT(site.event_texts(), testing::Contains("High temperature (EH)"));
    EXPECT_EQ(send(chart), "queue_full");
    do_history_jobs(site);
    EXPECT_EQ(ask_for_page(site, chart).at("ok"), true);
}

TEST_F(HistoryAskers, GetAQuarterOfTheTimeOnceTheyHaveHadHalfAMinute) {
    send(chart);
    post_page(site.history_jobs.back(), 32s, true);
    site.run_for(7s);
    EXPECT_EQ(send(chart), "queue_full");
    site.run_for(2s);
    EXPECT_EQ(send(chart), "");
}

TEST_F(HistoryAskers, GetOneFileAtATimeAndAnAbandonedOneIsEnded) {
    send(report);
    const HistoryJob job = site.history_jobs.back();
    post_page(job);
    post_page(job);
    EXPECT_EQ(send(report), "queue_full");
    EXPECT_THAT(job.may_go_on->take({}), ElementsAre(true));
    site.run_for(31s);
    EXPECT_THAT(job.may_go_on->take({}), ElementsAre(false));
    post_page(job, {}, true);
    EXPECT_EQ(send(report), "");
}

TEST_F(HistoryAskers, AreToldWhereNoRecordIsKept) {
    site.stop();
    site.settings.journal.enabled = false;
    site.start();
    site.run_for(1s);
    EXPECT_EQ(send(chart), "no_history");
}

}  // namespace
}  // namespace pego::test
