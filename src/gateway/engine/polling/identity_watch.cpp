#include "gateway/engine/polling/identity_watch.hpp"

namespace pego {
namespace {

constexpr Duration quickest_swap = 10s;
// Routine checks take a two-hundredth of the line, in whole steps so that each device keeps its place.
constexpr int routine_rest_factor = 200;
constexpr Duration routine_step = 20s;

}  // namespace

IdentityWatch::IdentityWatch(const Identified& identified, Slot slot, Duration cost, Instant now)
    : identity_{identified.identity}, map_test_{identified.profile->map_test}, slot_{slot}, last_heard_{now} {
    plan_routine_check(cost, now);
}

void IdentityWatch::plan_routine_check(Duration cost, Instant now) {
    const Duration rest = cost * routine_rest_factor * static_cast<Duration::rep>(slot_.count);
    routine_interval_ = std::clamp<Duration>(rest - rest % routine_step, routine_step, 1h);
    routine_check_at_ = slot_.first_after(now + routine_interval_ / 4, routine_interval_);
}

void IdentityWatch::heard(Instant sent, Instant now) {
    was_out_of_sight_ = has_been_out_of_sight(sent);
    last_heard_ = now;
}

bool IdentityWatch::has_been_out_of_sight(Instant now) const {
    return identifies_itself() && (was_out_of_sight_ || now - last_heard_ > quickest_swap);
}

bool IdentityWatch::has_long_been_out_of_sight(Instant now) const {
    return identifies_itself() && now - last_heard_ > std::max(quickest_swap, routine_interval_ / 10);
}

bool IdentityWatch::confirm(const Reply& reply, Duration cost, Instant now) {
    const auto* identity = std::get_if<Identity>(&reply);
    if (identity || !identifies_itself()) {
        in_doubt_ = was_out_of_sight_ = false;
        map_in_doubt_ = map_test_.has_value();
        plan_routine_check(cost, now);
    }
    return !identity || *identity == identity_;
}

std::optional<Operation> IdentityWatch::map_question() const {
    return map_in_doubt_ ? std::optional<Operation>{ReadRegisters{{map_test_->address, 1}}} : std::nullopt;
}

bool IdentityWatch::confirm_map(const Reply& reply) {
    map_in_doubt_ = false;
    const auto* refusal = std::get_if<Refusal>(&reply);
    return map_test_->answers ? !refusal : refusal && refusal->code == illegal_address;
}

}  // namespace pego
