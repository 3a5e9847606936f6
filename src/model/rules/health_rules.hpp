#pragma once

#include "model/room/alarm.hpp"
#include "model/rules/scene.hpp"

// The rule of each health warning. docs/health.md gives them in words, with their reasons.
namespace pego {

// A warning is raised on evidence of the fault and ends on evidence against it. With neither it stays as it is.
struct Verdict {
    std::optional<bool> is_faulty;
    Crossing seen;
};

// Counts the time between two samples that both show a fault.
class EvidenceClock {
public:
    // `shows_fault` is nothing for a sample that says nothing. Returns true once it has been seen for `needed`.
    std::optional<bool> weigh(Evidence& evidence, std::optional<bool> shows_fault, Step step, Duration needed);

private:
    bool showed_fault_ = false;
};

// Judges the health warnings of one room. It holds what need not outlive a restart; the rest is in the HealthMemory.
class HealthRules {
public:
    Verdict judge(HealthWarning warning, const Scene& scene, HealthMemory& memory, bool stands);

private:
    struct Defrost {
        std::optional<bool> was_running;
        std::optional<Duration> length;  // only of one that has been watched from its start
        std::optional<double> warmest;
    };
    struct Probe {
        EvidenceClock clock;
        bool saw_defrost_begin = false;
    };

    Verdict setpoint_not_reached(const Scene& scene, Evidence& evidence);
    Verdict compressor_not_starting(const Scene& scene, Evidence& evidence);
    Verdict short_cycling(const Scene& scene, CompressorStarts& starts, bool stands);
    Verdict defrost_overdue(const Scene& scene, Evidence& evidence);
    Verdict defrost_timing_out(const Scene& scene, HealthMemory& memory);
    Verdict reading_stuck(const Scene& scene, HealthMemory& memory);
    Verdict humidity_not_reached(const Scene& scene, Evidence& evidence);

    static Verdict follow_defrost(const Scene& scene, const ControlPoints::Evaporator& evaporator, Defrost& defrost);

    std::map<HealthWarning, EvidenceClock> clocks_;
    std::map<const Point*, Probe> probes_;
    std::array<Defrost, 2> defrosts_;
    bool is_stop_explained_ = true;
    std::optional<double> differential_;
    std::optional<double> defrost_interval_;
};

// A warning's evidence stands still while it is off, and would raise it at once when it is switched on again.
void forget_all_but(const std::vector<HealthWarning>& wanted, HealthMemory& memory);

}  // namespace pego
