#include <fmt/format.h>
#include <pwd.h>
#include <unistd.h>

#include <iostream>

#include "base/replace_file.hpp"
#include "base/stored_file.hpp"
#include "base/text.hpp"
#include "base/toml/paths.hpp"
#include "record/backup/record_merge.hpp"
#include "record/backup/site_files.hpp"
#include "record/report/selection.hpp"
#include "tools/subcommands/subcommands.hpp"
#include "tools/terminal/terminal.hpp"
#include "web/settings/web_settings.hpp"

namespace pego {
namespace {

namespace fs = std::filesystem;

struct FileToRestore {
    const ArchivedFile* saved;
    fs::path place;
    bool replaces_another;
};

struct SitePlan {
    std::vector<FileToRestore> files;  // those that differ
    fs::path journal;
    fs::path journal_meanwhile;  // if the present settings have it elsewhere
    std::string site_name;       // in the backup's settings
};

// Null unless these are the installed services' settings, and this is root.
const passwd* service_account(const fs::path& settings) {
    return is_the_services_file(settings) && ::geteuid() == 0 ? ::getpwnam("pego2mqtt") : nullptr;
}

fs::path journal_of(const SettingsText& text) {
    SettingsFile file{text, {"journal"}};
    const JournalSettings journal = read_journal_section(file);
    file.finish();
    return journal_to_restore_into(journal);
}

fs::path journal_in_use(const fs::path& settings) {
    try {
        const fs::path journal = journal_of(SettingsText::read(settings));
        return exists(journal) ? journal : "";
    } catch (const InputError&) {
        return {};
    }
}

std::string name_of_site_at(const fs::path& settings) {
    try {
        return SettingsFile{SettingsText::read(settings), {}}.common().site.name;
    } catch (const InputError&) {
        return "";
    }
}

SitePlan plan_site(const ArchiveContents& contents, const fs::path& config) {
    const auto saved = std::ranges::find(contents.files, archived_settings, &ArchivedFile::name);
    const bool has_settings = saved != contents.files.end();
    if (!has_settings && !exists(config)) {
        throw InputError{
            fmt::format("That backup has only the record, and there are no settings at {}. Run `pego2mqtt setup` "
                        "first, and give the rooms the names that they had.",
                        config.string())};
    }
    const SettingsText settings = has_settings ? SettingsText{config, saved->bytes} : SettingsText::read(config);
    if (const std::string topic = SettingsFile{settings, {}}.common().mqtt.base_topic; topic != contents.base_topic) {
        throw InputError{fmt::format(
            R"(That is the record of the base topic "{}", but {} has "{}". Set base_topic first, if this is the same site. )"
            "Nothing was changed.",
            printable(contents.base_topic), config.string(), topic)};
    }
    SitePlan plan{.journal = journal_of(settings),
                  .journal_meanwhile = journal_in_use(config),
                  .site_name = has_settings ? SettingsFile{settings, {}}.common().site.name : ""};
    if (weakly_canonical(plan.journal_meanwhile) == weakly_canonical(plan.journal)) {
        plan.journal_meanwhile.clear();
    }
    for (const ArchivedFile& file : contents.files) {
        fs::path place = file.name == archived_users ? users_file_of(settings) : place_of_archived(file.name, config);
        place = file.name == archived_settings ? absolute(config) : place;
        if (place.empty()) {
            throw InputError{fmt::format(
                R"(The backup has a file "{}", which no backup can have. Nothing was changed.)", printable(file.name))};
        }
        if (const auto present = read_stored(place); present != file.bytes) {
            plan.files.push_back({&file, place, present.has_value()});
        }
    }
    // The settings come last, so that a restore which is cut short leaves none that name a missing file.
    std::ranges::reverse(plan.files);
    return plan;
}

// Rows that have been added cannot be taken out again.
void require_same_site(const SitePlan& plan, const RestoreOptions& options) {
    const fs::path& present = plan.journal_meanwhile.empty() ? plan.journal : plan.journal_meanwhile;
    if (options.is_same_site || !exists(present)) {
        return;
    }
    const std::string own_name = name_of_site_at(options.target.config);
    const bool has_another_name = !own_name.empty() && !plan.site_name.empty() && own_name != plan.site_name;
    if (has_another_name || was_recorded_side_by_side(options.site, present)) {
        throw InputError{fmt::format(
            "{} seems to be of another site: {}. Nothing was changed. If it is of this site all the same, add "
            "--same-site.",
            options.site,
            has_another_name
                ? fmt::format(R"(it is of "{}", and this is "{}")", printable(plan.site_name), printable(own_name))
                : "this machine has a record of its own from the same days")};
    }
}

void show_site_plan(const SitePlan& plan, const ArchiveContents& contents, const std::optional<Period>& record) {
    const auto when = [](WallTime time) {
        return format_in_zone(std::chrono::floor<std::chrono::seconds>(time), "%F %R");
    };
    std::cout << fmt::format("The backup is whole. It is of \"{}\", from {}.\n",
                             printable(plan.site_name.empty() ? contents.base_topic : plan.site_name),
                             when(contents.made));
    std::cout << (record ? fmt::format("Its readings from {} to {} are added to {}. What is there stays.\n",
                                       when(record->begin), when(record->end), plan.journal.string())
                         : "It has no readings.\n");
    if (!plan.journal_meanwhile.empty()) {
        std::cout << fmt::format("What this machine has recorded in {} is added too.\n",
                                 plan.journal_meanwhile.string());
    }
    for (const FileToRestore& file : plan.files) {
        std::cout << fmt::format("{} {}\n", file.replaces_another ? "Replace" : "Write  ",
                                 printable(file.place.string(), 300));
    }
    if (std::ranges::any_of(plan.files, &FileToRestore::replaces_another)) {
        std::cout << "A file that is replaced is kept beside the new one, with .before-restore after its name.\n";
    }
}

void require_written(std::error_code error, const fs::path& file) {
    if (error) {
        throw std::runtime_error{
            fmt::format("{} cannot be written: {}. Mend that, or use sudo, and run the restore again.", file.string(),
                        error.message())};
    }
}

void give_to(const fs::path& file, uid_t user, gid_t group) {
    require_written(
        ::chown(file.c_str(), user, group) == 0 ? std::error_code{} : std::error_code{errno, std::generic_category()},
        file);
}

void restore_file(const FileToRestore& file, const passwd* service) {
    // The settings of an editable site are a link.
    const fs::path place = weakly_canonical(file.place);
    if (const auto present = read_stored(place)) {
        fs::path aside = file.place.string() + ".before-restore";
        for (int count = 2; exists(aside); ++count) {
            aside = fmt::format("{}.before-restore-{}", file.place.string(), count);
        }
        require_written(replace_file(aside, *present), aside);
    }
    if (file.saved->name == archived_users) {
        require_written(replace_private_file(place, file.saved->bytes), place);
        return;
    }
    require_written(replace_file(place, file.saved->bytes), place);
    if (service) {
        // A file that only its owner may read goes to the gateway's user, except mqtt-password, which systemd reads.
        const bool is_the_gateways =
            (file.saved->mode & fs::perms::group_read) == fs::perms::none && place.filename() != "mqtt-password";
        give_to(place, is_the_gateways ? service->pw_uid : 0, service->pw_gid);
    }
    permissions(place, file.saved->mode);
}

void restore_record(const fs::path& archive, const SitePlan& plan, const passwd* service) {
    const bool is_new = !exists(plan.journal);
    const bool is_new_folder = !exists(plan.journal.parent_path());
    try {
        open_journal_for_writing(plan.journal);
        if (service && is_new_folder) {
            give_to(plan.journal.parent_path(), service->pw_uid, service->pw_gid);
        }
        if (service && is_new) {
            give_to(plan.journal, service->pw_uid, service->pw_gid);
            permissions(plan.journal, fs::perms{0640});
        }
        // First, so that its memories, which are newer, are the ones that stay.
        if (!plan.journal_meanwhile.empty()) {
            merge_journal(plan.journal_meanwhile, plan.journal);
        }
        merge_archive(archive, plan.journal);
    } catch (const DatabaseError& error) {
        throw std::runtime_error{fmt::format(
            "The record cannot be added to {}: {}. Nothing is lost, and no other file was changed. Mend that, and run "
            "the restore again.",
            plan.journal.string(), error.what())};
    }
}

}  // namespace

ExitCode restore_site(const RestoreOptions& options) {
    const fs::path config = options.target.config;
    const ArchiveContents contents = read_archive(options.site);
    const SitePlan plan = plan_site(contents, config);
    require_same_site(plan, options);
    show_site_plan(plan, contents, extent_of_archive(options.site));
    if (options.dry_run) {
        return exit_ok;
    }
    if (!options.yes && !user_agrees("Restore it?")) {
        std::cerr << "Nothing was changed. To skip the question, add --yes.\n";
        return exit_failed;
    }
    if (has_a_journal(options.site) || !plan.journal_meanwhile.empty()) {
        restore_record(options.site, plan, service_account(config));
    }
    for (const FileToRestore& file : plan.files) {
        restore_file(file, service_account(config));
    }
    std::cout << "Restored. Nothing was written to a controller.\n";
    if (!plan.files.empty()) {
        std::cout
            << (is_the_services_file(config)
                    ? "Now run `sudo pego2mqtt check`, which names any secret that is missing, and then "
                      "`sudo systemctl enable pego2mqtt && sudo systemctl restart pego2mqtt`.\n"
                    : "Now run `pego2mqtt check`, which names any secret that is missing, and restart the programs.\n");
    }
    return exit_ok;
}

}  // namespace pego
