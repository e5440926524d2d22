#include <catch2/catch.hpp>

#include "tests/drivers/harness.h"

namespace rangerig::testing {
namespace {

using Catch::Contains;
using Catch::StartsWith;

std::string decoded(std::string_view block, std::string_view bytes,
                    std::vector<std::string> addresses = {"A", "B"}) {
    return ranges_text(decode_any_split("line", device_setup(block, std::move(addresses), true), bytes));
}

}  // namespace

TEST_CASE("line reads one field an anchor") {
    CHECK(decoded("{range_fields: [1, 2], unit: mm}", "1500, 2750\r\n-1;10\n  12   13\r,7\n") ==
          "A=1.5 B=2.75 A=failed B=0.01 A=0.012 B=0.013 A=failed B=0.007");
    CHECK(decoded("{separator: ';', range_fields: {b: 2, A: 3}, unit: m, failure: [0, ERR]}",
                  "x;1,25 m;0.00\nx;err;2\n") == "B=1.25 A=failed B=failed A=2");
    CHECK(decoded("{match: {1: mc}, range_fields: [3, 4], unit: mm, base: 16}",
                  "mc 0f 00000663 000005a3\nma 0f 1 1\n") == "A=1.635 B=1.443");
    CHECK(decoded("{range_fields: [1, 2, 3], unit: cm, terminator: '#'}", "100,200,300#", {"3", "1"}) ==
          "1=1 3=3");
}

TEST_CASE("line reads one line an anchor") {
    CHECK(decoded("{address_field: 1, range_field: 2, unit: cm, success: {3: OK}}",
                  "a,150,OK\n0x0B,9,LOST\nC,1,OK\n") == "A=1.5 B=failed C=0.01");
    CHECK(decoded("{address_field: 1, range_field: 2, unit: m, anchor_ids: {A: 2, B: 1}}",
                  "01 3\n2 4\nA 9\n") == "B=3 A=4");
    CHECK(decoded(R"({pattern: '(\w+)\[[^]]*\]=(\S+)', address_field: 1, range_field: 2, unit: m})",
                  "B[0,1]=2.80 A[5,0]=2.74 est[1,2]\nhello\n") == "B=2.8 A=2.74");
    CHECK(decoded("{range_field: 1, unit: m}", "4.5\n", {"A"}) == "A=4.5");
}

TEST_CASE("line drops a damaged line whole and counts it") {
    const auto out = decode_any_split(
        "line", device_setup("{fields: 3, match: {1: R}, range_fields: [2, 3], unit: mm}", {"A", "B"}, true),
        "R,1,2x\nR,1\nR,1,2,3\nR,1,2e3\n\xFF\xFE\nbooting\nR,5,6\n");
    CHECK(ranges_text(out) == "A=0.005 B=0.006");
    CHECK(out.bad_frames == 5);
    CHECK(out.good_frames == 1);
}

TEST_CASE("line verifies checksums") {
    // A real NMEA sentence, and one with a digit changed.
    CHECK(decoded("{range_fields: [2], unit: cm, checksum: nmea}", "$GPHDT,274.07,T*03\n$GPHDT,275.07,T*03\n",
                  {"A"}) == "A=2.7407");
    // 0x31 + 0x2C + 0x32 = 0x8F
    CHECK(decoded("{range_fields: [1, 2], unit: m, checksum: sum}", "1,2,8f\n1,3,8f\n1,2\n") == "A=1 B=2");
}

TEST_CASE("line passes over the tail of a line that began before the port opened") {
    Dialogue device("line", device_setup("{range_fields: [1, 2], unit: mm}", {"A", "B"}));
    device.say("34,20");
    device.wait(0.1);
    device.say("00\r\n1234,2000\r\n");
    CHECK(ranges_text(device.out) == "A=1.234 B=2");
}

TEST_CASE("line sends its start commands, and again after a long silence") {
    Dialogue device("line",
                    device_setup("{range_fields: [1], unit: m, start: [reset, go], line_end: lf}", {"A"}));
    device.wait(4.0);
    CHECK(device.sent() == "reset\ngo\n");
    device.say("1\n");
    device.wait(4.0);
    CHECK(device.sent().empty());
    device.wait(2.0);
    CHECK(device.sent() == "reset\ngo\n");
}

TEST_CASE("line polls each anchor, and waits out a late reply that names none") {
    Dialogue device("line", device_setup("{range_field: 2, unit: m, poll: 'R {address}'}", {"1", "2"}));
    device.say("R 1\r\nD 5\r\n");
    device.wait(0.06);
    CHECK(device.sent() == "R 1\r\nR 2\r\n");
    device.wait(1.0);
    device.say("D 6\r\n");
    CHECK(device.sent().empty());
    device.wait(0.5);
    device.say("D 5.1\r\n");
    CHECK(ranges_text(device.out) == "1=5 2=failed 1=5.1");
}

TEST_CASE("line explains a block that cannot work") {
    const auto [block, complaint] = GENERATE(table<const char*, const char*>({
        {"{unit: m}", "--suggest"},
        {"{range_fields: [1, 2]}", "`unit`"},
        {"{range_fields: [1], unit: m}", "anchor \"B\" needs one field"},
        {"{range_fields: [1, 1], unit: m}", "given twice"},
        {"{range_fields: {A: 1, C: 2}, unit: m}", "plan.yaml:1:23"},
        {"{range_fields: [1, 5], fields: 4, unit: m}", "uses field 5"},
        {"{range_field: 1, unit: m}", "address_field"},
        {"{pattern: '(', range_fields: [1, 2], unit: m}", "not a regular expression"},
        {"{pattern: '(.)', range_fields: [1, 2], unit: m}", "has 1 groups"},
    }));
    CHECK_THROWS_WITH(device_kind("line").make_driver(device_setup(block, {"A", "B"})), Contains(complaint));
}

TEST_CASE("line ranges against its emulator in every layout") {
    const char* block = GENERATE(
        "{range_fields: [2, 4], match: {1: $R}, unit: mm, checksum: xor, start: go}",
        "{range_fields: [1, 2], unit: mm, base: 16, failure: ffff, poll: '?', line_end: none, terminator: "
        "'!'}",
        "{address_field: 3, range_field: 1, unit: m, anchor_ids: {A: 7}, success: {2: OK}}",
        "{range_field: 1, unit: mm, poll: 'R{address}', start: [a, b]}",
        R"({pattern: 'to (\w): (\S+) m', address_field: 1, range_field: 2, unit: m, emulate: 'to {1}: {2} m'})");
    FakeSensors sensors;
    sensors.ranges_m = {{"A", 2.345}};
    const auto out = run_emulated("line", device_setup(block, {"A", "B"}), sensors, 1.0);
    INFO(block);
    CHECK_THAT(ranges_text(out), StartsWith("A=2.345 B=failed A=2.345 B=failed"));
    CHECK(out.bad_frames == 0);
}

TEST_CASE("u-sat stamps each beacon with its own slot") {
    Dialogue receiver("u-sat", device_setup("", {"B1", "B2", "B3", "B4"}));
    receiver.wait(10.0);
    receiver.say("1000,2000,0,4000\r\n1000,2000,3000\r\n");
    CHECK(ranges_text(receiver.out) == "B1=1 B2=2 B3=failed B4=4");
    CHECK(receiver.out.readings[0].time_s == Approx(9.55));
    CHECK(receiver.out.readings[2].time_s == Approx(9.85));
    CHECK(receiver.out.readings[3].time_s == 10.0);
}

TEST_CASE("u-sat corrects for the speed of sound") {
    // 349.5 m/s at 30 degrees, and 343.5 m/s at the 20 that the receiver assumes.
    const auto out = decode("u-sat", device_setup("{temperature: 30}", {}, true), {"3435 687 0 0\n"});
    CHECK(ranges_text(out) == "1=3.495 2=0.699 3=failed 4=failed");
}

TEST_CASE("u-sat's stamps are the times at which its emulator measured") {
    FakeSensors sensors;
    sensors.ranges_m = {{"a", 1.0}, {"b", 1.0}, {"c", 1.0}};
    sensors.range_rate_m_s = 1.0;
    const auto out = run_emulated(
        "u-sat", device_setup(GENERATE("", "{slot: 0.1, temperature: 5}"), {"a", "b", "c"}), sensors, 2.0);
    REQUIRE(out.readings.size() >= 9);
    for (const Reading& reading : out.readings) {
        CHECK(*std::get<RangeReading>(reading.value).range_m == Approx(1.0 + reading.time_s).margin(0.0006));
    }
}

TEST_CASE("u-sat refuses more beacons or a longer round than it can serve") {
    const DeviceKind& kind = device_kind("u-sat");
    CHECK_THROWS_WITH(kind.make_driver(device_setup("", {"a", "b", "c", "d", "e"})),
                      Contains("four beacons"));
    CHECK_THROWS_WITH(kind.make_driver(device_setup("{slot: 0.5}")), Contains("shorter slot"));
}

}  // namespace rangerig::testing
