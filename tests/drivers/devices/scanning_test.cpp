// Wi-Fi scans and RFID readers.
#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "drivers/devices/esp_at/protocol.h"
#include "tests/drivers/devices/wire.h"

namespace rangerig::testing {
namespace {

/// For each scan, the last byte of every address with its strength: "01=-88 02=-92".
Texts scans(const DriverOutput& out) {
    Texts texts;
    for (const Scan& scan : readings_of<Scan>(out)) {
        Texts signals;
        for (const Signal& signal : scan.signals) {
            signals.push_back(fmt::format("{}={}", signal.transmitter.substr(15), signal.rssi_dbm));
        }
        texts.push_back(join(signals, " "));
    }
    return texts;
}

Texts tags(const DriverOutput& out) {
    Texts ids;
    for (const TagReading& tag : readings_of<TagReading>(out)) {
        ids.push_back(tag.id);
    }
    return ids;
}

TEST_CASE("esp-at: no network name shifts the fields") {
    const std::string name =
        GENERATE("", "\"", "a\",-1,\"00:11:22:33:44:55\",1)", "+CWLAP:(", ",,\\", "\xEC\x97\xB0\xFF");
    for (const char* tail : {")", ",6)", ",6,-22,0,4,4,7,0)"}) {
        const auto found =
            esp_at::parse_access_point("+CWLAP:(3,\"" + name + "\",-53,\"AA:bb:00:00:00:21\"" + tail);
        REQUIRE(found);
        CHECK(found->name == name);
        CHECK(found->rssi_dbm == -53);
        CHECK(found->mac == "aa:bb:00:00:00:21");
    }
}

TEST_CASE("esp-at: damaged lines are refused") {
    const std::string whole = "+CWLAP:(3,\"net\",-53,\"02:00:00:00:00:21\",1)";
    for (std::size_t length = 0; length < whole.size(); ++length) {
        CHECK_FALSE(esp_at::parse_access_point(whole.substr(0, length)));
    }
    CHECK_FALSE(esp_at::parse_access_point("+CWLAP:(3,\"net\",53,\"02:00:00:00:00:21\",1)"));
    CHECK_FALSE(esp_at::parse_access_point("+CWLAP:(3,\"net\",-53,\"02:00:00:00:0:21\",1)"));
}

TEST_CASE("esp-at: sets the module up, scans, and starts again after a fault") {
    const std::string line = "+CWLAP:(3,\"net\",-53,\"02:00:00:00:00:ab\",1)\r\n";
    Dialogue module("esp-at", device_setup("", {"02-00-00-00-00-AB"}));
    const auto set_up = [&] {
        CHECK(module.sent() == "ATE0\r\n");
        module.say("ATE0\r\n\r\nOK\r\n");
        CHECK(module.sent() == "AT+CWMODE=1\r\n");
        module.say("\r\nOK\r\n");
        CHECK(module.sent() == "AT+CWLAP\r\n");
    };
    set_up();
    module.say("OK\r\n");  // too soon to be a scan
    module.wait(2.0);
    module.say(line + "WIFI DISCONNECT\r\n" + line + "\r\nOK\r\n");
    CHECK(module.sent() == "AT+CWLAP\r\n");
    CHECK(module.out.readings.at(0).time_s == 1.0);
    CHECK(readings_of<Scan>(module.out).at(0).signals.at(0).transmitter == "02-00-00-00-00-AB");
    module.wait(2.0);
    module.say("\r\nOK\r\n");
    module.sent();

    const int fault = GENERATE(0, 1, 2, 3);
    if (fault == 3) {
        module.wait(16.5);
    } else {
        module.say(line + (fault == 0 ? "ready\r\n" : fault == 1 ? "\x8F\xE0\r\ninvalid\r\n" : "ERROR\r\n"));
        module.wait(1.5);
    }
    set_up();
    CHECK(scans(module.out) == Texts{"AB=-53", ""});
    CHECK(notice_codes(module.out) == Texts{fault < 2    ? "reboot"
                                            : fault == 2 ? "command-refused"
                                                         : "no-answer"});
}

TEST_CASE("esp-at: real output gives its scans") {
    const auto eleven = capture("esp-at/cwlap-11-fields.txt");
    if (!eleven) {
        return;
    }
    const DeviceSetup setup = device_setup("", {}, GENERATE(true, false));
    CHECK(scans(decode("esp-at", setup, {*eleven})) ==
          Texts{"01=-88 02=-92 03=-79 04=-78 05=-90 06=-94 07=-85"});
    const DriverOutput six = decode("esp-at", setup, {*capture("esp-at/cwlap-6-fields-at-0.40.txt")});
    CHECK(scans(six) == Texts{"11=-86 12=-92 13=-49 14=-48"});
    CHECK(six.bad_frames == 0);
    CHECK(decode("esp-at", setup, {*capture("esp-at/reset-without-ready.txt")}).readings.empty());

    const std::string awkward = *capture("esp-at/cwlap-unescaped-ssid.txt");
    CHECK(scans(decode("esp-at", setup, {awkward})) == Texts{"21=-53 22=-40"});
    CHECK(esp_at::parse_access_point(split(awkward, '\n')[0]).value().name == "POT\",-AL00a");
}

TEST_CASE("esp-at: the emulator scans the bench") {
    FakeSensors sensors;
    sensors.heard.signals = {{"02:00:00:00:00:AB", -61.4}, {"02:00:00:00:00:02", -80.0}};
    const DriverOutput out = run_emulated("esp-at", device_setup(), sensors, 4.0);
    CHECK(scans(out) == Texts(2, "ab=-61 02=-80"));
    CHECK(out.notices.empty());
    CHECK(out.bad_frames == 0);
    CHECK_THROWS_WITH(Dialogue("esp-at", device_setup("", {"ap1"})), Catch::Contains("MAC address"));
}

TEST_CASE("rfid: the three frame lengths may be mixed, and a raw checksum may look like STX or ETX") {
    const auto frame = [](const std::string& inside) { return '\x02' + inside + '\x03'; };
    const DriverOutput out = decode_any_split("rfid", device_setup(),
                                              frame("000414CD7EA3") + frame("000414cd7ea3\r\n") +
                                                  frame("0000000002\x02") + frame("0000000003\x03") +
                                                  "\x02"
                                                  "0004" +
                                                  frame("0000000030"
                                                        "0") +
                                                  frame("000414CD7EA4") + frame("000000000D\r"));
    CHECK(tags(out) ==
          Texts{"000414CD7E", "000414CD7E", "0000000002", "0000000003", "0000000030", "000000000D"});
    CHECK(out.bad_frames == 2);
}

TEST_CASE("rfid: real frames give their stated numbers") {
    const auto real = capture("rfid-125khz/rdm6300.bin");
    if (!real) {
        return;
    }
    CHECK(tags(listen_to("rfid", *real)) == Texts{"000414CD7E", "01C8F00800"});
    CHECK(tags(listen_to("rfid", *capture("rfid-125khz/clone-13-byte-id-replaced.bin"))) ==
          Texts{"0100ABCDEF"});
    CHECK(tags(listen_to("rfid", *capture("rfid-125khz/id20la-id-replaced.bin"))) == Texts{"0500ABCDEF"});
    const DriverOutput vectors = listen_to("rfid", *capture("rfid-125khz/rdm6300-test-vectors.bin"));
    const auto id = [](int number) { return fmt::format("{:02X}{:08X}", 103, number); };
    CHECK(tags(vectors) == Texts{id(3887558), id(3909740), id(3909735)});
    CHECK(vectors.bad_frames == 1);
}

TEST_CASE("rfid: the emulator repeats every tag in reach") {
    FakeSensors sensors;
    sensors.tags = {"000414cd7e", "01C8F00800"};
    const DeviceSetup setup =
        device_setup(GENERATE("", "{emulate: id-20la}", "{emulate: clone}"), {"000414cd7e"});
    CHECK(tags(run_emulated("rfid", setup, sensors, 0.14)) ==
          Texts{"000414cd7e", "01C8F00800", "000414cd7e", "01C8F00800"});
}

}  // namespace
}  // namespace rangerig::testing
