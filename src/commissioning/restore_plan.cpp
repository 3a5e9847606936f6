#include "commissioning/restore_plan.hpp"

#include "engine/commands/write_plan.hpp"
#include "profile/encode.hpp"

namespace pego {
namespace {

// Whether the device has this value already, and will keep its meaning.
bool is_in_place(const Assignment& assignment, const Backup& backup, const Profile& profile, const Decoder& device) {
    const Point& point = *profile.point(assignment.point);
    const auto selector = std::ranges::find(backup.values, point.selected_by, &Assignment::point);
    if (selector != backup.values.end() && !is_in_place(*selector, backup, profile, device)) {
        return false;
    }
    const Scale* scale = device.scale(point);
    if (!scale) {
        return false;
    }
    // A choice may have two counts with one meaning.
    return parse_count(point, *scale, assignment.value) == device.count(point) ||
           device.value(point) == Value{assignment.value};
}

}  // namespace

RestorePlan plan_restore(const Backup& backup, const Profile& profile, const Registers& registers,
                         const WritePolicy& policy, const Now& now) {
    RestorePlan plan;
    const Decoder device{profile, registers};
    std::vector<Assignment> wanted;
    for (const Assignment& assignment : backup.values) {
        const Point* point = profile.point(assignment.point);
        if (!point || !registers.get(point->address)) {
            plan.skipped.push_back(assignment.point);
        } else if (!is_in_place(assignment, backup, profile, device)) {
            wanted.push_back(assignment);
        }
    }

    std::vector<Change> changes = resolve_changes(wanted, profile, policy, registers, now);
    if (!any_objection(changes)) {
        plan_changes(changes, profile, registers);
    }
    Registers outcome = registers;
    for (const Change& change : changes) {
        apply(outcome, *change.point, change.count);
    }
    const Decoder restored{profile, outcome};
    for (const Change& change : changes) {
        if (change.objection) {
            plan.objections.push_back(change.objection->message);
        } else if (const Scale* scale = restored.scale(*change.point)) {
            plan.differences.push_back(
                {change.point, device.value(*change.point), restored.value(*change.point), scale->unit});
        }
    }
    return plan;
}

}  // namespace pego
