#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>

#include "base/logging.hpp"
#include "base/stored_file.hpp"
#include "base/text.hpp"
#include "base/toml/paths.hpp"
#include "model/language/language.hpp"
#include "tools/setup/first_proof.hpp"
#include "tools/setup/installation.hpp"
#include "tools/setup/line_finding.hpp"
#include "tools/setup/new_password.hpp"
#include "tools/setup/page_address.hpp"
#include "tools/setup/phone_questions.hpp"
#include "tools/setup/qr_code.hpp"
#include "tools/setup/room_questions.hpp"
#include "tools/subcommands/subcommands.hpp"
#include "web/users/users_file.hpp"

namespace pego {
namespace {

// All is asked first, and nothing is written before the last answer.
class Setup {
public:
    explicit Setup(const SetupOptions& options) : options_{options} {}

    ExitCode run() {
        check_the_machine();
        ask_about_rooms();
        ask_about_site();
        ask_about_page();
        topic_ = ask_about_phone(draft_, folder_, options_.ntfy, dialogue_);
        if (!dialogue_.confirm(starts_service_ ? "\nSave all this, and start?" : "\nSave all this?")) {
            throw Interrupted{"Nothing was changed."};
        }
        Installation installation;
        save(installation);
        const std::vector<std::string> troubles = start(installation);
        require_no_signal();
        installation.keep();
        print_farewell(troubles);
        return troubles.empty() ? exit_ok : exit_failed;
    }

private:
    const Settings& settings() const { return draft_.settings(); }

    void require_no_signal() const {
        if (signals_.wait(Instant{})) {
            throw Interrupted{};
        }
    }

    void check_the_machine() const {
        if (::access(folder_.c_str(), W_OK) != 0) {
            throw std::runtime_error{fmt::format("{} cannot be written: {}.{}", folder_.string(), system_message(errno),
                                                 ::geteuid() == 0 ? "" : " Run this with sudo.")};
        }
        if (!starts_service_) {
            return;
        }
        try {
            connect_tcp(settings().mqtt.broker().value());
        } catch (const std::runtime_error& error) {
            throw std::runtime_error{
                fmt::format("The MQTT broker at {} cannot be reached: {}. To have one on this machine, run: sudo apt "
                            "install mosquitto",
                            settings().mqtt.url, error.what())};
        }
    }

    void ask_about_rooms() {
        RoomQuestions questions{options_, dialogue_};
        for (const ScanResult& line : find_lines(options_, draft_, signals_)) {
            has_new_line_ = has_new_line_ || !draft_.bus_on(line.line.port);
            draft_.set_rooms(line.line, questions.ask_about(line, draft_));
            for (const FoundDevice& device : line.devices) {
                if (device.model.empty()) {
                    unknown_devices_.emplace_back(line.line.port, device.address);
                }
            }
        }
        questions.require_all_flags_used();
        if (settings().buses.empty()) {
            throw Interrupted{"No room was taken, so nothing was changed."};
        }
    }

    void ask_about_site() {
        std::cout << '\n';
        const SiteSettings before = settings().site;
        const std::string name = options_.site.empty()
                                     ? dialogue_.ask("The site's name, with which each message begins", before.name)
                                     : options_.site;
        std::string language = options_.language;
        while (!contains(Language::codes(), language)) {
            language = lowercase(dialogue_.ask(
                "The language of the page and the messages, " + join(Language::codes(), " or "), before.language));
        }
        if (name != before.name) {
            draft_.set("site", "name", name);
        }
        if (language != before.language) {
            draft_.set("site", "language", language);
        }
        // A script must not open up a site that somebody has kept closed.
        const bool may_ask = is_new_site_ || dialogue_.is_asking();
        if (!before.is_editable && may_ask &&
            dialogue_.confirm("May an admin change rooms, limits and duty on the page?")) {
            draft_.set("site", "editable", true);
        }
    }

    bool wants_a_page() {
        return settings().web || is_new_site_ || !options_.listen.empty() || !options_.admin.empty() ||
               (dialogue_.is_asking() &&
                dialogue_.confirm("Serve a page on which all in this network can see the rooms?"));
    }

    void ask_about_page() {
        if (!wants_a_page()) {
            return;
        }
        if (!settings().web || !options_.listen.empty()) {
            draft_.set("web", "listen", options_.listen.empty() ? "0.0.0.0:8080" : options_.listen);
        }
        const UserList users = read_users(users_file());
        if (options_.admin.empty() ? users.has_an_admin() : users.find(options_.admin) != nullptr) {
            return;
        }
        while (admin_.empty()) {
            const std::string name = options_.admin.empty()
                                         ? dialogue_.ask("Your name, as the page's first admin", "admin")
                                         : options_.admin;
            try {
                users.require_free_name(name);
                admin_ = name;
            } catch (const UserRefused& refused) {
                if (!dialogue_.is_asking() || !options_.admin.empty()) {
                    throw;
                }
                std::cout << refused.what() << '\n';
            }
        }
        password_ = new_password(dialogue_, options_.password_file);
    }

