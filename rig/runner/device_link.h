#pragma once

#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <string_view>

#include "drivers/catalog.h"
#include "rig/runner/event_loop.h"
#include "rig/session/engine.h"

namespace rangerig {

/// One device's port and driver, feeding the engine and its journal. A lost port is opened again under the
/// same name and the device set up afresh, while the other devices carry on.
class DeviceLink {
public:
    /// Opens the port; throws PortError. With a `loop` the link reads by itself, at the times that `clock`
    /// gives; without one the simulated bench calls `read`.
    DeviceLink(Engine& engine, std::size_t device, std::string port_name, EventLoop* loop,
               std::function<double()> clock);
    DeviceLink(const DeviceLink&) = delete;
    DeviceLink& operator=(const DeviceLink&) = delete;

    void start(double now_s);
    /// Takes what has arrived, waiting for `at_least` bytes that are known to be on their way.
    void read(std::size_t at_least = 0);
    void wake(double now_s);
    [[nodiscard]] std::optional<double> deadline_s() const;

    [[nodiscard]] bool connected() const { return port_ != nullptr; }
    void rename_port(std::string name) { port_name_ = std::move(name); }
    /// Bytes written since the last call.
    std::size_t take_sent_count() { return std::exchange(sent_count_, 0); }

private:
    void deliver(std::string_view bytes, double now_s);
    void send_pending(double now_s);
    void lose(const std::string& cause, double now_s);
    void reconnect(double now_s);
    [[nodiscard]] bool within_rate_limit(std::size_t bytes, double now_s);

    Engine& engine_;
    std::size_t device_;
    const DeviceSpec& spec_;
    std::string port_name_;
    EventLoop* loop_;
    std::function<double()> clock_;
    std::unique_ptr<Port> port_;
    EventLoop::Watch watch_;
    std::unique_ptr<Driver> driver_;
    DriverOutput output_;
    std::string buffer_;
    std::string pending_;
    std::size_t sent_count_ = 0;
    std::optional<double> retry_s_;  ///< of the pending bytes, or of the lost port
    std::future<std::unique_ptr<Port>> opening_;
    double allowance_bytes_;
    double allowance_at_s_ = 0.0;
};

/// Waits for input, for the next deadline or for `most_s`, then does whatever is due.
void serve_links(EventLoop& loop, Engine& engine, const std::vector<std::unique_ptr<DeviceLink>>& links,
                 const std::function<double()>& clock, double most_s);

}  // namespace rangerig
