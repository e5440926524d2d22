#include "rig/runner/device_link.h"

#include <fmt/core.h>
#include <poll.h>

#include "fixtures/base/input_limits.h"
#include "rig/runner/deadline.h"
#include "rig/session/plan_check.h"

namespace rangerig {
namespace {

constexpr std::size_t read_bytes = 4096;
constexpr std::size_t most_pending_bytes = 65536;
constexpr double write_retry_s = 0.01;
constexpr double reopen_period_s = 0.25;
constexpr double opening_poll_s = 0.01;
constexpr auto rate_bytes_s = static_cast<double>(input_limits::device_bytes_a_second);
/// A buffered or replayed backlog may come faster than any serial line for a while.
constexpr double burst_bytes = 10.0 * rate_bytes_s;

}  // namespace

DeviceLink::DeviceLink(Engine& engine, std::size_t device, std::string port_name, EventLoop* loop,
                       std::function<double()> clock)
    : engine_(engine),
      device_(device),
      spec_(engine.plan().devices[device]),
      port_name_(std::move(port_name)),
      loop_(loop),
      clock_(std::move(clock)),
      port_(open_port(port_name_, line_settings(spec_))),
      allowance_bytes_(burst_bytes) {}

void DeviceLink::start(double now_s) {
    if (loop_ != nullptr) {
        watch_ = loop_->watch(port_->descriptor(), [this] { read(); });
    }
    retry_s_.reset();
    driver_ = device_kind(spec_.driver).make_driver(device_setup(engine_.plan(), spec_));
    driver_->start(now_s, output_);
    deliver({}, now_s);
}

void DeviceLink::read(std::size_t at_least) {
    if (!port_) {
        return;
    }
    buffer_.resize(std::max({buffer_.size(), read_bytes, at_least}));
    std::size_t count = 0;
    try {
        while ((count += port_->read(std::span(buffer_).subspan(count))) < at_least) {
            pollfd readable{port_->descriptor(), POLLIN, 0};
            ::poll(&readable, 1, 100);
        }
    } catch (const PortError& error) {
        lose(error.what(), clock_());
        return;
    }
    const double now_s = clock_();
    if (count > 0 && within_rate_limit(count, now_s)) {
        const std::string_view bytes(buffer_.data(), count);
        engine_.journal().emplace_back(WireBytes{now_s, device_, false, std::string(bytes)});
        driver_->receive(bytes, now_s, output_);
        deliver(bytes, now_s);
    }
}

bool DeviceLink::within_rate_limit(std::size_t bytes, double now_s) {
    allowance_bytes_ =
        std::min(burst_bytes,
                 allowance_bytes_ + (now_s - std::exchange(allowance_at_s_, now_s)) * rate_bytes_s) -
        static_cast<double>(bytes);
    if (allowance_bytes_ < 0.0) {
        engine_.cut_short("fault",
                          fmt::format("The device {} floods its port, past the limit of {:g} MB a second.",
                                      spec_.name, rate_bytes_s / 1e6),
                          now_s);
    }
    return allowance_bytes_ >= 0.0;
}

void DeviceLink::deliver(std::string_view bytes, double now_s) {
    // The next request goes out first, so the device works while the estimators do.
    if (!output_.to_send.empty() && pending_.size() < most_pending_bytes) {
        pending_ += output_.to_send;
        send_pending(now_s);
    }
    engine_.receive(device_, bytes, output_, now_s);
    output_.readings.clear();
    output_.to_send.clear();
    output_.notices.clear();
    output_.good_frames = output_.bad_frames = 0;
}

void DeviceLink::send_pending(double now_s) {
    try {
        if (const std::size_t count = port_->write(pending_)) {
            engine_.journal().emplace_back(WireBytes{now_s, device_, true, pending_.substr(0, count)});
            pending_.erase(0, count);
            sent_count_ += count;
        }
        retry_s_ = pending_.empty() ? std::nullopt : std::optional(now_s + write_retry_s);
    } catch (const PortError& error) {
        lose(error.what(), now_s);
    }
}

void DeviceLink::lose(const std::string& cause, double now_s) {
    // While the old descriptor stays open, a USB adapter comes back under another name.
    watch_.reset();
    port_.reset();
    pending_.clear();
    retry_s_ = now_s + reopen_period_s;
    engine_.connection_changed(device_, false, cause, now_s);
}

void DeviceLink::reconnect(double now_s) {
    // Opening a remote port can take seconds, which the other devices must not wait for.
    if (!opening_.valid()) {
        opening_ = std::async(loop_ != nullptr ? std::launch::async : std::launch::deferred, open_port,
                              port_name_, line_settings(spec_));
    }
    if (opening_.wait_for(std::chrono::seconds(0)) == std::future_status::timeout) {
        retry_s_ = now_s + opening_poll_s;
        return;
    }
    try {
        port_ = opening_.get();
    } catch (const PortError&) {
        retry_s_ = now_s + reopen_period_s;
        return;
    }
    engine_.connection_changed(device_, true, "", now_s);
    start(now_s);
}

void DeviceLink::wake(double now_s) {
    if (is_due(retry_s_, now_s)) {
        port_ ? send_pending(now_s) : reconnect(now_s);
    }
    // If the host was held up, the reply may be waiting, and must not be taken for a timeout.
    if (port_ && loop_ != nullptr && is_due(driver_->deadline_s(), now_s)) {
        read();
        now_s = clock_();
    }
    if (port_ && is_due(driver_->deadline_s(), now_s)) {
        driver_->wake(now_s, output_);
        deliver({}, now_s);
    }
}

std::optional<double> DeviceLink::deadline_s() const {
    return port_ ? earlier_s(retry_s_.value_or(never_s), driver_->deadline_s()) : retry_s_;
}

void serve_links(EventLoop& loop, Engine& engine, const std::vector<std::unique_ptr<DeviceLink>>& links,
                 const std::function<double()>& clock, double most_s) {
    double next_s = earlier_s(clock() + most_s, engine.deadline_s());
    for (const auto& link : links) {
        next_s = earlier_s(next_s, link->deadline_s());
    }
    loop.wait(next_s - clock());
    for (const auto& link : links) {
        link->wake(clock());
    }
    if (is_due(engine.deadline_s(), clock())) {
        engine.wake(clock());
    }
}

}  // namespace rangerig
