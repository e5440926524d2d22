// Non-blocking reads and writes shared by the transports.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

namespace rangerig {

/// Throws the PortError of a port that has gone, for this `cause`.
[[noreturn]] void throw_port_lost(const std::string& name, const std::string& cause);

/// A terminal reads zero bytes both when idle and when unplugged. This tells the two apart, and throws
/// PortError for the second.
void check_not_hung_up(int descriptor, const std::string& name);

/// Both give 0 where the call would block, and throw PortError once the other end has gone.
std::size_t read_terminal(int descriptor, std::span<char> buffer, const std::string& name);
std::size_t write_terminal(int descriptor, std::string_view bytes, const std::string& name);

/// Whether the call that has just failed only had nothing to do yet.
bool would_block();

}  // namespace rangerig
