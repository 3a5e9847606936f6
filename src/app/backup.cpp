#include "commissioning/backup.hpp"

#include <fmt/format.h>

#include <iostream>

#include "app/subcommands.hpp"
#include "cli/output_file.hpp"
#include "commissioning/direct_session.hpp"
#include "support/text.hpp"

namespace pego {

ExitCode run(const BackupOptions& options) {
    require_new_file(options.output);
    const Target target{options.target};
    const auto session = target.connect("mosquitto_sub -C 1 -t '{topic}/parameters'");
    write_output(options.output, [&](std::ostream& out) {
        out << backup_text(session->identified(), session->registers(), session->device().address, read_clocks().wall);
    });

    std::vector<std::string> missing;
    for (const Point& point : session->profile().points) {
        const Decoder device = session->decoder();
        if (is_backed_up(point) && device.scale(point) && !is_known(device.value(point))) {
            missing.push_back(point.key);
        }
    }
    if (!missing.empty()) {
        std::cerr << fmt::format("Not in the backup, because the device gave no value: {}.\n", join(missing));
    }
    return exit_ok;
}

}  // namespace pego
