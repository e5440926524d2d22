#include "rig/daemon/http/listener.h"

#include <algorithm>
#include <chrono>
#include <memory>

#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>

#include "drivers/transport/descriptor_io.h"
#include "rig/daemon/http/conversation.h"
#include "rig/daemon/log.h"

namespace rangerig::serving {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t most_viewers = 256;
constexpr std::size_t most_waiting = 128;
constexpr std::size_t most_threads = 640;

}  // namespace

Listener::Listener(const Address& address) {
    const auto refuse = [&](const std::string& cause) {
        return InputError(fmt::format("cannot listen on {}: {}. Give another address with --listen.",
                                      address.text(), cause));
    };
    const addrinfo hints{.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    const std::string host = address.host == "localhost" ? "127.0.0.1" : address.host;
    if (const int error =
            ::getaddrinfo(host.c_str(), std::to_string(address.port.value_or(0)).c_str(), &hints, &found)) {
        throw refuse(::gai_strerror(error));
    }
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, ::freeaddrinfo);
    socket_ = Descriptor(::socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    const int on = 1;
    if (!socket_ || ::setsockopt(descriptor(), SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        ::bind(descriptor(), found->ai_addr, found->ai_addrlen) != 0 ||
        ::listen(descriptor(), SOMAXCONN) != 0 ||
        ::getsockname(descriptor(), found->ai_addr, &found->ai_addrlen) != 0) {
        throw refuse(last_system_error());
    }
    address_ = address_of(*found->ai_addr);
}

Listener::~Listener() {
    close();
}

void Listener::accept(Responder& responder) {
    Descriptor socket(::accept4(descriptor(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket) {
        if (!would_block() && errno != ECONNABORTED) {
            // Out of descriptors or memory: free some, and do not spin meanwhile.
            thin_out(Connection::Stage::waiting, most_waiting / 8);
            std::this_thread::sleep_for(20ms);
        }
        return;
    }
    if (clients_.size() >= most_threads) {
        return;
    }
    Client& client = clients_.emplace_back(std::move(socket));
    try {
        client.thread = std::thread([&client, &responder] {
            try {
                converse(client.connection, responder);
            } catch (const std::exception& error) {
                log_warning(fmt::format("A connection failed: {}", error.what()));
            }
            client.connection.close();
            client.done = true;
        });
    } catch (const std::system_error&) {
        clients_.pop_back();
    }
}

std::size_t Listener::thin_out(Connection::Stage stage, std::size_t most) {
    std::vector<std::pair<double, Connection*>> by_age;
    for (Client& client : clients_) {
        if (client.connection.stage() == stage) {
            by_age.emplace_back(client.connection.since_s(), &client.connection);
        }
    }
    std::sort(by_age.begin(), by_age.end());
    for (std::size_t i = 0; i + most < by_age.size(); ++i) {
        by_age[i].second->drop();
    }
    return std::min(most, by_age.size());
}

void Listener::tidy() {
    clients_.remove_if([](Client& client) {
        const bool done = client.done;
        if (done) {
            client.thread.join();
        }
        return done;
    });
    thin_out(Connection::Stage::waiting, most_waiting);
    viewers_ = thin_out(Connection::Stage::watching, most_viewers);
}

void Listener::close() {
    socket_ = Descriptor();
    for (int i = 0; i < 25 && thin_out(Connection::Stage::watching, most_viewers) > 0; ++i) {
        std::this_thread::sleep_for(20ms);
    }
    for (Client& client : clients_) {
        client.connection.drop();
    }
    for (Client& client : clients_) {
        client.thread.join();
    }
    clients_.clear();
}

}  // namespace rangerig::serving
