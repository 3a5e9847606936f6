#include "web/work_queue.hpp"

namespace pego::web {

void WorkQueue::submit(std::function<Response()> work, const Reply& reply) {
    if (*unfinished_ >= longest_) {
        throw Refusal{Status::unavailable,
                      "busy",
                      "The record is being read for others. Try again in a moment.",
                      {{"Retry-After", "5"}}};
    }
    ++*unfinished_;
    worker_.post([work = std::move(work), reply, unfinished = unfinished_] {
        const Reply finish = [&](Response response) {
            --*unfinished;
            reply(std::move(response));
        };
        refusing_on_error(finish, [&] { finish(work()); });
    });
}

}  // namespace pego::web
