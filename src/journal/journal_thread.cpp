#include "journal/journal_thread.hpp"

#include "support/named_thread.hpp"

namespace pego {

JournalThread::JournalThread(const JournalSettings& settings)
    : journal_{settings, read_clocks()}, status_{journal_.status()} {}

void JournalThread::start(std::function<void(const Event&)> publish) {
    thread_ = named_thread("journal", [this, publish = std::move(publish)] { run(publish); });
}

void JournalThread::post(Task task) {
    {
        const std::scoped_lock lock{mutex_};
        ++tasks_pending_;
    }
    tasks_.post(std::move(task));
}

void JournalThread::stop() {
    if (thread_.joinable()) {
        post([this](Journal&) { stopping_ = true; });
        thread_.join();
    }
}

void JournalThread::run(const std::function<void(const Event&)>& publish) {
    std::size_t tasks_done = 0;
    while (!stopping_) {
        for (const Event& event : journal_.work(read_clocks())) {
            publish(event);
        }
        {
            const std::scoped_lock lock{mutex_};
            status_ = journal_.status();
            caught_up_ = journal_.is_caught_up();
            tasks_pending_ -= tasks_done;
        }
        const std::vector<Task> tasks = tasks_.take(journal_.work_due());
        for (const Task& task : tasks) {
            task(journal_);
        }
        tasks_done = tasks.size();
    }
    journal_.flush(read_clocks());
}

bool JournalThread::is_caught_up() const {
    const std::scoped_lock lock{mutex_};
    return tasks_pending_ == 0 && caught_up_;
}

JournalStatus JournalThread::status() const {
    const std::scoped_lock lock{mutex_};
    return status_;
}

}  // namespace pego
