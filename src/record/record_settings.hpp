#pragma once

#include "contract/settings/settings_file.hpp"
#include "model/profile/catalog.hpp"

namespace pego {

struct JournalSettings {
    bool enabled = true;
    std::filesystem::path file;
    bool directory_is_chosen = false;  // not merely the user's default
    bool is_of_the_service = false;    // these are the installed service's settings, read outside of it
    Duration interval = 5min;
    Duration retention = 400 * 24h;
};

struct BackupSettings {
    std::filesystem::path directory;  // empty: there is no nightly copy
    int keep = 7;
    bool mails_reports = false;  // a recipient of the same file gets them

    bool operator==(const BackupSettings&) const = default;
};

// What it takes to read the record.
struct RecordSettings : CommonSettings {
    Catalog catalog;
    JournalSettings journal;
    std::vector<DeviceSettings> rooms;  // only their names and models
};

// Checks no section but [journal], [profiles] and the common ones. Throws InputError.
RecordSettings read_record_settings(const SettingsText& text);

JournalSettings read_journal_section(SettingsFile& file);
BackupSettings read_backup_section(SettingsFile& file);
Catalog read_profiles_section(SettingsFile& file);

// The one that the gateway of these settings will write to. For the service's settings that is the service's journal,
// even if a run by hand has left a newer one.
std::filesystem::path journal_to_restore_into(const JournalSettings& journal);
// The journal that a tool is to read: the user's own, or the service's. Throws if there is none.
std::filesystem::path find_journal(const JournalSettings& journal);

}  // namespace pego
