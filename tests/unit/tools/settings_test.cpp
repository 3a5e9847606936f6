#include <sys/stat.h>
#include <unistd.h>

#include "base/service_access.hpp"
#include "base/text.hpp"
#include "base/toml/text_file.hpp"
#include "fixtures.hpp"
#include "tools/settings/whole_settings.hpp"

namespace pego::test {
namespace {

using namespace std::string_literals;

Settings settings_from(std::string_view bytes) {
    const TemporaryFolder folder;
    return read_settings(folder.write("site.toml", bytes));
}

// `bus_line` lands on line 3, `device_line` on line 7.
std::string settings_with(const std::string& bus_line, const std::string& device_line = "") {
    return "[[bus]]\nport = \"/dev/ttyUSB0\"\n" + bus_line + "\n[[bus.device]]\nname = \"freezer\"\naddress = 1\n" +
           device_line + "\n";
}

std::string settings_mistake(const std::string& bytes) {
    return complaint([&] { settings_from(bytes); });
}

TEST(Settings, HaveTheDocumentedDefaults) {
    const Settings settings = settings_from(settings_with(""));
    const BusSettings& bus = settings.buses.at(0);
    EXPECT_EQ(settings.mqtt.url, "mqtt://localhost:1883");
    EXPECT_EQ(settings.mqtt.base_topic, "pego");
    EXPECT_EQ(describe(bus.line), "9600 8N1");
    EXPECT_EQ(std::tuple(bus.line.timeout, bus.poll_interval, bus.control_interval, bus.parameter_interval),
              std::tuple(500ms, 2s, 10s, 5min));
    EXPECT_TRUE(bus.devices.at(0).allow_writes.everything);
    EXPECT_TRUE(settings.homeassistant.enabled);
    EXPECT_EQ(std::tuple(settings.journal.enabled, settings.journal.interval, settings.journal.retention),
              std::tuple(true, 5min, 400 * 24h));
}

TEST(Settings, LinkHomeAssistantToAPageThatOtherMachinesCanReach) {
    const std::vector<std::pair<std::string, std::string>> links{
        {"", ""},
        {"[web]", ""},
        {"[web]\nlisten = 8081", ""},
        {"[web]\nlisten = '127.0.0.1:8080'\nhosts = ['behind.proxy']", ""},
        {"[web]\nlisten = '192.0.2.7'", "http://192.0.2.7:8080/"},
        {"[web]\nlisten = '[2001:db8::7]:81'", "http://[2001:db8::7]:81/"},
        {"[web]\nlisten = '0.0.0.0:443'\nhosts = ['cold.example']\ncert_file = 'c'\nkey_file = 'k'",
         "https://cold.example:443/"},
        {"[web]\nlisten = '192.0.2.7'\n[homeassistant]\npage_url = ''", ""},
        {"[homeassistant]\npage_url = ' HTTPS://cold.example/Rooms '", "https://cold.example/Rooms/"},
    };
    for (const auto& [sections, link] : links) {
        EXPECT_EQ(settings_from(settings_with("", sections)).homeassistant.page_url, link) << sections;
    }
}

TEST(Settings, RefuseALinkThatHomeAssistantCouldNotReadOrThatHoldsALogin) {
    for (const std::string url :
         {"cold.example", "ftp://cold.example", "http://", "http://me:hunter2@cold.example", "http://cold example",
          "http://cold:99999", "http://[cold]", "http://cold/#/alarms"}) {
        EXPECT_THAT(settings_mistake(settings_with("", "[homeassistant]\npage_url = '" + url + "'")),
                    AllOf(HasSubstr(":8:"), HasSubstr("page_url must be"), Not(HasSubstr("hunter2"))))
            << url;
    }
}

TEST(Settings, TakeValuesAsPeopleWriteThem) {
    const Settings settings =
        settings_from(settings_with("baud = \"19200\"\nparity = \"E\"\ntimeout = \"1,5 S\"\necho = \"True\"",
                                    "model = \"ECP202\"\nallow_writes = [\"R0\", \"Setpoint\"]"));
    const BusSettings& bus = settings.buses.at(0);
    EXPECT_EQ(describe(bus.line), "19200 8E1");
    EXPECT_EQ(bus.line.timeout, 1500ms);
    EXPECT_TRUE(bus.line.echo);
    EXPECT_EQ(bus.devices.at(0).model, "ecp202");
    EXPECT_TRUE(bus.devices.at(0).allow_writes.allows(*profile("ecp202").point("differential")));
    EXPECT_FALSE(bus.devices.at(0).allow_writes.allows(*profile("ecp202").point("standby")));
}

TEST(Settings, ReadTheSameInEveryEncoding) {
    const std::string latin = settings_with("", "label = \"Cella \xE8 3\xB0\"");
    std::string little = "\xFF\xFE";
    std::string big = "\xFE\xFF";
    std::string crlf;
    for (const char c : latin) {
        little += {c, '\0'};
        big += {'\0', c};
        crlf += c == '\n' ? "\r\n" : std::string(1, c);
    }
    const std::string utf8 = settings_with("", "label = \"Cella è 3°\"");
    for (const std::string& bytes : {utf8, "\uFEFF" + utf8, latin, crlf, little, little.substr(2), big}) {
        EXPECT_EQ(settings_from(bytes).devices().at(0)->label, "Cella è 3°");
    }
    EXPECT_EQ(decode_text("\x80 \xC3\xA8", ""), "€ è");
}

TEST(Settings, AMistakeNamesTheLineTheCauseAndTheFix) {
    const std::vector<std::array<std::string, 3>> cases{
        {"pol_interval = \"2s\"", "", R"(:3: unknown key "pol_interval". Did you mean "poll_interval"?)"},
        {"baudrate = 9600", "", R"(:3: unknown key "baudrate". Did you mean "baud"?)"},
        {"timeout = 500", "", ":3: timeout needs a unit"},
        {"timeout = \"0s\"", "", R"(:3: timeout must be a duration from "10ms" to "10s")"},
        {"timeout = 500ms", "", R"(Put text in double quotes: timeout = "500ms")"},
        {"baud = 115200", "", ":3: baud must be one of 300, 600,"},
        {"baud = true", "", ":3: baud must be one of"},
        {"echo = 1", "", ":3: echo must be true or false"},
        {"echo = True", "", "Write it in lower case: echo = true"},
        {"parity = “even”", "", "Replace the curly quotes"},
        {"baud =\u00A09600", "", "non-breaking"},
        {"port = \"/dev/x\"", "", "Keep only one"},
        {"", "[[bus.device]]\nname = \"b\"\naddress = 01",
         "without leading zeros, and with a decimal point: address = 1"},
        {"", "[[bus.device]]\nname = \"b\"\naddress = 1", ":9: duplicate address 1: line 6 already has it"},
        {"", "[[bus.device]]\nname = \"Freezer\"\naddress = 2", ":8: duplicate name freezer: line 5"},
        {"", "[[bus.device]]\nname = \"bridge\"\naddress = 2", ":8: the name \"bridge\" is taken"},
        {"", "[[bus.device]]\nname = \"a/b\"\naddress = 2", ":8: the name \"a/b\" is a topic level"},
        {"", "[[bus.device]]\nname = \"b\"\naddress = 248", ":9: address must be a whole number from 1 to 247"},
        {"", "[[bus.device]]\nname = \"b\"", ":7: address is missing"},
        {"", "model = \"ecp200\"", ":7: model must be one of ecp202, nano4ck, twm3, umidms03"},
        {"", "allow_writes = [\"setpiont\"]", R"(Did you mean "setpoint"?)"},
        {"", "[[bus]]\nport = \"tcp://host\"", ":8: \"tcp://host\" is not a port"},
        {"", "[mqtt]\nbase_topic = \"pego/#\"", ":8: base_topic must be"},
        {"", "[mqtt]\nurl = \"http://x\"", ":8: url must look like"},
        {"", "[mqtt]\nca_file = \"ca.pem\"", ":8: ca_file is set, but this url is not encrypted"},
        {"", "[journal]\ninterval = \"7min\"", ":8: interval must divide an hour"},
        {"", "[jurnal]", R"(:7: unknown key "jurnal". Did you mean "journal"?)"},
    };
    for (const auto& [bus_line, device_line, expected] : cases) {
        EXPECT_THAT(settings_mistake(settings_with(bus_line, device_line)),
                    AllOf(HasSubstr("site.toml:"), HasSubstr(expected)));
    }
}

TEST(Settings, AllMistakesComeAtOnce) {
    EXPECT_THAT(settings_mistake(settings_with("baud = 1", "lable = \"x\"")),
                AllOf(HasSubstr(":3: "), HasSubstr(":7: ")));
}

TEST(Settings, AMistakeNeverShowsAPassword) {
    for (const char* line :
         {"password = s3cret", "password = 837261", "password = \"s3cret", "url = \"mqtt://u:s3cret@h\""}) {
        const std::string message = settings_mistake(settings_with("", "[mqtt]\n"s + line));
        EXPECT_THAT(message, AllOf(HasSubstr(":8: "), Not(HasSubstr("s3cret")), Not(HasSubstr("837261"))));
    }
}

TEST(Settings, WhatIsNoSettingsFileIsRefused) {
    const TemporaryFolder folder;
    EXPECT_THAT(settings_mistake(""), HasSubstr("there is no bus"));
    EXPECT_THAT(settings_mistake(std::string(1024 * 1024 + 1, '#')), HasSubstr("larger than 1 MiB"));
    EXPECT_THAT(settings_mistake("PK\x03\x04\0\0"s), HasSubstr("not a text file"));
    EXPECT_THAT(complaint([&] { read_settings(folder.path()); }), HasSubstr("Is a directory"));
    EXPECT_THAT(complaint([] { read_settings("/dev/zero"); }), HasSubstr("larger than 1 MiB"));
}

TEST(Settings, TwoBaseTopicsShareNeitherClientIdNorJournal) {
    const Settings slash = settings_from(settings_with("", "[mqtt]\nbase_topic = \"pego/a\""));
    const Settings underscore = settings_from(settings_with("", "[mqtt]\nbase_topic = \"pego__a\""));
    EXPECT_NE(slash.mqtt.client_id, underscore.mqtt.client_id);
    EXPECT_NE(slash.journal.file, underscore.journal.file);
}

TEST(ServiceAccess, EveryFileThatTheServicesCouldNotReadIsNamed) {
    const TemporaryFolder folder;
    const std::string gateway = "[mqtt]\npassword_file = 'broker'\n" + settings_with("");
    const std::string page = "[web]\npassword_file = 'page'\ncert_file = 'tls/a.crt'\nkey_file = 'tls/a.key'\n";
    const std::string phone = "[[notify.to]]\nkind = 'ntfy'\ntopic_file = 'topic'\n";
    const auto set_mode = [&](const char* name, mode_t mode) {
        ASSERT_EQ(::chmod((folder.path() / name).c_str(), mode), 0);
    };
    const auto advice = [&](const std::string& text, gid_t group = ::getgid()) {
        const auto file = folder.write("site.toml", text);
        set_mode("site.toml", 0644);
        return files_hidden_from({::getuid(), group}, files_of(read_settings(file), file));
    };
    create_directory(folder.path() / "tls");
    set_mode(".", 0755);
    set_mode("tls", 0750);
    for (const char* name : {"broker", "page", "topic", "tls/a.crt", "tls/a.key"}) {
        folder.write(name, "secret");
        set_mode(name, 0640);
    }
    EXPECT_THAT(advice(gateway + page + phone), IsEmpty());
    EXPECT_THAT(advice(gateway + page + phone, ::getgid() + 1),
                ElementsAre(HasSubstr("/broker. Run: sudo chgrp pego2mqtt"), HasSubstr("/page."),
                            HasSubstr("tls is closed"), HasSubstr("tls is closed"), HasSubstr("/topic.")));

    // The gateway may own its password, but the notifier has another user.
    set_mode("broker", 0600);
    EXPECT_THAT(advice(gateway), IsEmpty());
    EXPECT_THAT(advice(gateway + phone), ElementsAre(HasSubstr("/broker.")));
}

TEST(Credentials, EachFileThatIsNotPemIsNamed) {
    const TemporaryFolder folder;
    folder.write("binary.der", "0\x82");
    folder.write("a.crt", "-----BEGIN CERTIFICATE-----\n");
    const Settings settings = read_settings(folder.write("site.toml", R"(
        mqtt = { url = "mqtts://broker", ca_file = "binary.der" }
        notify.to = [{ kind = "ntfy", topic = "cold", ca_file = "binary.der" }]
        web = { cert_file = "a.crt", key_file = "a.crt" })"));
    const std::string mistakes = complaint([&] { check_credentials(settings); });
    EXPECT_THAT(split(mistakes, '\n'), ElementsAre(HasSubstr("binary.der: this is not a PEM file."),
                                                   HasSubstr("binary.der: this is not a PEM file."),
                                                   HasSubstr("a.crt: this is not a PEM file with a private key.")));
}

// The programs that refuse a file which is right but for these lines.
std::vector<std::string> stopped_by(const std::string& device_line, const std::string& notify_line,
                                    const std::string& web_line) {
    const TemporaryFolder folder;
    const auto file = folder.write("site.toml", settings_with("", device_line) + "[[notify.to]]\nkind = 'ntfy'\n" +
                                                    notify_line + "\n[web]\n" + web_line + "\n");
    std::vector<std::string> programs;
    const auto add_if_it_complains = [&](const char* name, const auto& read) {
        if (!complaint(read).empty()) {
            programs.emplace_back(name);
        }
    };
    add_if_it_complains("run", [&] { read_gateway_settings(SettingsText::read(file)); });
    add_if_it_complains(
        "notify", [&] { read_notifier_settings(SettingsText::read(file), UnknownRooms::are_told_once_in_service); });
    add_if_it_complains("web", [&] { read_page_settings(SettingsText::read(file)); });
    add_if_it_complains("report", [&] { read_record_settings(SettingsText::read(file)); });
    add_if_it_complains("check", [&] { read_settings(file); });
    return programs;
}

TEST(Settings, AMistakeStopsOnlyTheProgramThatNeedsItsSection) {
    EXPECT_THAT(stopped_by("[[bus.device.limit]]\nhihg = -12", "", ""), ElementsAre("run", "check"));
    EXPECT_THAT(stopped_by("", "after = 5", ""), ElementsAre("notify", "check"));
    EXPECT_THAT(stopped_by("", "", "listen = 'http://x'"), ElementsAre("web", "check"));
    EXPECT_THAT(stopped_by("", "", "[journal]\ninterval = '7min'"), ElementsAre("run", "report", "check"));
    EXPECT_THAT(stopped_by("", "", "[mqtt]\nurl = 'x'"), ElementsAre("run", "notify", "web", "report", "check"));
}

TEST(Settings, AMistakeOfSyntaxStopsOnlyTheProgramThatNeedsItsSection) {
    EXPECT_THAT(stopped_by("", "", "listen = 0.0.0.0:8080"), ElementsAre("web", "check"));
    EXPECT_THAT(stopped_by("label = Freezer", "name = 'unclosed", ""), ElementsAre("run", "notify", "check"));
}

TEST(Settings, AMisspeltSectionStopsTheProgramThatWasMeant) {
    EXPECT_THAT(stopped_by("", "", "[notfy]"), ElementsAre("notify", "check"));
    EXPECT_THAT(stopped_by("", "", "[something]"), ElementsAre("run", "check"));
}

TEST(Settings, ARecipientMayNameARoomByAFormerNameAndAWrongOneStopsOnlyANewNotifier) {
    EXPECT_THAT(stopped_by("former_names = ['old']", "devices = ['old']", ""), IsEmpty());
    EXPECT_THAT(stopped_by("", "devices = ['frezer']", ""), ElementsAre("notify", "check"));
}

TEST(Settings, AnIdBelongsToOneRoom) {
    const std::string second = "[[bus.device]]\nname = 'b'\naddress = 2\n";
    EXPECT_THAT(settings_mistake(settings_with("", second + "id = 'Freezer'")), HasSubstr(":10: duplicate id freezer"));
    EXPECT_THAT(settings_mistake(settings_with("", "id = 'a'\n" + second + "former_names = ['a']")),
                HasSubstr("duplicate name a"));
    EXPECT_THAT(settings_mistake(settings_with("", "id = 'a/b'")), HasSubstr("the id \"a/b\""));
    EXPECT_EQ(settings_mistake(settings_with("", "id = 'a'\nformer_names = ['a']\n" + second + "id = 'freezer'")), "");
}

TEST(Credentials, TheBrokersPasswordIsFoundLikeAnyOtherSecretAndKeepsItsSpaces) {
    const TemporaryFolder folder;
    folder.write("secret", " a b \n");
    ASSERT_EQ(::setenv("BROKER_PASSWORD", " a b ", 1), 0);
    for (const char* line : {"password = ' a b '", "password_file = 'secret'", "password_env = 'BROKER_PASSWORD'"}) {
        const auto file = folder.write("site.toml", settings_with("", "[mqtt]\nusername = 'u'\n"s + line));
        EXPECT_EQ(with_credentials(read_settings(file).mqtt).password, " a b ") << line;
    }
}

TEST(Settings, HealthIsAllNoneOrAList) {
    const auto wanted = [](const char* line) {
        return settings_from(settings_with("", line)).buses[0].devices[0].health;
    };
    EXPECT_EQ(wanted(""), health_keys);
    EXPECT_EQ(wanted("health = true"), health_keys);
    EXPECT_THAT(wanted("health = false"), IsEmpty());
    EXPECT_THAT(wanted("health = ['Reading_Stuck']"), ElementsAre("reading_stuck"));
}

TEST(Settings, AMisspeltHealthWarningIsNamed) {
    EXPECT_THAT(settings_mistake(settings_with("", "health = ['short_cyclng']")),
                AllOf(HasSubstr(":7:"), HasSubstr("Did you mean \"short_cycling\"")));
}

TEST(Settings, OnlyAWarningMayShareASideWithACriticalLimit) {
    const std::string two = "[[bus.device.limit]]\nhigh = -12\n[[bus.device.limit]]\nhigh = -15\n";
    EXPECT_EQ(settings_mistake(settings_with("", two + "severity = 'warning'")), "");
    EXPECT_THAT(settings_mistake(settings_with("", two)), HasSubstr("make one a warning and the other critical"));
}

}  // namespace
}  // namespace pego::test
