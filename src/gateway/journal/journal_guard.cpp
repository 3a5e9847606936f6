#include "gateway/journal/journal_guard.hpp"

#include "contract/event_payload.hpp"
#include "contract/topics.hpp"

namespace pego {
namespace {

bool tells_of_a_loss(const Event& event) {
    const auto payload = event.device == Topics::bridge ? parse_event(event.payload) : std::nullopt;
    return payload && payload->type == EventType::record_lost;
}

bool holds_all_of(const JournalState& state, const JournalMark& mark) {
    return state.id == mark.journal_id && state.commits >= mark.commits;
}

}  // namespace

void JournalGuard::begin_job(WallTime now) {
    now_ = now;
    if (!writer_ || is_untouched()) {
        return;
    }
    const JournalStamps present = stamps_of(file_);
    const bool is_overwritten = had_sound_header_ && present.main.inode == stamps_.main.inode &&
                                present.main.size > 1 && !writer_->has_sound_header();
    is_suspect_ = present.main != stamps_.main;
    save_from_open_files(present);
    writer_->close_without_tidying();
    writer_.reset();
    if (is_overwritten) {
        throw DatabaseError{DatabaseError::Kind::damaged, "its header was overwritten"};
    }
}

bool JournalGuard::is_untouched() const {
    return stamps_of(file_) == stamps_ && writer_->has_sound_header() == had_sound_header_;
}

// A file that has been deleted or replaced can be read for as long as we have it open.
void JournalGuard::save_from_open_files(const JournalStamps& present) {
    const std::string name = free_name_beside(file_, now_);
    try {
        if (present.main == stamps_.main && present.wal.inode != stamps_.wal.inode) {
            writer_->checkpoint();
        } else if (present.main.is_absent || (present.main.inode != 0 && present.main.inode != stamps_.main.inode)) {
            writer_->copy_to(name);
            saved_as_ = name;
        }
    } catch (const DatabaseError&) {
        std::error_code ignored;
        std::filesystem::remove(name, ignored);
    }
}

std::optional<RecordLoss> JournalGuard::end_job() {
    if (writer_) {
        const JournalStamps present = stamps_of(file_);
        // Our own writes neither replace a file nor shorten the main one. That is left for the next job to find.
        if (present.main.inode == stamps_.main.inode && present.wal.inode == stamps_.wal.inode &&
            present.main.size >= stamps_.main.size) {
            if (const auto alone = present.main == stamps_.main ? std::nullopt : state_without_wal(file_)) {
                mark_.checkpointed = alone->commits;
                write_mark(file_, mark_);
            }
            stamps_ = present;
        }
    }
    return mark_.untold_loss && !std::exchange(has_returned_loss_, true) ? mark_.untold_loss : std::nullopt;
}

JournalWriter& JournalGuard::open() {
    if (writer_) {
        return *writer_;
    }
    if (mark_.journal_id.empty() && !mark_.untold_loss) {
        mark_ = read_mark(file_);
    }
    inspect();
    const bool has_wal = stamps_of(file_).wal.size > 0;
    JournalWriter writer{file_};
    const JournalState state = writer.state();
    if (!has_wal || !holds_all_of(state, mark_)) {
        mark_.checkpointed = has_wal ? 0 : state.commits;
    }
    store_noted_deliveries(writer);
    mark_.journal_id = state.id;
    // The count goes on from the mark's, so that a copy from before a loss never passes for the present file.
    mark_.commits = std::max(mark_.commits, state.commits);
    write_mark(file_, mark_);
    stamps_ = stamps_of(file_);
    had_sound_header_ = writer.has_sound_header();
    is_suspect_ = false;
    saved_as_.clear();
    return writer_.emplace(std::move(writer));
}

void JournalGuard::store_noted_deliveries(JournalWriter& writer) {
    if (mark_.delivered.empty()) {
        return;
    }
    try {
        writer.write({.delivered = std::exchange(mark_.delivered, {})}, std::nullopt);
    } catch (const DatabaseError& error) {
        // A full disk must still be read. It costs these events a second sending.
        if (error.kind() != DatabaseError::Kind::full) {
            throw;
        }
    }
}

void JournalGuard::note_delivered(std::set<std::int64_t> ids) {
    if (writer_) {
        mark_.delivered = std::move(ids);
        write_mark(file_, mark_);
    }
}

// It writes nothing to the journal, since SQLite would overwrite the part of a WAL that it could not read.
void JournalGuard::inspect() {
    const JournalStamps found = stamps_of(file_);
    // SQLite takes a file of one byte for an empty one, and deletes the WAL of an empty one.
    if (found.main.is_absent || (found.main.inode != 0 && found.main.size <= 1)) {
        if (!mark_.journal_id.empty() || found.wal.size > 0) {
            start_afresh(found.main.is_absent ? "vanished" : "emptied");
        }
        return;
    }
    if (found.main.inode == 0) {
        return;
    }
    if (found.wal.size > 0 && has_wal_of_another_file()) {
        const std::string wal = move_wal_aside(file_, now_);
        saved_as_ = saved_as_.empty() ? wal : saved_as_;
    }
    const JournalState state = inspect_journal(file_, is_suspect_);
    if (!mark_.journal_id.empty()) {
        compare_with_mark(state);
    }
}

// A copy that is put in the journal's place meets the WAL of the file that was there, and SQLite would mix the two.
bool JournalGuard::has_wal_of_another_file() {
    const auto alone = state_without_wal(file_);
    // Also after a crash in the middle of a checkpoint, which the WAL makes good.
    is_suspect_ = is_suspect_ || !alone;
    if (!alone || mark_.journal_id.empty() ||
        (alone->commits >= mark_.checkpointed && (alone->id.empty() || alone->id == mark_.journal_id))) {
        return false;
    }
    try {
        return holds_all_of(inspect_journal(file_, false), mark_);
    } catch (const DatabaseError& error) {
        if (error.kind() != DatabaseError::Kind::damaged) {
            throw;
        }
        return true;
    }
}

void JournalGuard::compare_with_mark(const JournalState& state) {
    if (state.version == 0) {
        start_afresh("emptied");
        return;
    }
    if (holds_all_of(state, mark_)) {
        // The next commit after a loss is the one with its event.
        if (state.commits > mark_.commits) {
            mark_.untold_loss.reset();
        }
        return;
    }
    // A file without an id is a copy from before format 4.
    const bool is_ours = state.id.empty() || state.id == mark_.journal_id;
    const auto since = is_ours ? state.record_end : std::nullopt;
    if (is_news(since)) {
        inspect_journal(file_, true);
        const bool keeps_wal = saved_as_.empty() && stamps_of(file_).wal.size > 0;
        // Not ahead of the count that open() will give the mark.
        mark_.commits = std::max(mark_.commits, state.commits);
        notice({is_ours ? "rolled_back" : "vanished", keeps_wal ? copy_wal_aside(file_, now_) : saved_as_, since});
    }
}

void JournalGuard::start_afresh(const std::string& reason) {
    const bool has_remains = stamps_of(file_).wal.size > 0;
    const std::string name = free_name_beside(file_, now_);
    if (is_news(std::nullopt)) {
        notice({reason, has_remains && saved_as_.empty() ? wal_file_of(name).string() : saved_as_});
    }
    if (has_remains && !move_aside(file_, name)) {
        throw DatabaseError{DatabaseError::Kind::other,
                            "it was " + reason + ", and what is left cannot be moved aside"};
    }
}

std::string JournalGuard::set_aside() {
    if (writer_) {
        writer_->close_without_tidying();
        writer_.reset();
    }
    std::string name = free_name_beside(file_, now_);
    JournalMark noted = mark_;
    noted.untold_loss = {"damaged", name};
    // First the mark: once the file is moved, nothing else shows what has happened.
    write_mark(file_, noted);
    if (!move_aside(file_, name)) {
        write_mark(file_, mark_);
        return "";
    }
    notice(*noted.untold_loss);
    return name;
}

// Until its event is stored, each opening finds the same loss again.
bool JournalGuard::is_news(std::optional<WallTime> since) const {
    return !mark_.untold_loss || since < mark_.untold_loss->since;
}

void JournalGuard::notice(RecordLoss loss) {
    mark_.untold_loss = std::move(loss);
    mark_.checked = {};
    has_returned_loss_ = false;
    ++losses_;
    write_mark(file_, mark_);
}

void JournalGuard::write(const Batch& batch) {
    JournalWriter& writer = open();
    // The count stands still until the loss's event is stored. So the next start can tell whether it was.
    if (mark_.untold_loss && !(has_returned_loss_ && std::ranges::any_of(batch.events, tells_of_a_loss))) {
        writer.write(batch, std::nullopt);
        return;
    }
    mark_.commits = writer.write(batch, mark_.commits);
    mark_.untold_loss.reset();
    std::erase_if(mark_.delivered, [&](std::int64_t id) { return batch.delivered.contains(id); });
    write_mark(file_, mark_);
}

void JournalGuard::close() {
    if (writer_ && !is_untouched()) {
        writer_->close_without_tidying();
    }
    writer_.reset();
}

}  // namespace pego
