#include "rig/runner/event_loop.h"

#include <chrono>

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>

namespace rangerig {
namespace {

class Watcher : public std::enable_shared_from_this<Watcher> {
public:
    Watcher(asio::io_context& io, int descriptor, std::function<void()> on_readable)
        : descriptor_(io, descriptor), on_readable_(std::move(on_readable)) {}
    ~Watcher() { descriptor_.release(); }  // its owner closes it

    void arm() {
        descriptor_.async_wait(asio::posix::descriptor_base::wait_read, [weak = weak_from_this()](
                                                                            const asio::error_code& error) {
            if (const auto self = weak.lock(); self && error != asio::error::operation_aborted) {
                self->on_readable_();
            }
            if (const auto self = weak.lock(); self && !error) {
                self->arm();
            }
        });
    }

private:
    asio::posix::stream_descriptor descriptor_;
    std::function<void()> on_readable_;
};

}  // namespace

struct EventLoop::Context {
    asio::io_context io{1};
    asio::executor_work_guard<asio::io_context::executor_type> keep_running{io.get_executor()};
};

double monotonic_s() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

EventLoop::EventLoop() : context_(std::make_unique<Context>()) {}
EventLoop::~EventLoop() = default;

EventLoop::Watch EventLoop::watch(int descriptor, std::function<void()> on_readable) {
    auto watcher = std::make_shared<Watcher>(context_->io, descriptor, std::move(on_readable));
    watcher->arm();
    return watcher;
}

void EventLoop::post(std::function<void()> work) {
    asio::post(context_->io, std::move(work));
}

void EventLoop::wait(double timeout_s) {
    if (timeout_s <= 0.0) {
        context_->io.poll_one();
    } else {
        context_->io.run_one_for(
            std::chrono::ceil<std::chrono::microseconds>(std::chrono::duration<double>(timeout_s)));
    }
}

}  // namespace rangerig
