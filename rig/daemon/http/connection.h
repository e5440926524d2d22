#pragma once

#include <array>
#include <atomic>
#include <span>
#include <string_view>

#include "fixtures/base/files.h"
#include "rig/daemon/http/address.h"

namespace rangerig::serving {

/// A client's socket, on which every wait has an end. One thread uses it; `stage`, `since_s` and `drop` are
/// for the listener's.
class Connection {
public:
    enum class Stage {
        waiting,   ///< for the client, to send or to read
        working,   ///< on its request
        watching,  ///< it is being sent a stream
        over,
    };

    explicit Connection(Descriptor socket);

    /// Lets the client send this much more, within this time in all.
    void allow(std::size_t bytes, double time_s);
    /// 0 once the client has left, or has used up what `allow` gave it.
    std::size_t read(std::span<char> into);
    /// False if the client has left, or has taken nothing for a long time.
    bool write(std::string_view bytes);
    [[nodiscard]] bool exhausted() const { return allowed_bytes_ == 0; }
    [[nodiscard]] bool client_left() const;
    /// Ends it so that a client that is still sending gets to read our answer.
    void close();

    [[nodiscard]] Address local() const;
    [[nodiscard]] Address peer() const;

    void enter(Stage stage);
    [[nodiscard]] Stage stage() const { return stage_; }
    /// When it entered its stage, or the client last took bytes.
    [[nodiscard]] double since_s() const { return since_s_; }
    /// Makes every wait fail at once.
    void drop();

private:
    [[nodiscard]] bool ready(short events, double deadline_s) const;
    bool fill();

    Descriptor socket_;
    std::array<char, 8192> buffer_{};
    std::string_view unread_;
    std::size_t allowed_bytes_ = 0;
    double read_deadline_s_ = 0.0;
    std::atomic<Stage> stage_ = Stage::waiting;
    std::atomic<double> since_s_;
};

}  // namespace rangerig::serving
