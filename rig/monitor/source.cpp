#include "rig/monitor/source.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <utility>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "fixtures/base/text.h"

namespace rangerig::monitor {
namespace {

/// Bounds the wait of a signal that comes just before poll is entered.
constexpr double longest_wait_s = 0.25;
/// A device that takes no input must not make commands pile up.
constexpr std::size_t most_unsent_bytes = 65536;

volatile std::sig_atomic_t interrupted = 0;

void catch_interrupts() {
    // Without SA_RESTART, so that a write to a full pipe gives way too.
    struct sigaction action {};
    action.sa_handler = [](int) { interrupted = 1; };
    sigaction(SIGINT, &action, nullptr);
    sigaction(SIGTERM, &action, nullptr);
}

}  // namespace

Source::Source(std::string name, std::unique_ptr<Port> port, Descriptor file)
    : name_(std::move(name)), port_(std::move(port)), file_(std::move(file)) {}

Source Source::port(const std::string& name, const LineSettings& line) {
    catch_interrupts();
    return {name, open_port(name, line), Descriptor()};
}

Source Source::file(const std::string& name) {
    Descriptor file(name == "-" ? dup(STDIN_FILENO) : open(name.c_str(), O_RDONLY | O_NOCTTY | O_CLOEXEC));
    if (!file) {
        throw InputError({name}, "cannot be read: " + last_system_error() + ".");
    }
    catch_interrupts();
    return {name, nullptr, std::move(file)};
}

double Source::now_s() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - opened_).count();
}

bool Source::ended() const {
    return at_end_ || interrupted != 0;
}

void Source::send(std::string_view bytes) {
    if (live() && unsent_.size() < most_unsent_bytes) {
        unsent_ += bytes;
    }
    unsent_.erase(0, unsent_.empty() ? 0 : port_->write(unsent_));
}

std::string Source::read(double until_s) {
    pollfd state{.fd = live() ? port_->descriptor() : file_.number(),
                 .events = static_cast<short>(POLLIN | (unsent_.empty() ? 0 : POLLOUT))};
    const double wait_s = std::clamp(until_s - now_s(), 0.0, longest_wait_s);
    if (poll(&state, 1, static_cast<int>(std::ceil(wait_s * 1000.0))) <= 0) {
        return {};
    }
    std::string bytes(4096, '\0');
    if (live()) {
        send({});
        bytes.resize(port_->read(bytes));
        return bytes;
    }
    const ssize_t count = ::read(file_.number(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR && errno != EAGAIN) {
        throw InputError({name_}, "cannot be read: " + last_system_error() + ".");
    }
    at_end_ = count == 0;
    bytes.resize(count < 0 ? 0 : static_cast<std::size_t>(count));
    // An editor's byte-order mark is not the device's.
    return std::exchange(at_start_, false) && bytes.starts_with("\xEF\xBB\xBF") ? bytes.substr(3) : bytes;
}

std::string Source::gather(double duration_s, std::size_t most_bytes) {
    const double until_s = live() ? now_s() + duration_s : HUGE_VAL;
    std::string bytes;
    while (!ended() && now_s() < until_s && bytes.size() < most_bytes) {
        bytes += read(until_s);
    }
    return bytes;
}

std::string glimpse(std::string_view bytes) {
    constexpr std::size_t shown = 80;
    return printable(bytes.substr(0, shown)) + (bytes.size() > shown ? "..." : "");
}

}  // namespace rangerig::monitor
