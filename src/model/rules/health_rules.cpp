#include "model/rules/health_rules.hpp"

#include <cmath>

#include "base/text.hpp"

namespace pego {
namespace {

constexpr Duration time_to_reach_setpoint = 24h;
constexpr Duration time_to_start_compressor = 30min;
constexpr Duration time_to_reach_humidity = 12h;
constexpr Duration stuck_after = 24h;
constexpr Duration stuck_after_with_defrost = 6h;

constexpr Duration cycling_window = 6h;
constexpr double fewest_short_cycles = 12;
constexpr double times_the_usual = 3;
constexpr Duration time_to_learn_the_usual = 24h;
constexpr Duration usual_fades_after = 8 * 24h;
// Five starts an hour harm no compressor, so a room may get used to fewer than this, within about a day.
constexpr std::size_t most_harmless_starts = 30;
constexpr Duration usual_fades_after_in_warning = 30h;
constexpr std::size_t most_starts_kept = 360;

constexpr int timeouts_in_a_row = 3;
// The last reading before a defrost ends by temperature may still be this far below its end temperature.
constexpr double nearly_defrosted = 2;
constexpr double steam_set_by_modbus = 8;

double to_tenths(double number) {
    return std::round(number * 10) / 10;
}

// Where the thermostat must have switched on. The night's offset is allowed for whenever it may be in force.
std::optional<double> edge_of_band(const Scene& scene, bool heats) {
    const auto setpoint = scene.sample.number(scene.points.setpoint);
    const auto differential = scene.sample.number(scene.points.differential);
    if (!setpoint || !differential) {
        return std::nullopt;
    }
    const double offset = scene.has_any(scene.points.night_signs)
                              ? scene.sample.number(scene.points.night_setpoint_offset).value_or(0)
                              : 0;
    return to_tenths(*setpoint +
                     (heats ? std::min(offset, 0.0) - *differential : std::max(offset, 0.0) + *differential));
}

// Whether a known setting differs from the last that was known.
bool has_changed(std::optional<double>& last, std::optional<double> present) {
    return present && std::exchange(last, present).value_or(*present) != *present;
}

std::optional<bool> fault_if(bool is_evidence) {
    return is_evidence ? std::optional{true} : std::nullopt;
}

// A short stand-by keeps the evidence of a fault. After an hour without evidence, a room in stand-by is out of use.
bool has_gone_out_of_use(const Scene& scene, const Evidence& evidence) {
    return scene.is_on(Activity::standby) && (evidence.seen == 0s || evidence.unseen >= 1h);
}

void age_starts(CompressorStarts& starts, const Scene& scene, bool stands) {
    for (Duration& age : starts.ages) {
        age += scene.step.length;
    }
    const std::size_t expired = std::erase_if(starts.ages, [](Duration age) { return age > cycling_window; });
    const bool is_watched = scene.before[Activity::compressor].has_value();
    starts.watched = std::clamp<Duration>(starts.watched + (is_watched ? scene.step.length : -scene.step.length), 0s,
                                          cycling_window);
    // A lasting fault must not become the usual.
    if (!stands || starts.ages.size() < most_harmless_starts) {
        starts.usual_count += static_cast<double>(expired);
        starts.usual_time += is_watched && scene.is_off(Activity::standby) ? scene.step.length : 0s;
    }
    if (starts.usual_time > (stands ? usual_fades_after_in_warning : usual_fades_after)) {
        starts.usual_count *= 7.0 / 8;
        starts.usual_time = cycling_window + (starts.usual_time - cycling_window) / 8 * 7;
    }
}

}  // namespace

std::optional<bool> EvidenceClock::weigh(Evidence& evidence, std::optional<bool> shows_fault, Step step,
                                         Duration needed) {
    const bool was_seen = std::exchange(showed_fault_, shows_fault == true) && !step.is_gap;
    if (shows_fault == false) {
        evidence = {};
        return false;
    }
    if (was_seen && showed_fault_) {
        evidence = {.seen = evidence.seen + step.length};
    } else if (evidence.unseen += step.length; evidence.unseen > std::max<Duration>(needed, 1h)) {
        evidence = {};
    }
    return fault_if(showed_fault_ && evidence.seen >= needed);
}

Verdict HealthRules::judge(HealthWarning warning, const Scene& scene, HealthMemory& memory, bool stands) {
    switch (warning) {
        case HealthWarning::setpoint_not_reached: return setpoint_not_reached(scene, memory.evidence[warning]);
        case HealthWarning::compressor_not_starting: return compressor_not_starting(scene, memory.evidence[warning]);
        case HealthWarning::short_cycling: return short_cycling(scene, memory.starts, stands);
        case HealthWarning::defrost_overdue: return defrost_overdue(scene, memory.evidence[warning]);
        case HealthWarning::defrost_timing_out: return defrost_timing_out(scene, memory);
        case HealthWarning::reading_stuck: return reading_stuck(scene, memory);
        case HealthWarning::humidity_not_reached: return humidity_not_reached(scene, memory.evidence[warning]);
    }
    return {};
}

Verdict HealthRules::setpoint_not_reached(const Scene& scene, Evidence& evidence) {
    const auto heats = scene.heats();
    const auto edge = heats ? edge_of_band(scene, *heats) : std::nullopt;
    const auto room = scene.sample.number(scene.points.room_temperature);
    const bool is_reached = room && edge && (*heats ? *room >= *edge : *room <= *edge);
    const auto shows_fault =
        is_reached || has_gone_out_of_use(scene, evidence) ? false : fault_if(room && edge && scene.is_undisturbed());
    return {
        clocks_[HealthWarning::setpoint_not_reached].weigh(evidence, shows_fault, scene.step, time_to_reach_setpoint),
        {room, edge, "°C"}};
}

Verdict HealthRules::compressor_not_starting(const Scene& scene, Evidence& evidence) {
    const auto heats = scene.heats();
    const auto edge = heats == false ? edge_of_band(scene, false) : std::nullopt;
    const auto room = scene.sample.number(scene.points.room_temperature);
    const bool is_in_order = scene.is_on(Activity::compressor) || scene.is_on(Activity::standby) || heats == true ||
                             (room && edge && *room <= *edge);
    const bool is_due = room && edge && scene.is_undisturbed() && scene.is_off(Activity::defrost);
    const auto shows_fault = is_in_order ? false : fault_if(is_due && scene.is_off(Activity::compressor));
    const Duration needed =
        time_to_start_compressor + scene.minutes(scene.points.compressor_restart_delay).value_or(0s);
    return {clocks_[HealthWarning::compressor_not_starting].weigh(evidence, shows_fault, scene.step, needed),
            {room, edge, "°C"}};
}

Verdict HealthRules::short_cycling(const Scene& scene, CompressorStarts& starts, bool stands) {
    if (has_changed(differential_, scene.sample.number(scene.points.differential))) {
        starts = {};
    }
    age_starts(starts, scene, stands);
    if (scene.has_begun(Activity::compressor) && !is_stop_explained_ && starts.ages.size() < most_starts_kept) {
        starts.ages.emplace_back();
    }
    is_stop_explained_ = !scene.is_on(Activity::compressor) &&
                         (is_stop_explained_ || !scene.is_undisturbed() || scene.is_on(Activity::defrost));

    // A start counts towards the usual only once it has left the window.
    const bool knows_the_usual = starts.usual_time >= time_to_learn_the_usual;
    const double usual = knows_the_usual ? starts.usual_count * to_seconds(cycling_window) /
                                               to_seconds(starts.usual_time - cycling_window)
                                         : 0;
    const double too_many = std::max(fewest_short_cycles, times_the_usual * usual);
    const auto count = static_cast<double>(starts.ages.size());
    const bool has_calmed = count < too_many * 2 / 3 && starts.watched >= cycling_window / 2;
    return {has_calmed ? false : fault_if(knows_the_usual && count >= too_many), {count, std::round(usual), ""}};
}

Verdict HealthRules::defrost_overdue(const Scene& scene, Evidence& evidence) {
    const auto hours = scene.sample.number(scene.points.defrost_interval);
    if (has_changed(defrost_interval_, hours)) {
        evidence = {};
    }
    // A controller skips the defrost of an evaporator that is already as warm as a defrost would leave it.
    const bool is_free_of_ice = std::ranges::any_of(scene.evaporators(), [&](const ControlPoints::Evaporator& each) {
        const auto end = scene.sample.number(each.defrost_end_temperature);
        return end && scene.sample.number(each.temperature) >= end;
    });
    const bool is_in_order = scene.is_on(Activity::defrost) || scene.is_on(Activity::standby) || hours == 0 ||
                             scene.heats() == true || scene.has_any(scene.points.defrost_overrides) || is_free_of_ice;
    const auto shows_fault =
        is_in_order ? false : fault_if(hours && scene.is_off(Activity::defrost) && scene.is_off(Activity::standby));
    const Duration needed = 2 * from_seconds(hours.value_or(24) * 3600);
    const auto is_faulty = clocks_[HealthWarning::defrost_overdue].weigh(evidence, shows_fault, scene.step, needed);
    return {is_faulty, {std::floor(to_seconds(evidence.seen) / 3600), hours, "h"}};
}

// True for a defrost that has just run out of time, and false for an evaporator that is known to get warm.
Verdict HealthRules::follow_defrost(const Scene& scene, const ControlPoints::Evaporator& evaporator, Defrost& defrost) {
    const Value relay = scene.sample.value(*evaporator.defrost_relay);
    const auto temperature = scene.sample.number(evaporator.temperature);
    const auto end = scene.sample.number(evaporator.defrost_end_temperature);
    const auto longest = scene.minutes(evaporator.defrost_max_duration);
    if (scene.step.is_gap || !is_known(relay) || !temperature || !end || !longest) {
        defrost = {};
        return {scene.sample.is_true(evaporator.probe_excluded) ? std::optional{false} : std::nullopt};
    }
    const bool is_running = relay == Value{true};
    if (defrost.length) {
        *defrost.length += scene.step.length;
        defrost.warmest = std::max(defrost.warmest, temperature);
    } else if (is_running && defrost.was_running == false) {
        defrost = {.length = 0s, .warmest = temperature};
    }
    defrost.was_running = is_running;
    const auto length = is_running ? std::nullopt : std::exchange(defrost.length, std::nullopt);
    const bool ran_out = length && *length >= *longest - std::min<Duration>(*longest / 10, 1min);
    if (*temperature >= *end || (length && *defrost.warmest >= *end - (ran_out ? 0 : nearly_defrosted))) {
        return {false};
    }
    return {fault_if(ran_out), {defrost.warmest, end, "°C"}};
}

// A defrost that was stopped by hand, or not seen whole, counts neither way.
Verdict HealthRules::defrost_timing_out(const Scene& scene, HealthMemory& memory) {
    Verdict verdict;
    const auto evaporators = scene.evaporators();
    for (std::size_t index = 0; index < memory.defrost_timeouts.size(); ++index) {
        int& timeouts = memory.defrost_timeouts.at(index);
        if (index >= evaporators.size()) {
            timeouts = 0;
        } else if (Verdict last = follow_defrost(scene, evaporators[index], defrosts_.at(index)); last.is_faulty) {
            timeouts = *last.is_faulty ? std::min(timeouts + 1, timeouts_in_a_row) : 0;
            if (timeouts == timeouts_in_a_row || (timeouts == 0 && !verdict.is_faulty)) {
                verdict = std::move(last);
            }
        }
    }
    const bool has_a_failing_one = std::ranges::count(memory.defrost_timeouts, timeouts_in_a_row) > 0;
    return verdict.is_faulty == false && has_a_failing_one ? Verdict{} : verdict;
}

Verdict HealthRules::reading_stuck(const Scene& scene, HealthMemory& memory) {
    Verdict verdict;
    bool has_a_stuck_one = false;
    for (const Point* point : scene.points.temperatures) {
        Probe& probe = probes_[point];
        const auto value = scene.sample.number(point);
        const bool is_temperature = value && scene.sample.unit(*point) == "°C";
        if (!is_temperature && !memory.unchanged.contains(point->key)) {
            continue;
        }
        UnchangedReading& last =
            memory.unchanged.try_emplace(point->key, UnchangedReading{value.value_or(0)}).first->second;
        if (value && *value != last.value) {
            last = {*value};
            probe = {};
            verdict.is_faulty = verdict.is_faulty.value_or(false);
        }
        // A whole defrost is one that was seen to begin and to end, with this reading throughout.
        const bool is_watched = is_temperature && scene.before[Activity::defrost].has_value();
        last.had_defrost =
            last.had_defrost || (is_watched && probe.saw_defrost_begin && scene.is_off(Activity::defrost));
        probe.saw_defrost_begin = is_watched && scene.is_on(Activity::defrost) &&
                                  (probe.saw_defrost_begin || scene.has_begun(Activity::defrost));
        const Duration needed = last.had_defrost ? stuck_after_with_defrost : stuck_after;
        if (probe.clock.weigh(last.evidence, fault_if(is_temperature && scene.is_off(Activity::standby)), scene.step,
                              needed)) {
            verdict = {true, {value, std::nullopt, "°C"}};
        }
        has_a_stuck_one = has_a_stuck_one || last.evidence.seen >= needed;
    }
    return verdict.is_faulty == false && has_a_stuck_one ? Verdict{} : verdict;
}

Verdict HealthRules::humidity_not_reached(const Scene& scene, Evidence& evidence) {
    const auto setpoint = scene.sample.number(scene.points.humidity_setpoint);
    const auto band = scene.sample.number(scene.points.proportional_band);
    const auto edge = setpoint && band ? std::optional{*setpoint - *band} : std::nullopt;
    const auto humidity = scene.sample.number(scene.points.room_humidity);
    const bool is_in_order = (humidity && edge && *humidity >= *edge) || has_gone_out_of_use(scene, evidence) ||
                             scene.sample.number(scene.points.operating_mode) == steam_set_by_modbus;
    const auto shows_fault = is_in_order ? false : fault_if(humidity && edge && scene.is_undisturbed());
    return {
        clocks_[HealthWarning::humidity_not_reached].weigh(evidence, shows_fault, scene.step, time_to_reach_humidity),
        {humidity, edge, "%"}};
}

void forget_all_but(const std::vector<HealthWarning>& wanted, HealthMemory& memory) {
    std::erase_if(memory.evidence, [&](const auto& each) { return !contains(wanted, each.first); });
    if (!contains(wanted, HealthWarning::short_cycling)) {
        memory.starts = {};
    }
    if (!contains(wanted, HealthWarning::defrost_timing_out)) {
        memory.defrost_timeouts = {};
    }
    if (!contains(wanted, HealthWarning::reading_stuck)) {
        memory.unchanged.clear();
    }
}

}  // namespace pego
