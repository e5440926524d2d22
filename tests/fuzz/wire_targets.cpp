// An input for a driver is its device block on one line, and then the bytes on the wire. Among those, `pause`
// and a byte n end a read and let (n / 100)^2 seconds pass; two `pause` bytes stand for one.
#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "drivers/catalog.h"
#include "drivers/replay/json_lines.h"
#include "drivers/transport/rfc2217.h"
#include "fixtures/base/text.h"
#include "rig/monitor/layout_search.h"
#include "tests/drivers/harness.h"
#include "tests/fuzz/targets.h"

namespace rangerig::fuzzing {
namespace {

using namespace std::string_literals;

constexpr char pause = '\x1F';

double pause_s(char code) {
    return std::pow(static_cast<unsigned char>(code) / 100.0, 2);
}

/// Beside the driver's own keys, the block has `addresses` and `passive`.
DeviceSetup setup_in(std::string_view line) {
    DeviceSetup setup{.block = parse_yaml(line, "block")};
    setup.passive = setup.block.flag_or("passive", false);
    if (const Config* addresses = setup.block.find("addresses")) {
        for (const Config& address : addresses->items()) {
            setup.addresses.push_back(address.text());
        }
    }
    return setup;
}

void check_and_clear(DriverOutput& out, double now_s) {
    for (const Reading& reading : out.readings) {
        require(std::isfinite(reading.time_s) && reading.time_s <= now_s + 1e-6,
                "no reading comes from the future");
        if (const auto* range = std::get_if<RangeReading>(&reading.value)) {
            require(std::isfinite(range->range_m.value_or(0.0)), "ranges are finite");
        }
        const std::string line = reading_line(reading, true);
        require(line == printable(line), "monitor lines are printable");
    }
    out = {};
}

void play(Driver& driver, std::string_view wire) {
    DriverOutput out;
    double now_s = 0.0;
    std::string piece;
    const auto deliver_and_wait = [&](double wait_s) {
        if (!piece.empty()) {
            driver.receive(std::exchange(piece, {}), now_s, out);
        }
        const double until_s = now_s + wait_s;
        for (auto due_s = driver.deadline_s(); due_s && *due_s <= until_s; due_s = driver.deadline_s()) {
            now_s = std::max(now_s, *due_s);
            driver.wake(now_s, out);
            require(driver.deadline_s().value_or(HUGE_VAL) > *due_s, "waking moves the deadline on");
        }
        now_s = until_s;
        check_and_clear(out, now_s);
    };
    driver.start(now_s, out);
    for (std::size_t i = 0; i < wire.size(); ++i) {
        if (wire[i] != pause || ++i == wire.size() || wire[i] == pause) {
            piece += wire[std::min(i, wire.size() - 1)];
        } else {
            deliver_and_wait(pause_s(wire[i]));
        }
    }
    deliver_and_wait(2.0);
}

void fuzz_driver(const DeviceKind& kind, std::string_view input) {
    const std::string_view block = input.substr(0, input.find('\n'));
    const auto driver = kind.make_driver(setup_in(block));
    try {
        play(*driver, input.substr(std::min(input.size(), block.size() + 1)));
    } catch (const InputError&) {
        require(false, "nothing on the wire makes a driver throw");
    }
}

/// What the emulator says to the driver in its first seconds, which gets the fuzzer past the checksums.
std::string emulated_input(const DeviceKind& kind, const std::string& block) {
    constexpr std::size_t enough_bytes = 1500;
    constexpr char step = 10;
    const DeviceSetup setup = setup_in(block);
    testing::FakeSensors sensors;
    for (const std::string& address : setup.addresses) {
        sensors.ranges_m[address] = 1.5 + static_cast<double>(sensors.ranges_m.size());
    }
    sensors.range_rate_m_s = sensors.speed_m_s = sensors.turn_rate_rad_s = 0.1;
    sensors.heard = {{{"aa:bb:cc:00:11:22", -60.0}}};
    sensors.tags = {"000414CD7E"};
    const auto driver = kind.make_driver(setup);
    const auto device = kind.make_emulator(setup, sensors);
    DriverOutput out;
    std::string to_host;
    std::string input = block + "\n";
    device->power_up(0.0, to_host);
    driver->start(0.0, out);
    int idle_steps = 0;
    for (double now_s = 0.0; now_s < 10.0 && input.size() < enough_bytes; now_s += pause_s(step)) {
        if (driver->deadline_s().value_or(HUGE_VAL) <= now_s) {
            driver->wake(now_s, out);
        }
        device->receive(std::exchange(out.to_send, {}), now_s, to_host);
        if (device->deadline_s().value_or(HUGE_VAL) <= now_s) {
            device->wake(now_s, to_host);
        }
        for (; !to_host.empty() && idle_steps > 0;) {
            const int root = std::min(25, static_cast<int>(std::sqrt(idle_steps)));
            input += {pause, static_cast<char>(root * step)};
            idle_steps -= root * root;
        }
        for (const char byte : to_host) {
            input.append(byte == pause ? 2 : 1, byte);
        }
        driver->receive(std::exchange(to_host, {}), now_s, out);
        ++idle_steps;
    }
    return input;
}

std::vector<std::string> driver_seeds(const DeviceKind& kind) {
    // A driver that is not listed here starts from its defaults.
    static const std::map<std::string_view, std::vector<std::string>> keys{
        {"cmps03", {"", "bridge: usb-iss"}},
        {"dwm1001",
         {"addresses: [CD37, 1495, 592F, 5B01]", "addresses: [CD37, 1495, 592F], stream: les",
          "stream: lep"}},
        {"inertial-board", {"wheel_diameter: 0.1, counts_per_turn: 1000, wheel_track: 0.3"}},
        {"line",
         {"addresses: [A, B], range_fields: [2, 3], match: {1: R}, unit: mm, checksum: nmea",
          "addresses: [1, 2], address_field: 1, range_field: 2, unit: m, poll: 'R {address}'"}},
        {"marvelmind", {"addresses: [1, 2, 3]", "addresses: [1, 2, 3], emulate: old-codes"}},
        {"nanoloc", {"addresses: [000000000011, 000000000012]"}},
        {"rfid", {"", "emulate: id-20la", "emulate: clone"}},
        {"swarm-bee",
         {"addresses: [000000000011, 000000000012]",
          "addresses: [000000000011, 000000000012], mode: listen"}},
        {"u-sat", {"addresses: [1, 2, 3, 4]"}},
        {"witmotion", {"", "frames: ble"}},
    };
    std::vector<std::string> seeds;
    for (const std::string& own : keys.contains(kind.name) ? keys.at(kind.name) : std::vector{""s}) {
        const std::string active = "{passive: false, ";
        seeds.push_back(emulated_input(kind, active + own + "}"));
        seeds.push_back("{passive: true, " + seeds.back().substr(active.size()));
    }
    return seeds;
}

void fuzz_telnet(std::string_view input) {
    Rfc2217Client whole;
    Rfc2217Client piecemeal;
    whole.set_line({});
    piecemeal.set_line({});
    std::string data;
    for (const char& byte : input) {
        data += piecemeal.receive({&byte, 1});
    }
    require(whole.receive(input) == data && whole.outgoing() == piecemeal.outgoing(),
            "where reads are cut changes nothing");
}

void fuzz_layouts(std::string_view input) {
    monitor::find_layout(input, {{"A", 1.5}, {"B", 4.0}});
}

}  // namespace

std::vector<Target> wire_targets() {
    std::vector<Target> targets{
        {"rfc2217", fuzz_telnet,
         [] {
             return std::vector{"\xFF\xFD\x2C\xFF\xFB\0\xFF\xFA\x2C\x65\0\x01\xC2\0\xFF\xF0 data \xFF\xFF"s};
         }},
        {"suggest", fuzz_layouts, [] {
             return std::vector{"R,1510,3990\nR,1490,4010\nR,1500,4000\nR,1505,4002\n"s,
                                "A 1.5\nB 4.0\nA 1.51\nB 4.01\nA 1.49\nB 3.99\n"s};
         }}};
    for (const DeviceKind& kind : device_kinds()) {
        targets.push_back({fmt::format("driver-{}", kind.name),
                           [&kind](std::string_view input) { fuzz_driver(kind, input); },
                           [&kind] { return driver_seeds(kind); }});
    }
    return targets;
}

}  // namespace rangerig::fuzzing
