#include "model/rules/room_rules.hpp"

#include "model/rules/activity_hours.hpp"

namespace pego {
namespace {

// A crash loses at most this much of the health clocks. Saving them with every reading would wear an SD card.
constexpr Duration checkpoint_interval = 10min;
constexpr Duration checkpoint_interval_while_counting = 10s;
constexpr Duration time_to_set_the_clock = 30min;
constexpr auto longest_gap = 365 * 24h;

class SilentSample : public Sample {
public:
    Value value(const Point& /*point*/) const override { return nullptr; }
    std::string_view unit(const Point& /*measurement*/) const override { return {}; }
    bool is_fresh(const Point& /*measurement*/) const override { return false; }
};

std::optional<Duration> longest_defrost(const Scene& scene) {
    std::optional<Duration> longest;
    for (const ControlPoints::Evaporator& evaporator : scene.evaporators()) {
        longest = std::max(longest, scene.minutes(evaporator.defrost_max_duration));
    }
    return longest;
}

}  // namespace

void RoomRules::use_profile(const Profile& profile, bool is_remembered, const Now& now) {
    if (std::exchange(profile_, &profile) != &profile) {
        points_ = ControlPoints{profile};
        health_ = {};
        interrupt();
    }
    std::vector<HealthWarning> wanted;
    for (const Point& alarm : health_alarms(state_->device(), profile)) {
        wanted.push_back(health_warning_named(alarm.key).value());
    }
    // The rules forget their last sample when the wanted warnings change: one that was off has not seen the time since.
    if (std::exchange(warnings_, wanted) != wanted) {
        health_ = {};
    }
    forget_all_but(wanted, state_->edit().rules.health);
    if (!is_remembered) {
        for (const Point& alarm : site_alarms(state_->device(), profile)) {
            state_->edit().unjudged.insert(alarm.key);
        }
    }
    limits_.use_profile(profile, is_remembered, now);
}

Step RoomRules::step_to(const Now& now) {
    const WallTime wall = state_->calendar().date(now.instant);
    const auto stored = std::exchange(state_->edit_quietly().rules.sampled_at, wall);
    const auto last = std::exchange(sampled_at_, std::max(now.instant, sampled_at_.value_or(now.instant)));
    if (!last) {
        has_hour_ended_ = true;
        restart_ = stored ? std::optional{Restart{now.instant, *stored}} : std::nullopt;
    }
    const Duration downtime = take_downtime(now.instant);
    const Duration length = now.instant - last.value_or(now.instant) + downtime;
    return {std::clamp<Duration>(length, 0s, longest_gap), std::exchange(is_interrupted_, false) || downtime > 0s};
}

// Only the wall clock spans a restart. After a power cut it is behind until it is set, and the rest is counted then.
Duration RoomRules::take_downtime(Instant now) {
    if (!restart_ || now - restart_->at > time_to_set_the_clock) {
        return 0s;
    }
    const WallTime restarted = state_->calendar().date(restart_->at);
    const auto uncounted = std::min<std::chrono::milliseconds>(restarted - restart_->counted_until, longest_gap);
    if (uncounted < (now == restart_->at ? 0s : 1min)) {
        return 0s;
    }
    restart_->counted_until = restarted;
    return uncounted;
}

void RoomRules::observe(const Sample& sample, const Now& now) {
    const Scene scene{sample, points_, step_to(now), activities_};
    activities_ = scene.now;
    RuleMemory& memory = state_->edit_quietly().rules;
    const DefrostExcuse defrost{memory.defrost, scene.step, scene.is_on(Activity::defrost), longest_defrost(scene)};
    limits_.observe(sample, scene.step, defrost, now);
    for (const HealthWarning warning : warnings_) {
        const Point& alarm = alarm_of(warning);
        const Verdict verdict = health_.judge(warning, scene, memory.health, alarms_->standing(alarm.key) != nullptr);
        if (verdict.is_faulty) {
            alarms_->compare(alarm, *verdict.is_faulty, now, verdict.seen);
        }
    }
    has_hour_ended_ = add_to_hours(memory.hours, scene) || has_hour_ended_;
    // The limits' excuse and the defrost's clock both start from a defrost, so a crash must not forget one.
    const bool has_defrost_changed = scene.before[Activity::defrost] != scene.now[Activity::defrost];
    if (has_defrost_changed || now.instant - checkpoint_at_ >=
                                   (limits_.is_counting() ? checkpoint_interval_while_counting : checkpoint_interval)) {
        checkpoint(now.instant);
        state_->save_by(has_defrost_changed ? now.instant + 1min : never);
    }
}

void RoomRules::observe_silence(const Now& now) {
    if (profile_ && now.instant - sampled_at_.value_or(Instant{}) >= 1min) {
        interrupt();
        observe(SilentSample{}, now);
        interrupt();
    }
}

void RoomRules::checkpoint(Instant now) {
    checkpoint_at_ = now;
    state_->edit();
}

std::vector<Point> RoomRules::alarms_known_to_be_off() const {
    std::vector<Point> off = profile_ ? site_alarms(state_->device(), *profile_) : std::vector<Point>{};
    std::erase_if(off, [this](const Point& alarm) {
        return state_->memory().unjudged.contains(alarm.key) || alarms_->standing(alarm.key);
    });
    return off;
}

}  // namespace pego
