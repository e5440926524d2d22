#pragma once

#include <bitset>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "drivers/transport/port.h"

namespace rangerig {

/// The client's side of Telnet (RFC 854) in binary mode (RFC 856) with com port control (RFC 2217), without
/// I/O.
class Rfc2217Client {
public:
    Rfc2217Client();

    /// Asks for this speed, 8 bits, no parity and no flow control, as soon as the server allows.
    void set_line(const LineSettings& line);
    void send(std::string_view data);
    /// Takes bytes from the server, cut anywhere, and returns the device's among them.
    std::string receive(std::string_view bytes);

    /// Bytes for the server. The caller erases those that it has sent.
    std::string& outgoing() { return outgoing_; }
    /// The speed that the server has set, once it has answered the last `set_line`.
    [[nodiscard]] std::optional<int> confirmed_baud() const {
        return answers_awaited_ == 0 ? baud_ : std::nullopt;
    }
    [[nodiscard]] bool refused() const { return refused_; }

private:
    enum class State { data, command, option, subnegotiation, subnegotiation_command };

    void negotiate(unsigned char verb, unsigned char option);
    void end_subnegotiation();
    void send_line();

    State state_ = State::data;
    unsigned char verb_ = 0;
    std::string subnegotiation_;
    std::string outgoing_;
    std::bitset<256> ours_;    ///< options that we have offered or accepted for our side
    std::bitset<256> theirs_;  ///< likewise for the server's
    bool agreed_ = false;
    bool refused_ = false;
    std::optional<LineSettings> wanted_;
    int answers_awaited_ = 0;
    std::optional<int> baud_;
};

}  // namespace rangerig
