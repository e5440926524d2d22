#pragma once

#include <functional>
#include <memory>
#include <optional>

namespace rangerig {

/// Seconds on the monotonic clock, from an arbitrary zero.
double monotonic_s();

/// Waits for descriptors and for work from other threads. It keeps Asio out of every other file.
class EventLoop {
public:
    /// Watching ends when this is dropped.
    using Watch = std::shared_ptr<void>;

    EventLoop();
    ~EventLoop();

    /// Calls `on_readable` from `wait` whenever there is input, an error or a hang-up.
    [[nodiscard]] Watch watch(int descriptor, std::function<void()> on_readable);
    /// From any thread.
    void post(std::function<void()> work);
    /// Runs one piece of work or one watcher, waiting at most `timeout_s` for it.
    void wait(double timeout_s);

private:
    struct Context;
    std::unique_ptr<Context> context_;
};

}  // namespace rangerig
