#pragma once

#include <functional>
#include <mutex>
#include <thread>

#include "journal/journal.hpp"
#include "support/mailbox.hpp"

namespace pego {

// Runs the journal on a thread of its own, so that nothing else ever waits for the disk.
class JournalThread {
public:
    using Task = std::function<void(Journal&)>;

    explicit JournalThread(const JournalSettings& settings);
    ~JournalThread() { stop(); }

    // Valid until start().
    const Recollection& recollection() const { return journal_.recollection(); }

    // `publish` is called on the journal's thread.
    void start(std::function<void(const Event&)> publish);
    // All that one task adds goes to disk together.
    void post(Task task);
    // Writes what is left.
    void stop();

    // Whether every event posted so far has been acknowledged.
    bool is_caught_up() const;
    JournalStatus status() const;

private:
    void run(const std::function<void(const Event&)>& publish);

    Journal journal_;
    Mailbox<Task> tasks_;
    bool stopping_ = false;
    std::thread thread_;

    mutable std::mutex mutex_;
    JournalStatus status_;
    std::size_t tasks_pending_ = 0;
    bool caught_up_ = false;
};

}  // namespace pego
