#pragma once

#include <atomic>
#include <list>
#include <thread>

#include "rig/daemon/http/connection.h"
#include "rig/daemon/http/message.h"

namespace rangerig::serving {

/// Gives each client a thread. When there are too many, the one that has been idle or stalled longest makes
/// way, so nobody can keep a newcomer out. Only `viewers` may be called from other threads.
class Listener {
public:
    /// Throws InputError if the address cannot be had.
    explicit Listener(const Address& address);
    ~Listener();

    [[nodiscard]] const Address& address() const { return address_; }
    /// Readable when a client is waiting for `accept`.
    [[nodiscard]] int descriptor() const { return socket_.number(); }
    void accept(Responder& responder);
    /// Frees what finished clients held.
    void tidy();
    /// Gives streams a moment to end, then drops every client and waits for its thread.
    void close();
    /// As of the last `tidy`.
    [[nodiscard]] std::size_t viewers() const { return viewers_; }

private:
    struct Client {
        explicit Client(Descriptor socket) : connection(std::move(socket)) {}

        Connection connection;
        std::atomic<bool> done = false;
        std::thread thread;
    };

    /// Returns how many are left in the stage.
    std::size_t thin_out(Connection::Stage stage, std::size_t most);

    Descriptor socket_;
    Address address_;
    std::list<Client> clients_;
    std::atomic<std::size_t> viewers_ = 0;
};

}  // namespace rangerig::serving
