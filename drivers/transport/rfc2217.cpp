#include "drivers/transport/rfc2217.h"

#include <cstdint>

namespace rangerig {
namespace {

enum Command : unsigned char {
    se = 240,
    sb = 250,
    will = 251,
    wont = 252,
    do_it = 253,
    dont = 254,
    iac = 255
};
enum TelnetOption : unsigned char { binary = 0, suppress_go_ahead = 3, com_port = 44 };
/// The server answers each under its number plus 100.
enum Setting : unsigned char { baud = 1, data_size = 2, parity = 3, stop_size = 4, control = 5, purge = 12 };
constexpr unsigned char answer_offset = 100;
constexpr std::size_t most_subnegotiation_bytes = 64;

std::string command(unsigned char verb, unsigned char option) {
    return {static_cast<char>(iac), static_cast<char>(verb), static_cast<char>(option)};
}

std::string escaped(std::string_view data) {
    std::string bytes;
    for (const char byte : data) {
        bytes.append(static_cast<unsigned char>(byte) == iac ? 2 : 1, byte);
    }
    return bytes;
}

std::string setting(Setting name, std::string_view value) {
    return command(sb, com_port) + static_cast<char>(name) + escaped(value) + static_cast<char>(iac) +
           static_cast<char>(se);
}

}  // namespace

Rfc2217Client::Rfc2217Client() {
    for (const TelnetOption option : {binary, suppress_go_ahead}) {
        outgoing_ += command(will, option) + command(do_it, option);
        ours_[option] = theirs_[option] = true;
    }
    outgoing_ += command(will, com_port);
    ours_[com_port] = true;
}

void Rfc2217Client::set_line(const LineSettings& line) {
    wanted_ = line;
    baud_.reset();
    send_line();
}

void Rfc2217Client::send_line() {
    if (!agreed_ || !wanted_) {
        return;
    }
    const LineSettings line = *std::exchange(wanted_, std::nullopt);
    std::string rate;
    for (const int shift : {24, 16, 8, 0}) {
        rate += static_cast<char>(line.baud >> shift);
    }
    // For parity and control, 1 means none. For purge, it means what the server has received.
    outgoing_ += setting(data_size, "\x08") + setting(parity, "\x01") +
                 setting(stop_size, line.stop_bits == 2 ? "\x02" : "\x01") + setting(control, "\x01") +
                 setting(baud, rate) + setting(purge, "\x01");
    ++answers_awaited_;
}

void Rfc2217Client::send(std::string_view data) {
    outgoing_ += escaped(data);
}

std::string Rfc2217Client::receive(std::string_view bytes) {
    std::string data;
    for (const char letter : bytes) {
        const auto byte = static_cast<unsigned char>(letter);
        const State state = std::exchange(state_, State::data);
        if (state == State::option) {
            negotiate(verb_, byte);
        } else if (state == State::data && byte == iac) {
            state_ = State::command;
        } else if (state == State::data || (state == State::command && byte == iac)) {
            data += letter;
        } else if (state == State::command) {
            verb_ = byte;
            subnegotiation_.clear();
            state_ = byte == sb ? State::subnegotiation : byte >= will ? State::option : State::data;
        } else if (state == State::subnegotiation && byte == iac) {
            state_ = State::subnegotiation_command;
        } else if (state == State::subnegotiation || byte == iac) {
            subnegotiation_.append(subnegotiation_.size() < most_subnegotiation_bytes ? 1 : 0, letter);
            state_ = State::subnegotiation;
        } else {
            end_subnegotiation();
        }
    }
    return data;
}

/// Only a change of state is answered, or the two sides would acknowledge each other for ever.
void Rfc2217Client::negotiate(unsigned char verb, unsigned char option) {
    const bool about_us = verb == do_it || verb == dont;
    const bool requested = verb == do_it || verb == will;
    const bool enabled = requested && (option == binary || option == suppress_go_ahead || option == com_port);
    auto& options = about_us ? ours_ : theirs_;
    if (options[option] != requested) {
        outgoing_ += command(about_us ? (enabled ? will : wont) : (enabled ? do_it : dont), option);
    }
    options[option] = enabled;
    if (about_us && option == com_port) {
        agreed_ = enabled;
        refused_ = !enabled;
        send_line();
    }
}

void Rfc2217Client::end_subnegotiation() {
    const auto at = [&](std::size_t i) -> std::uint32_t {
        return static_cast<unsigned char>(subnegotiation_[i]);
    };
    if (subnegotiation_.size() == 6 && at(0) == com_port && at(1) == baud + answer_offset &&
        answers_awaited_ > 0) {
        baud_ = static_cast<int>(at(2) << 24U | at(3) << 16U | at(4) << 8U | at(5));
        --answers_awaited_;
    }
}

}  // namespace rangerig
