#include "gateway/survey_intake.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "gateway/command_intake.hpp"

namespace pego {
namespace {

// A dashboard may read every room of a full line at once.
constexpr std::size_t most_surveys = 40;

}  // namespace

void SurveyIntake::take(const std::string& name, ParsedSurvey parsed) {
    if (parsed.refusal) {
        answer(name, parsed.origin, *parsed.refusal);
        return;
    }
    if (parsed.request.kind == SurveyRequest::Kind::cancel) {
        cancel([&](const Entry& each) { return each.origin.id == parsed.request.cancelled_id; },
               {Failure::aborted, "It was cancelled."});
        answer(name, parsed.origin, {});
        return;
    }
    try {
        entries_.push_back({name, parsed.origin, job_for(std::move(parsed.request))});
    } catch (const RequestRefused& refused) {
        answer(name, parsed.origin, RequestOutcome::of(refused));
        return;
    }
    tell_progress(entries_.back(), {{"waits_for", entries_.size() - 1}});
    if (entries_.size() == 1) {
        start_(entries_.front().job);
    }
}

std::size_t SurveyIntake::bus_named(const std::string& name) const {
    const std::vector<BusSettings>& buses = context_->settings.buses;
    for (std::size_t index = 0; index < buses.size(); ++index) {
        if (name == buses[index].line.port || name == std::to_string(index + 1) ||
            (name.empty() && buses.size() == 1)) {
            return index;
        }
    }
    throw RequestRefused{Failure::invalid_value,
                         fmt::format("Say in bus which line is meant: from 1 to {}.", buses.size()), "bus"};
}

SurveyJob SurveyIntake::job_for(SurveyRequest request) const {
    if (is_stopping_) {
        throw RequestRefused{Failure::unavailable, Engine::stopping_objection().message};
    }
    if (entries_.size() >= most_surveys) {
        throw RequestRefused{Failure::queue_full, "Too many scans, reads and dumps are waiting. Send it again later."};
    }
    SurveyJob job{std::move(request)};
    if (job.request.device.empty()) {
        job.bus_index = bus_named(job.request.bus);
    } else {
        const auto named =
            std::ranges::find_if(*rooms_, [&](const Room& room) { return room.settings().name == job.request.device; });
        if (named == rooms_->end()) {
            throw RequestRefused{Failure::unknown_device, CommandIntake::unknown_device().message, "device"};
        }
        job.bus_index = named->bus();
        job.request.address = named->settings().address;
    }
    job.bus.line = context_->settings.buses.at(job.bus_index).line;
    for (const Room& room : *rooms_) {
        if (room.bus() == job.bus_index) {
            job.bus.devices.push_back(room.settings());
        }
    }
    return job;
}

void SurveyIntake::cancel(const std::function<bool(const Entry&)>& is_meant, const Objection& objection) {
    for (Entry& entry : entries_) {
        if (is_meant(entry) && !std::exchange(entry.is_answered, true)) {
            *entry.job.is_cancelled = true;
            answer(entry.name, entry.origin, {objection});
        }
    }
    // The first keeps its place until its thread has left the line.
    if (!entries_.empty()) {
        const auto is_answered = [](const Entry& each) { return each.is_answered; };
        entries_.erase(std::remove_if(std::next(entries_.begin()), entries_.end(), is_answered), entries_.end());
    }
}

void SurveyIntake::refuse_all_from_now_on() {
    is_stopping_ = true;
    cancel([](const Entry&) { return true; }, Engine::stopping_objection());
}

void SurveyIntake::progressed(const Json& figures) const {
    if (!entries_.front().is_answered) {
        tell_progress(entries_.front(), figures);
    }
}

void SurveyIntake::finished(const RequestOutcome& outcome) {
    if (!std::exchange(entries_.front().is_answered, true)) {
        answer(entries_.front().name, entries_.front().origin, outcome);
    }
    entries_.pop_front();
    if (!entries_.empty()) {
        start_(entries_.front().job);
    }
}

void SurveyIntake::tell_progress(const Entry& entry, Json figures) const {
    if (!entry.origin.id.empty()) {
        figures["id"] = Json::parse(entry.origin.id, nullptr, false);
    }
    context_->broker.add_result({context_->topics.progress(entry.name), dump(figures)});
}

void SurveyIntake::answer(const std::string& name, const Origin& origin, const RequestOutcome& outcome) const {
    publish_answer(context_->broker, context_->topics, context_->topics.response(name),
                   response_payload(outcome, origin), origin);
}

}  // namespace pego
