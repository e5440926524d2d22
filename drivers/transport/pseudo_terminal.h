#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

#include "fixtures/base/files.h"

namespace rangerig {

/// The device's end of a raw pseudo-terminal, whose other end opens like a serial port. Ports may open and
/// close it any number of times; destroying it is an unplug. Nothing blocks. Throws PortError.
class PseudoTerminal {
public:
    PseudoTerminal();

    /// The name to give to `open_port`.
    [[nodiscard]] std::string path() const { return path_; }
    [[nodiscard]] int descriptor() const { return master_.number(); }
    /// What the host has sent; 0 if there is nothing just now.
    std::size_t read(std::span<char> buffer);
    /// How many bytes it took, which is fewer than given once the host is some kilobytes behind.
    std::size_t write(std::string_view bytes);

private:
    Descriptor master_;
    Descriptor slave_;  ///< held so that the master sees no hang-up while no port is open
    std::string path_;
};

}  // namespace rangerig
