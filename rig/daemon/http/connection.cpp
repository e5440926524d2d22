#include "rig/daemon/http/connection.h"

#include <algorithm>
#include <cmath>

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include "drivers/transport/descriptor_io.h"
#include "rig/runner/event_loop.h"

namespace rangerig::serving {
namespace {

constexpr double write_patience_s = 30.0;
constexpr double linger_s = 5.0;

Address ask(int socket, int (*question)(int, sockaddr*, socklen_t*)) {
    sockaddr_storage storage{};
    socklen_t size = sizeof storage;
    auto* address = reinterpret_cast<sockaddr*>(&storage);
    return question(socket, address, &size) == 0 ? address_of(*address) : Address{};
}

}  // namespace

Connection::Connection(Descriptor socket) : socket_(std::move(socket)), since_s_(monotonic_s()) {
    const int on = 1;
    ::setsockopt(socket_.number(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    // A slow viewer is to skip states, not to work through megabytes of old ones that the kernel has queued.
    const int most_unsent_bytes = 16384;
    ::setsockopt(socket_.number(), IPPROTO_TCP, TCP_NOTSENT_LOWAT, &most_unsent_bytes,
                 sizeof most_unsent_bytes);
}

void Connection::allow(std::size_t bytes, double time_s) {
    allowed_bytes_ = bytes;
    read_deadline_s_ = monotonic_s() + time_s;
}

bool Connection::ready(short events, double deadline_s) const {
    pollfd wanted{socket_.number(), events, 0};
    const double left_ms = std::ceil((deadline_s - monotonic_s()) * 1000.0);
    return left_ms > 0.0 && ::poll(&wanted, 1, static_cast<int>(left_ms)) != 0;
}

bool Connection::fill() {
    while (ready(POLLIN, read_deadline_s_)) {
        const ssize_t count = ::recv(socket_.number(), buffer_.data(), buffer_.size(), 0);
        if (count > 0) {
            unread_ = {buffer_.data(), static_cast<std::size_t>(count)};
            return true;
        }
        if (count == 0 || !would_block()) {
            break;
        }
    }
    return false;
}

std::size_t Connection::read(std::span<char> into) {
    if (exhausted() || (unread_.empty() && !fill())) {
        return 0;
    }
    const std::size_t count = unread_.copy(into.data(), std::min(into.size(), allowed_bytes_));
    unread_.remove_prefix(count);
    allowed_bytes_ -= count;
    return count;
}

bool Connection::write(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::send(socket_.number(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (count > 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
            since_s_ = monotonic_s();
        } else if (!would_block() || !ready(POLLOUT, monotonic_s() + write_patience_s)) {
            return false;
        }
    }
    return true;
}

bool Connection::client_left() const {
    pollfd wanted{socket_.number(), POLLRDHUP, 0};
    return ::poll(&wanted, 1, 0) > 0;
}

void Connection::close() {
    // Closing with bytes unread would reset the connection, and the client would lose the answer.
    enter(Stage::waiting);
    ::shutdown(socket_.number(), SHUT_WR);
    read_deadline_s_ = monotonic_s() + linger_s;
    while (fill()) {
    }
    drop();
}

Address Connection::local() const {
    return ask(socket_.number(), ::getsockname);
}

Address Connection::peer() const {
    return ask(socket_.number(), ::getpeername);
}

void Connection::enter(Stage stage) {
    since_s_ = monotonic_s();
    for (Stage before = stage_; before != Stage::over && !stage_.compare_exchange_weak(before, stage);) {
    }
}

void Connection::drop() {
    stage_ = Stage::over;
    ::shutdown(socket_.number(), SHUT_RDWR);
}

}  // namespace rangerig::serving
