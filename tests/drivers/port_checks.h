// Behaviour that every local transport must have, run once through termios and once through libserialport.
#pragma once

#include <array>
#include <filesystem>
#include <numeric>

#include <catch2/catch.hpp>
#include <poll.h>
#include <termios.h>

#include "drivers/transport/port.h"
#include "drivers/transport/pseudo_terminal.h"
#include "tests/support/files.h"

namespace rangerig::testing {

inline void await_input(int descriptor) {
    pollfd state{.fd = descriptor, .events = POLLIN};
    REQUIRE(poll(&state, 1, 120'000) == 1);
}

template <class End>
std::string read_exactly(End& end, std::size_t count) {
    std::string bytes(count, '\0');
    for (std::size_t got = 0; got < count; got += end.read(std::span(bytes).subspan(got))) {
        await_input(end.descriptor());
    }
    return bytes;
}

inline std::string every_byte() {
    std::string bytes(256, '\0');
    std::iota(bytes.begin(), bytes.end(), '\0');
    return bytes;
}

inline void check_local_port() {
    auto device = std::make_unique<PseudoTerminal>();
    const ScratchFolder folder;
    const std::string link = folder.path() / "by-id";
    std::filesystem::create_symlink(device->path(), link);
    std::array<char, 16> buffer{};

    // The worst state that another program can leave: cooked, echoing and with flow control.
    termios settings{};
    tcgetattr(device->descriptor(), &settings);
    device->write("stale");
    settings.c_iflag |= IXON | IXOFF | IXANY | ICRNL | ISTRIP;
    settings.c_oflag |= OPOST | ONLCR;
    settings.c_lflag |= ICANON | ISIG;
    settings.c_cflag |= CRTSCTS;
    tcsetattr(device->descriptor(), TCSANOW, &settings);
    auto port = open_port(link, {.baud = 19200, .stop_bits = 2});

    SECTION("it sets the line and passes every byte unchanged") {
        tcgetattr(device->descriptor(), &settings);
        CHECK(cfgetospeed(&settings) == B19200);
        CHECK((settings.c_cflag & (CSTOPB | CRTSCTS)) == CSTOPB);
        CHECK(port->read(buffer) == 0);
        device->write(every_byte());
        CHECK(read_exactly(*port, 256) == every_byte());
        CHECK(port->write(every_byte()) == 256);
        CHECK(read_exactly(*device, 256) == every_byte());
    }
    SECTION("a full output buffer is not an error") {
        std::size_t writes = 0;
        while (port->write(every_byte()) > 0 && ++writes < 100'000) {
        }
        CHECK(writes < 100'000);
    }
    SECTION("a second opener is refused and changes nothing") {
        CHECK_THROWS_WITH(open_port(device->path(), {.baud = 9600}), Catch::Contains("is busy"));
        tcgetattr(device->descriptor(), &settings);
        CHECK(cfgetospeed(&settings) == B19200);
        port.reset();
        CHECK_NOTHROW(open_port(device->path(), {}));
    }
    SECTION("an unplug is an error, and the link is followed afresh") {
        PseudoTerminal replugged;
        device.reset();
        await_input(port->descriptor());
        CHECK_THROWS_AS(port->read(buffer), PortError);
        CHECK_THROWS_AS(port->write("x"), PortError);
        std::filesystem::remove(link);
        std::filesystem::create_symlink(replugged.path(), link);
        port = open_port(link, {});
        replugged.write("back");
        CHECK(read_exactly(*port, 4) == "back");
    }
}

}  // namespace rangerig::testing
