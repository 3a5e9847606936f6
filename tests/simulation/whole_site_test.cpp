#include <iostream>

#include <fmt/format.h>

#include "base/environment.hpp"
#include "site_checks.hpp"
#include "site_faults.hpp"
#include "surfaces.hpp"

namespace pego::test {
namespace {

// A site lives through one fault after another while its rooms warm, cool and ring.
class WholeSiteRun {
public:
    explicit WholeSiteRun(unsigned seed) : dice_{seed}, world_{seed} {}

    const TrueSite& play(int faults) {
        live_for(30s);
        for (int each = 0; each < faults && world_.violations.empty(); ++each) {
            const SiteFault& fault = dice_.pick(site_faults());
            world_.story.push_back(
                fmt::format("{} at {}", fault.name, (world_.site.now.instant - noon().instant) / 1s));
            fault.play(world_, dice_, [this](Duration time) { live_for(time); });
            live_for(15s + dice_.up_to(2min));
            if (each == faults - 1 || dice_.one_in(3)) {
                calm_down();
            }
        }
        world_.site.stop();
        // The interval under way is lost, and a slow start may have kept the one before it from the disk.
        for (const Instant killed : world_.site.kills) {
            world_.record_at_risk.emplace_back(killed - 2min, killed);
        }
        check_record(world_);
        return world_;
    }

    const TrappedCheck& trapped() const { return trapped_; }

private:
    void live_for(Duration time, bool is_changing = true) {
        for (const Instant end = world_.site.now.instant + time; world_.site.now.instant < end;) {
            if (is_changing && dice_.one_in(15)) {
                change_the_plant();
            }
            const Instant before = world_.site.now.instant;
            world_.site.pass(std::min(dice_.up_to(4s), end - before));
            if (world_.site.is_running() && !world_.site.is_frozen) {
                world_.gateway_ran.emplace_back(before, world_.site.now.instant);
            }
            check_displays(world_, false);
            messages_.check(false);
            trapped_.check();
        }
    }

    void change_the_plant() {
        const int address = dice_.between(1, TrueSite::room_count);
        if (dice_.one_in(2)) {
            world_.put(address, TrueSite::temperature, dice_.between(-250, dice_.one_in(2) ? -110 : 100) / 10.0);
        } else {
            const std::string& key = dice_.pick(TrueSite::device_alarms);
            world_.put(address, key, 1 - world_.truths[address].now(key));
        }
    }

    void calm_down() {
        live_for(TrueSite::delay + 90s, false);
        check_displays(world_, true);
        messages_.check(true);
    }

    Dice dice_;
    TrueSite world_;
    MessageCheck messages_{world_};
    TrappedCheck trapped_{world_};
};

// scripts/simulate-sites sets these.
TEST(WholeSite, EverySurfaceSaysWhatIsTrueOrThatItDoesNotKnow) {
    const auto first = static_cast<unsigned>(parse_number(environment("SITE_FIRST_SEED")).value_or(1));
    const auto last = static_cast<unsigned>(parse_number(environment("SITE_LAST_SEED")).value_or(4));
    int calls_checked = 0;
    for (unsigned seed = first; seed <= last; ++seed) {
        WholeSiteRun run{seed};
        const TrueSite& world = run.play(8);
        EXPECT_TRUE(world.violations.empty()) << messages_of(world.site) << join(world.story) << "\n"
                                              << join(world.violations, "\n");
        std::cout << "Seed " << seed << ": " << world.checks
                  << " checks. Slowest call for a person trapped: " << format_duration(run.trapped().slowest())
                  << ".\n";
        calls_checked += run.trapped().calls_checked();
    }
    // On a single seed, nobody may have been trapped.
    EXPECT_TRUE(first == last || calls_checked > 0);
}

}  // namespace
}  // namespace pego::test
