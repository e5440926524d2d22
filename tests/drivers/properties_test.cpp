// What must hold for every driver, and for the Telnet decoder, whatever arrives.
#include "tests/support/properties.h"

#include <catch2/catch.hpp>

#include "drivers/transport/rfc2217.h"
#include "tests/drivers/harness.h"

namespace rangerig::testing {
namespace {

/// Addresses of a form that the driver takes.
DeviceSetup setup_for(const DeviceKind& kind, bool passive) {
    const std::string block =
        kind.name == "line" ? "{address_field: 1, range_field: 2, unit: m, poll: 'R{address}'}" : "";
    for (const auto& addresses : std::vector<std::vector<std::string>>{{"1", "2"},
                                                                       {"CD37", "1495"},
                                                                       {"000000000011", "000000000012"},
                                                                       {"000414CD7E"},
                                                                       {"02:00:00:00:00:01"}}) {
        try {
            kind.make_driver(device_setup(block, addresses));
            return device_setup(block, addresses, passive);
        } catch (const InputError&) {
            continue;
        }
    }
    FAIL("add an address that " << kind.name << " takes");
    return {};
}

/// What the device says in a healthy dialogue. Random bytes alone would seldom get past a frame's header.
std::string healthy_output(const DeviceKind& kind) {
    const DeviceSetup setup = setup_for(kind, false);
    FakeSensors sensors;
    sensors.ranges_m = {{setup.addresses.front(), 3.5}};
    sensors.heard = {{{"02:00:00:00:00:01", -60.0}}};
    sensors.tags = {"000414CD7E"};
    std::string output;
    const DriverOutput out = run_emulated(kind.name, setup, sensors, 8.0, &output);
    CHECK(!out.readings.empty());
    return output.substr(0, 1500);
}

/// Stretches of `healthy`, with random bytes between them.
std::string damaged(const std::string& healthy) {
    std::string bytes;
    for (int pieces = *rc::gen::inRange(1, 8); pieces > 0; --pieces) {
        const auto anywhere = rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, healthy.size()));
        bytes += healthy.substr(*anywhere, *anywhere / 3);
        bytes += *rc::gen::resize(
            8, rc::gen::container<std::string>(rc::gen::resize(100, rc::gen::arbitrary<char>())));
        bytes.append(*rc::gen::inRange<std::size_t>(0, 2), '\0');
    }
    return bytes;
}

std::vector<std::string_view> cut_up(std::string_view bytes) {
    const auto longest = *rc::gen::inRange<std::size_t>(1, 40);
    std::vector<std::string_view> pieces;
    for (; !bytes.empty(); bytes.remove_prefix(pieces.back().size())) {
        pieces.push_back(bytes.substr(0, 1 + bytes.size() % longest));
    }
    return pieces;
}

}  // namespace

TEST_CASE("every driver gives the same for damaged input however it is split") {
    for (const DeviceKind& kind : device_kinds()) {
        INFO(kind.name);
        const std::string healthy = healthy_output(kind);
        const std::vector setups{setup_for(kind, false), setup_for(kind, true)};
        CHECK(holds(std::string(kind.name), [&](bool passive) {
            const std::string bytes = damaged(healthy);
            const DriverOutput whole = decode(kind.name, setups[passive ? 1 : 0], {bytes});
            RC_ASSERT(describe(decode(kind.name, setups[passive ? 1 : 0], cut_up(bytes))) == describe(whole));
            RC_ASSERT(!passive || whole.to_send.empty());
        }));
    }
}

TEST_CASE("every driver stamps no reading in the future, and keeps its deadlines moving") {
    for (const DeviceKind& kind : device_kinds()) {
        INFO(kind.name);
        const std::string healthy = healthy_output(kind);
        const DeviceSetup setup = setup_for(kind, false);
        CHECK(holds(std::string(kind.name), [&] {
            Dialogue device(kind.name, setup);
            const std::string bytes = damaged(healthy);
            const double pause_s = *rc::gen::element(0.001, 0.07, 0.4, 3.0);
            for (const std::string_view piece : cut_up(bytes)) {
                device.wait(pause_s);
                device.out.readings.clear();
                device.say(piece);
                for (const Reading& reading : device.out.readings) {
                    RC_ASSERT(reading.time_s <= device.now_s);
                    RC_ASSERT(std::isfinite(reading.time_s));
                }
            }
        }));
    }
}

TEST_CASE("rfc2217 passes any bytes, however the stream is split") {
    CHECK(holds("what one side escapes, the other restores", [](const std::string& text) {
        const std::string data = text + "\xFF\xFF\xF0" + text;
        Rfc2217Client sender;
        sender.set_line({.baud = 0xFFFF});
        sender.send(data);
        sender.receive("\xFF\xFD\x2C");  // DO COM-PORT, which makes it send the settings
        sender.send(data);
        Rfc2217Client receiver;
        std::string received;
        for (const std::string_view piece : cut_up(sender.outgoing())) {
            received += receiver.receive(piece);
        }
        RC_ASSERT(received == data + data);
    }));
}

TEST_CASE("rfc2217 turns down other options once, and notices a refusal") {
    Rfc2217Client client;
    client.outgoing().clear();
    client.receive("\xFF\xFB\x01\xFF\xFC\x01");  // WILL ECHO, WONT ECHO
    CHECK(client.outgoing() == "\xFF\xFE\x01");  // DONT ECHO
    client.receive("\xFF\xFE\x2C");              // DONT COM-PORT
    CHECK(client.refused());
}

}  // namespace rangerig::testing
