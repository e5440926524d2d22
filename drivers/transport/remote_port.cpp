#include "drivers/transport/remote_port.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstdlib>

#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include "drivers/framing/digits.h"
#include "drivers/transport/descriptor_io.h"
#include "drivers/transport/rfc2217.h"
#include "fixtures/base/files.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::seconds patience(5);

/// False if `until` comes first.
bool await(int descriptor, short event, Clock::time_point until) {
    for (auto now = Clock::now(); now < until; now = Clock::now()) {
        pollfd state{.fd = descriptor, .events = event};
        if (poll(&state, 1,
                 static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(until - now).count())) > 0) {
            return true;
        }
    }
    return false;
}

/// Polls go out at once, and a server that has vanished without a word is noticed within about ten seconds.
void tune(int descriptor) {
    const auto set = [&](int level, int option, int value) {
        setsockopt(descriptor, level, option, &value, sizeof value);
    };
    set(IPPROTO_TCP, TCP_NODELAY, 1);
    set(SOL_SOCKET, SO_KEEPALIVE, 1);
    set(IPPROTO_TCP, TCP_KEEPIDLE, 4);
    set(IPPROTO_TCP, TCP_KEEPINTVL, 2);
    set(IPPROTO_TCP, TCP_USER_TIMEOUT, 10'000);
}

/// 0, or why it failed.
int connect_within(const Descriptor& socket, const addrinfo& address, Clock::time_point until) {
    if (!socket ||
        (connect(socket.number(), address.ai_addr, address.ai_addrlen) != 0 && errno != EINPROGRESS)) {
        return errno;
    }
    int error = ETIMEDOUT;
    socklen_t size = sizeof error;
    if (await(socket.number(), POLLOUT, until)) {
        getsockopt(socket.number(), SOL_SOCKET, SO_ERROR, &error, &size);
    }
    return error;
}

Descriptor connect_to(const std::string& name, const std::string& host, const std::string& service) {
    const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (const int error = getaddrinfo(host.c_str(), service.c_str(), &hints, &found); error != 0) {
        throw PortError(fmt::format("cannot find the host of {}: {}. Check its name.", printable(name),
                                    gai_strerror(error)));
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
    const auto until = Clock::now() + patience;
    int error = 0;
    for (const addrinfo* address = found; address != nullptr; address = address->ai_next) {
        Descriptor socket(::socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
        // An address that swallows packets must leave time for the next.
        const auto now = Clock::now();
        error =
            connect_within(socket, *address, address->ai_next != nullptr ? now + (until - now) / 2 : until);
        if (error == 0) {
            tune(socket.number());
            return socket;
        }
    }
    throw PortError(fmt::format("cannot connect to {}: {}. Check that ser2net, or the like, listens there.",
                                printable(name), std::generic_category().message(error)));
}

class TcpPort final : public Port {
public:
    TcpPort(std::string name, Descriptor socket) : name_(std::move(name)), socket_(std::move(socket)) {}

    [[nodiscard]] int descriptor() const override { return socket_.number(); }

    std::size_t read(std::span<char> buffer) override {
        const ssize_t result = recv(descriptor(), buffer.data(), buffer.size(), 0);
        if (result == 0 && !buffer.empty()) {
            lose("the server closed the connection");
        }
        const std::size_t count = transferred(result);
        first_bytes_.append(buffer.data(), std::min(count, most_farewell_bytes - first_bytes_.size()));
        return count;
    }

    std::size_t write(std::string_view bytes) override {
        return transferred(send(descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL));
    }

private:
    static constexpr std::size_t most_farewell_bytes = 200;

    [[nodiscard]] std::size_t transferred(ssize_t result) const {
        if (result < 0 && !would_block()) {
            lose(last_system_error());
        }
        return result < 0 ? 0 : static_cast<std::size_t>(result);
    }

    /// A server that turns a client away says why in a line of text, such as "Port already in use".
    [[noreturn]] void lose(std::string cause) const {
        std::string_view words = trim(first_bytes_);
        const auto last_control =
            std::find_if(words.rbegin(), words.rend(), [](unsigned char c) { return c < ' ' || c > '~'; });
        words = words.substr(static_cast<std::size_t>(words.rend() - last_control));
        if (first_bytes_.size() < most_farewell_bytes && words.size() >= 8) {
            cause += fmt::format(" after \"{}\"", words);
        }
        throw PortError(fmt::format(
            "{} was lost ({}). Check the server, its device, and that no other client holds the port.",
            printable(name_), cause));
    }

    std::string name_;
    Descriptor socket_;
    std::string first_bytes_;
};

class Rfc2217Port final : public Port {
public:
    Rfc2217Port(const std::string& name, Descriptor socket)
        : name_(printable(name)), tcp_(name, std::move(socket)) {}

    [[nodiscard]] int descriptor() const override { return tcp_.descriptor(); }

    std::size_t read(std::span<char> buffer) override {
        const std::string data = client_.receive({buffer.data(), tcp_.read(buffer)});
        flush();
        return data.copy(buffer.data(), buffer.size());
    }

    std::size_t write(std::string_view bytes) override {
        flush();
        // Little at a time, since what the socket leaves over waits here until the next call.
        bytes = bytes.substr(0, client_.outgoing().empty() ? 1024 : 0);
        client_.send(bytes);
        flush();
        return bytes.size();
    }

    bool set_line(const LineSettings& line) override {
        client_.set_line(line);
        const auto until = Clock::now() + patience;
        // A byte at a time: the device's bytes before the answer are stale, and those after it are not.
        std::array<char, 1> discarded{};
        while (!client_.confirmed_baud()) {
            if (client_.refused() ||
                !await(descriptor(), POLLIN | (client_.outgoing().empty() ? 0 : POLLOUT), until)) {
                throw PortError(name_ +
                                " does not answer in RFC 2217. Give ser2net the accepter "
                                "telnet(rfc2217),tcp,PORT, or use tcp:// for a raw connection.");
            }
            read(discarded);
        }
        // A UART works within about 2 % of the rate, and servers may report the rate that they really set.
        if (const long long baud = *client_.confirmed_baud(); std::llabs(baud - line.baud) * 50 > line.baud) {
            throw PortError(
                fmt::format("{} runs at {} baud and cannot have {}. Check that the adapter has that rate.",
                            name_, baud, line.baud));
        }
        return true;
    }

private:
    void flush() {
        std::string& waiting = client_.outgoing();
        waiting.erase(0, waiting.empty() ? 0 : tcp_.write(waiting));
        if (waiting.size() > most_waiting_bytes) {
            throw PortError(name_ +
                            " was lost (the server asks without end and reads no answer). Restart it.");
        }
    }

    static constexpr std::size_t most_waiting_bytes = 1'000'000;

    std::string name_;
    TcpPort tcp_;
    Rfc2217Client client_;
};

}  // namespace

std::unique_ptr<Port> open_remote_port(const std::string& name, const LineSettings& line) {
    const auto mark = name.find("://");
    const auto colon = name.rfind(':');
    const std::string scheme = to_lower(name.substr(0, mark));
    const std::string service = name.substr(colon + 1);
    std::string host = colon > mark ? name.substr(mark + 3, colon - mark - 3) : "";
    if (host.starts_with('[') && host.ends_with(']')) {
        host = host.substr(1, host.size() - 2);
    }
    const long long number = is_decimal(service) ? parse_integer(service).value_or(0) : 0;
    if ((scheme != "tcp" && scheme != "rfc2217") || host.empty() || number < 1 || number > 65535) {
        throw PortError(printable(name) +
                        " is not a port. A remote one is tcp://HOST:PORT or rfc2217://HOST:PORT.");
    }
    Descriptor socket = connect_to(name, host, service);
    if (scheme == "tcp") {
        return std::make_unique<TcpPort>(name, std::move(socket));
    }
    auto port = std::make_unique<Rfc2217Port>(name, std::move(socket));
    port->set_line(line);
    return port;
}

}  // namespace rangerig