    std::filesystem::path users_file() const { return settings().web.value().users_file(); }

    // The settings come last, so that a power cut leaves none that name a missing file.
    void save(Installation& installation) const {
        require_no_signal();
        if (read_stored(options_.config) != draft_.bytes_before()) {
            throw std::runtime_error{
                "Somebody has changed the settings meanwhile, so nothing was saved. Run this again."};
        }
        if (topic_) {
            installation.write(topic_->path, topic_->text, true);
        }
        if (!admin_.empty()) {
            installation.remember(users_file());
            change_users(users_file(), [&](UserList& users) { users.add(admin_, "admin", password_.text); });
        }
        installation.write(options_.config, draft_.bytes(), false);
    }

    // A device of an unknown model is left alone, and its installer has been told so.
    std::vector<std::string> rooms_to_await() const {
        std::vector<std::string> names;
        for (const BusSettings& bus : settings().buses) {
            for (const DeviceSettings& room : bus.devices) {
                const auto is_it = [&](const auto& each) {
                    return each.second == room.address && draft_.bus_on(each.first) == &bus;
                };
                if (!room.model.empty() || std::ranges::none_of(unknown_devices_, is_it)) {
                    names.push_back(room.name);
                }
            }
        }
        return names;
    }

    std::vector<std::string> start(Installation& installation) const {
        std::vector<std::string> troubles;
        if (starts_service_) {
            std::cout << "Starting the service, and waiting for the rooms.\n" << std::flush;
            installation.start_service(has_new_line_ || !options_.listen.empty());
            troubles = await_site(settings(), rooms_to_await(), signals_);
            require_no_signal();
        }
        if (settings().notify && std::ranges::none_of(settings().notify->recipients, &RecipientSettings::is_enabled)) {
            troubles.emplace_back(
                "Every recipient is switched off, so no alarm reaches anybody. Switch one on, on the page.");
        } else if (settings().notify && !options_.starts_nothing) {
            std::cout << "Sending a test alarm.\n" << std::flush;
            if (!send_test_message(options_.config, signals_)) {
                troubles.emplace_back(
                    "The test has failed. Mend the cause above, and run: sudo pego2mqtt notify --test");
            }
        }
        return troubles;
    }

    void print_farewell(const std::vector<std::string>& troubles) const {
        std::cout << fmt::format("\nThe settings are in {}.\n", options_.config);
        if (!starts_service_) {
            std::cout << fmt::format(
                "No service was started. Start `pego2mqtt run`, `notify` and `web`, each with --config {}\nThose that "
                "run already take the settings at a SIGHUP.\n",
                options_.config);
        }
        if (settings().web) {
            const std::string& from_afar = settings().homeassistant.page_url;
            std::cout << (from_afar.empty() ? "" : qr_code(from_afar))
                      << fmt::format("The page is at {}\n", page_address(SettingsText::read(options_.config)));
        }
        if (!admin_.empty()) {
            std::cout << fmt::format(
                "Sign in as {}{}\n", admin_,
                password_.is_made_up ? ". Note the password, which is not shown again: " + password_.text : ".");
        }
        std::cout.flush();
        for (const std::string& trouble : troubles) {
            std::cerr << trouble << '\n';
        }
    }

    const SetupOptions& options_;
    std::filesystem::path folder_ = std::filesystem::absolute(options_.config).parent_path();
    bool starts_service_ = !options_.starts_nothing && is_the_services_file(options_.config) && has_systemd();
    StopSignals signals_;
    Dialogue dialogue_{signals_, options_.yes};
    SettingsDraft draft_{options_.config};
    bool is_new_site_ = settings().buses.empty();
    bool has_new_line_ = false;
    std::vector<std::pair<std::string, int>> unknown_devices_;  // each as its port and address
    std::string admin_;                                         // empty unless one is to be added
    NewPassword password_;
    std::optional<TopicFile> topic_;
};

}  // namespace

ExitCode run(const SetupOptions& options) {
    // Unbuffered, so that a password on standard input leaves the answers after it to the dialogue.
    static_cast<void>(std::setvbuf(stdin, nullptr, _IONBF, 0));
    use_log_level_from_settings("warning");
    // A terminal that has been closed must not end it halfway.
    survive_failed_writes();
    return Setup{options}.run();
}

}  // namespace pego
