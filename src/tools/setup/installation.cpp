#include "tools/setup/installation.hpp"

#include <fmt/format.h>
#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <iostream>

#include "base/child_process.hpp"
#include "base/replace_file.hpp"
#include "base/stored_file.hpp"
#include "base/text.hpp"

namespace pego {
namespace {

ChildResult run_program(const std::filesystem::path& program, std::vector<std::string> arguments,
                        std::function<bool()> is_stopping) {
    arguments.insert(arguments.begin(), program.filename());
    std::vector<std::string> environment;
    for (char** each = environ; *each; std::advance(each, 1)) {
        environment.emplace_back(*each);
    }
    return run_child(
        {program, arguments, environment, std::filesystem::current_path(), "", 3min, std::move(is_stopping)});
}

bool has_succeeded(const ChildResult& result) {
    return result.end == ChildResult::End::exited && result.number == 0;
}

// Ctrl-C does not cut it short, since systemd would go on with the job.
ChildResult systemctl(std::vector<std::string> arguments) {
    return run_program("/bin/systemctl", std::move(arguments), [] { return false; });
}

void command_service(const std::string& verb) {
    if (const ChildResult result = systemctl({verb, "pego2mqtt.service"}); !has_succeeded(result)) {
        throw std::runtime_error{fmt::format(
            "systemctl {} pego2mqtt has failed: {}\n`sudo journalctl -u pego2mqtt` says why. Nothing was changed.",
            verb, trim(result.output))};
    }
}

void put_back(const std::filesystem::path& file, const std::optional<std::string>& before, bool was_a_link) {
    // The service moves the settings of an editable site, and leaves a link.
    if (!was_a_link && is_symlink(file)) {
        rename(canonical(file), file);
    }
    const std::filesystem::path target = weakly_canonical(file);
    if (!before) {
        remove(target);
    } else if (const std::error_code error =
                   read_stored(file) == before ? std::error_code{} : replace_file(target, *before, target)) {
        throw std::system_error{error, target.string()};
    }
}

}  // namespace

Installation::~Installation() {
    try {
        if (service_ && !service_->was_enabled) {
            systemctl({"disable", "pego2mqtt.service"});
        }
        if (service_ && !service_->was_running) {
            systemctl({"stop", "pego2mqtt.service", "pego2mqtt-notify.service", "pego2mqtt-web.service"});
        }
        for (; !file_undos_.empty(); file_undos_.pop_back()) {
            file_undos_.back()();
        }
        if (service_ && service_->was_running) {
            systemctl({"restart", "pego2mqtt.service"});
        }
    } catch (const std::exception& error) {
        std::cerr << "Not everything could be put back: " << error.what() << '\n';
    }
}

void Installation::keep() {
    file_undos_.clear();
    service_.reset();
}

void Installation::remember(const std::filesystem::path& file) {
    file_undos_.emplace_back(std::bind_front(put_back, file, read_stored(file), is_symlink(file)));
}

void Installation::write(const std::filesystem::path& file, const std::string& bytes, bool is_secret) {
    const bool is_new = !exists(file);
    if (read_stored(file) == bytes) {
        return;
    }
    remember(file);
    const std::filesystem::path target = weakly_canonical(absolute(file));
    if (const std::error_code error = replace_file(target, bytes, is_new ? "" : target)) {
        throw std::runtime_error{
            fmt::format("{} cannot be written: {}. Nothing was changed.", file.string(), error.message())};
    }
    const group* services = ::getgrnam("pego2mqtt");
    if (is_new && (!is_secret || (services && ::chown(target.c_str(), ::geteuid(), services->gr_gid) == 0))) {
        ::chmod(target.c_str(), is_secret ? 0640 : 0644);
    }
}

void Installation::start_service(bool needs_a_restart) {
    const bool was_running = is_unit_running("pego2mqtt");
    service_ = {was_running, has_succeeded(systemctl({"is-enabled", "pego2mqtt.service"}))};
    // After an undo, a program must not fall back on a last-good copy of the settings that were undone.
    for (const char* program : {"", "-notify", "-web"}) {
        remember(fmt::format("/var/lib/pego2mqtt{}/last-good.toml", program));
    }
    command_service("enable");
    command_service(was_running && !needs_a_restart ? "reload" : "restart");
}

bool has_systemd() {
    return std::filesystem::is_directory("/run/systemd/system");
}

bool is_unit_running(const std::string& unit) {
    return has_succeeded(systemctl({"is-active", unit + ".service"}));
}

bool send_test_message(const std::string& config, const StopSignals& signals) {
    const ChildResult result =
        run_program(std::filesystem::read_symlink("/proc/self/exe"),
                    {"notify", "--test", "--critical", "--config", config}, [&] { return signals.wait(Instant{}); });
    std::cout << result.output;
    return has_succeeded(result);
}

}  // namespace pego
