#include "engine/command_job.hpp"

#include <fmt/format.h>

#include "engine/clock_writes.hpp"
#include "profile/encode.hpp"

namespace pego {
namespace {

constexpr Duration longest_wait = 10s;

Objection because_of_another() {
    return {Failure::aborted, "Not written, because another point of the same command failed."};
}

}  // namespace

CommandJob::CommandJob(Device& device, Holds& holds, Command command, const Now& now)
    : device_{&device},
      holds_{&holds},
      profile_{&device.poller()->profile()},
      origin_{std::move(command.origin)},
      changes_{resolve_changes(command.assignments, *profile_, device.settings().allow_writes,
                               device.poller()->registers(), now)},
      deadline_{command.received + longest_wait} {
    if (any_objection(changes_)) {
        dismiss(because_of_another(), now);
    }
    to_read_ = registers_to_check(changes_, *profile_);
}

std::optional<Want> CommandJob::next(const Now& now) {
    review(now);
    while (!is_finished()) {
        Poller& poller = *device_->poller();
        if (!to_write_.empty()) {
            return Want{device_, Errand::command, now.instant, to_write_.front()};
        }
        if (const std::vector<Span> reads = poller.plan(to_read_); !reads.empty()) {
            const Instant due = std::max(now.instant, device_->guard().clear_at(reads.front().count));
            return Want{device_, Errand::command, due, ReadRegisters{reads.front()}};
        }
        to_read_ = {};
        advance(poller, now);
    }
    return std::nullopt;
}

// Called whenever the present stage has no reads or writes left.
void CommandJob::advance(Poller& poller, const Now& now) {
    switch (stage_) {
        case Stage::checking:
            plan_changes(changes_, *profile_, poller.registers());
            stage_ = Stage::choosing;
            if (any_objection(changes_)) {
                dismiss(because_of_another(), now);
            }
            break;
        case Stage::choosing: begin_change(poller, now); break;
        case Stage::setting_minute:
            to_write_ = date_and_hour_writes(*changes_.front().point, poller.registers(), clock_target_);
            stage_ = to_write_.empty() ? Stage::reading_back : Stage::writing;
            break;
        case Stage::writing:
        case Stage::reading_back:
            finish_change(poller, now);
            // A device may adjust one register to another, and a status bit moves outputs.
            poller.read_soon(Pace::control, now.instant);
            break;
    }
}

void CommandJob::begin_change(const Poller& poller, const Now& now) {
    const Change& change = changes_.front();
    const Point& point = *change.point;
    const Decoder device{*profile_, poller.registers()};
    const bool is_clock = point.type == PointType::datetime;
    if (is_clock) {
        // Parsed again, because "now" has moved on.
        clock_target_ = parse_clock(change.assignment.value, now).value_or(clock_target_);
    }
    // EEPROM wears, so a value that is already there is not written again.
    if (is_clock ? device.date_time(point) == clock_target_
                 : point.role != Role::status && device.count(point) == change.count) {
        succeed(device.value(point), now);
        return;
    }
    stage_ = is_clock ? Stage::setting_minute : Stage::writing;
    to_write_ = {is_clock ? field_write(point, DateField::minute, clock_target_)
                          : WriteRegister{point.address, word_for(point, change.count)}};
    if (point.is_setting()) {
        Registers intended = poller.registers();
        apply(intended, point, change.count);
        device_->report(now, Writing{origin_, &point, device.value(point), Decoder{*profile_, intended}.value(point)});
    }
}

void CommandJob::finish_change(const Poller& poller, const Now& now) {
    const Point& point = *changes_.front().point;
    const Decoder device{*profile_, poller.registers()};
    if (!point.resets.empty() && as_number(device.value(point.resets)) != 0.0) {
        fail_current({Failure::unconfirmed, fmt::format("The device took the write, but {} still reads {}.",
                                                        point.resets, to_text(device.value(point.resets)))},
                     now);
    } else {
        // An action's bit reads back 0.
        succeed(point.type == PointType::action ? Value{true} : device.value(point), now);
    }
}

void CommandJob::complete(const Want& want, const Reply& reply, bool answered, Instant sent, const Now& now) {
    started_ = true;
    if (const auto* read = std::get_if<ReadRegisters>(&want.operation)) {
        if (answered && std::holds_alternative<Words>(reply)) {
            to_read_.remove(read->span);
        }
    } else {
        take_write(reply, sent, now);
    }
}

void CommandJob::take_write(const Reply& reply, Instant sent, const Now& now) {
    const Change& change = changes_.front();
    const Point& point = *change.point;
    const bool confirmed = std::holds_alternative<WriteConfirmed>(reply);
    if (point.held) {
        holds_->commanded(*device_, point, change.count, change.assignment.duration, reply, sent, now);
    }
    if (!confirmed) {
        if (Poller* poller = device_->poller()) {
            poller->read_soon(point.span(), now.instant);
        }
        const auto* refusal = std::get_if<Refusal>(&reply);
        fail_current(refusal ? Objection{Failure::rejected,
                                         fmt::format("The device refused the write with {}.", describe(*refusal))}
                             : Objection{Failure::unconfirmed,
                                         "The device did not confirm the write. It may have "
                                         "taken effect, and is not repeated: check the value."},
                     now);
        return;
    }
    deadline_ = now.instant + longest_wait;
    partly_written_ = true;
    to_write_.pop_front();
    if (to_write_.empty()) {
        const Point* witness = profile_->point(point.resets);
        to_read_.add((witness ? *witness : point).span());
        stage_ = stage_ == Stage::writing ? Stage::reading_back : stage_;
    }
}

void CommandJob::review(const Now& now) {
    const std::string unreachable = device_->unreachable_because();
    if (!unreachable.empty() || &device_->poller()->profile() != profile_) {
        fail({Failure::offline, unreachable}, now);
    } else if (now.instant >= deadline_) {
        fail({Failure::expired, "The command could not be carried out within 10 s, and never will be. Send it again."},
             now);
    }
}

void CommandJob::succeed(Value value, const Now& now) {
    device_->report(now, CommandResult{origin_, changes_.front().name(), std::move(value), std::nullopt});
    changes_.erase(changes_.begin());
    partly_written_ = false;
    stage_ = Stage::choosing;
}

void CommandJob::fail_current(Objection objection, const Now& now) {
    changes_.front().objection = std::move(objection);
    stage_ = Stage::choosing;
    fail(because_of_another(), now);
}

void CommandJob::fail(const Objection& objection, const Now& now) {
    // A confirmed write is a success even if what it reads back cannot be learnt.
    if (stage_ == Stage::reading_back && !is_finished()) {
        if (changes_.front().point->resets.empty()) {
            succeed(nullptr, now);
        } else {
            changes_.front().objection = {Failure::unconfirmed,
                                          "The device took the write, but its effect could not be read."};
        }
    } else if (partly_written_ && !is_finished() && !changes_.front().objection) {
        changes_.front().objection = {Failure::unconfirmed, "Only a part of it could be written. Send it again."};
    }
    for (const Change& change : changes_) {
        holds_->notice_release(*device_, change.assignment, now);
    }
    dismiss(objection, now);
}

void CommandJob::dismiss(const Objection& objection, const Now& now) {
    for (const Change& change : changes_) {
        device_->report(now, CommandResult{origin_, change.name(), nullptr, change.objection.value_or(objection)});
    }
    changes_.clear();
}

bool CommandJob::is_superseded_by(const CommandJob& newer) const {
    return !started_ && device_ == newer.device_ && std::ranges::all_of(changes_, [&](const Change& change) {
        return std::ranges::find(newer.changes_, change.point, &Change::point) != newer.changes_.end();
    });
}

}  // namespace pego
