// Units that range and work out their own position: DWM1001 and Marvelmind.
#include <algorithm>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "drivers/devices/marvelmind/protocol.h"
#include "tests/drivers/devices/wire.h"

namespace rangerig::testing {
namespace {

const std::string les_line =
    "00A1[0.00,0.00,0.00]=2.80 00A2[0.00,3.99,0.00]=-0.04 00A3[-5.00,0.00,0.00]=13.60 le_us=793 "
    "est[1.90,-1.96,0.15,91]\r\n";
const std::string lec_line = "DIST,2,AN0,00A3,3.05,2.68,0.00,2.20,AN1,00A1,3.02,0.00,0.00,2.23\r\n";

Texts positions(const DriverOutput& out) {
    Texts texts;
    for (const auto& [at] : readings_of<Position>(out)) {
        texts.push_back(std::isnan(at.x) ? "none" : fmt::format("{} {} {}", at.x, at.y, at.z));
    }
    return texts;
}

TEST_CASE("dwm1001: every stream format is read, behind a prompt too") {
    const DriverOutput out =
        decode_any_split("dwm1001", device_setup("", {}, true),
                         "dwm> " + les_line + lec_line +
                             "POS,7.10,5.24,-2.03,53\r\nPOS,0,9280,nan,nan,nan,0,x03\r\n"
                             "POS,1,1234,9.00,9.00,9.00,78,x03\r\nPOS,0,9280,2.14,1.49,-0.40,78,x03\r\n");
    CHECK(ranges_text(out) == "00A1=2.8 00A2=-0.04 00A3=13.6 00A3=2.2 00A1=2.23");
    CHECK(positions(out) == Texts{"1.9 -1.96 0.15", "7.1 5.24 -2.03", "none", "2.14 1.49 -0.4"});
    CHECK(notice_codes(out) == Texts{"other-tag"});
    CHECK(out.bad_frames == 0);
    CHECK(positions(listen_to("dwm1001",
                              "POS,0,9280,2.14,1.49,-0.40,78,x03\nPOS,1,12AB,9.00,9.00,9.00,78,x03\n",
                              "{tag: 12ab}")) == Texts{"9 9 9"});
}

TEST_CASE("dwm1001: a line spliced at any byte gives no false range") {
    for (const std::string& line : {les_line, lec_line}) {
        const std::string whole = ranges_text(listen_to("dwm1001", line));
        for (std::size_t cut = 1; cut + 2 < line.size(); ++cut) {
            CAPTURE(cut);
            CHECK(listen_to("dwm1001", line.substr(0, cut) + line).readings.empty());
            const std::string start = ranges_text(listen_to("dwm1001", line.substr(0, cut) + "\n"));
            CHECK((start.empty() || (whole + " ").starts_with(start + " ")));
        }
    }
}

TEST_CASE("dwm1001: an anchor left out has failed, and a line sent twice counts once") {
    const DriverOutput out =
        decode("dwm1001", device_setup("", {"00a1", "00A2", "00A3"}, true), {les_line, les_line, lec_line});
    CHECK(ranges_text(out) == "00a1=2.8 00A2=-0.04 00A3=13.6 00A3=2.2 00a1=2.23 00A2=failed");

    const DriverOutput frozen =
        decode("dwm1001", device_setup("", {}, true), std::vector<std::string_view>(30, les_line));
    CHECK(positions(frozen).size() == 29);
    CHECK(notice_codes(frozen) == Texts{"frozen"});
    CHECK_THROWS_WITH(Dialogue("dwm1001", device_setup("", {"node1"})), Catch::Contains("four hex digits"));
}

TEST_CASE("dwm1001: nothing is sent to a running stream") {
    Dialogue tag("dwm1001", device_setup());
    const std::string line = GENERATE(as<std::string>(), les_line, lec_line, "POS,7.10,5.24,-2.03,53\r\n");
    for (int i = 0; i < 10; ++i) {
        tag.wait(1.0);
        tag.say(line);
    }
    CHECK(tag.sent().empty());

    // Out of reach for a while, with the shell still open.
    for (int i = 0; i < 300; ++i) {
        tag.wait(0.1);
        if (const std::string sent = tag.sent(); !sent.empty()) {
            REQUIRE(sent == "si\r");
            tag.say("si\r\ndwm> ");
        }
    }
    CHECK(tag.out.notices.empty());
}

TEST_CASE("dwm1001: a slow stream is waited for, and only an idle shell gets the command") {
    Dialogue tag("dwm1001", device_setup("{stream: les}"));
    tag.wait(1.5);
    CHECK(tag.sent() == "si\r");
    tag.say(
        "si\r\n[000044.970 INF] cfg: le=1 stat_det=1 mode=0 upd_rate_norm=1 upd_rate_stat=100 "
        "label=DW1\r\ndwm> ");
    tag.wait(9.0);
    const bool running = GENERATE(true, false);
    tag.say(running ? lec_line : "");
    tag.wait(5.0);
    CHECK(tag.sent() == (running ? "" : "les\r"));
    CHECK(notice_codes(tag.out) == Texts{"slow-updates"});
}

TEST_CASE("dwm1001: the shell is opened from cold, and again after a restart") {
    Dialogue tag("dwm1001", device_setup());
    const auto next_sent = [&] {
        std::string sent = tag.sent();
        for (int i = 0; i < 100 && sent.empty(); ++i) {
            tag.wait(0.1);
            sent = tag.sent();
        }
        return sent;
    };
    for (int start = 0; start < 2; ++start) {
        CHECK(next_sent() == "si\r");
        tag.say(bytes_of("40 01 01"));
        CHECK(next_sent() == "\r\r");
        if (start == 1) {  // asleep
            CHECK(next_sent() == "si\r");
            CHECK(next_sent() == "\r\r\r");
        }
        tag.say("\r\n DWM1001 TWR Real Time Location System\r\n\r\ndwm> ");
        CHECK(next_sent() == "si\r");
        tag.say("si\r\ndwm> ");
        CHECK(next_sent() == "lec\r");
        tag.say("lec\r\ndwm> " + lec_line);
    }
    CHECK(readings_of<RangeReading>(tag.out).size() == 4);
    CHECK(notice_codes(tag.out) == Texts{"reboot"});
    CHECK(tag.out.bad_frames == 0);
}

TEST_CASE("dwm1001: real captures give their stated values") {
    const auto floor = capture("dwm1001/les-static-floor.txt");
    if (!floor) {
        return;
    }
    // Played at any pace to a live driver, with nothing answering it.
    for (const double pause_s : {0.0, 0.1, 7.0}) {
        Dialogue tag("dwm1001", device_setup());
        for (const std::string_view line : split(*floor, '\n')) {
            tag.wait(pause_s);
            tag.say(std::string(line) + "\r\n");
        }
        CHECK_THAT(ranges_text(tag.out), Catch::StartsWith("CD37=2.8 1495=2.74 592F=3.6 5B01=3.7 "));
        CHECK(readings_of<RangeReading>(tag.out).size() == 280);
        CHECK(positions(tag.out).at(0) == "1.9 1.96 0.15");
        CHECK(tag.out.notices.empty());
    }

    // 256 lines, less two repeats and a splice; five have three anchors.
    const DriverOutput moving = decode("dwm1001", device_setup("", {"1B95", "1539", "9D84", "14A6"}, true),
                                       {*capture("dwm1001/les-moving.txt")});
    const auto ranges = readings_of<RangeReading>(moving);
    CHECK(ranges.size() == 253 * 4);
    CHECK(std::count_if(ranges.begin(), ranges.end(), [](const auto& range) { return !range.range_m; }) == 5);
    CHECK(moving.bad_frames == 1);

    const Texts overheard = positions(listen_to("dwm1001", *capture("dwm1001/listener-pos.txt")));
    REQUIRE(overheard.size() == 100);
    CHECK(std::count(overheard.begin(), overheard.end(), "none") == 2);
    CHECK(overheard[20] == "none");
    CHECK(overheard[68] == "none");

    const DriverOutput pasted = listen_to("dwm1001", *capture("dwm1001/pasted-lines.txt"));
    CHECK(positions(pasted) ==
          Texts{"6.97 5.17 -1.77", "7.1 5.24 -2.03", "6.95 5.37 -1.97", "1.76 1.59 0.51"});
    CHECK(pasted.bad_frames == 1);
    CHECK(positions(listen_to("dwm1001", *capture("dwm1001/doc-examples.txt"))).size() == 3);
    for (const char* name : {"dwm1001/shell-entry.txt", "dwm1001/tlv-error-replies.bin"}) {
        const DriverOutput out = listen_to("dwm1001", *capture(name));
        CHECK(out.readings.empty());
        CHECK(out.good_frames >= 4);
        CHECK(out.bad_frames == 0);
    }
}

TEST_CASE("dwm1001 and marvelmind: emulators report the four nearest anchors") {
    const auto [driver, block] =
        GENERATE(table<const char*, const char*>({{"dwm1001", ""},
                                                  {"dwm1001", "{stream: les}"},
                                                  {"marvelmind", ""},
                                                  {"marvelmind", "{emulate: old-codes, tag: 9}"}}));
    FakeSensors sensors;
    sensors.ranges_m = {{"0001", 1.5}, {"0002", 9.0}, {"0003", 2.25}, {"0004", 3.0}, {"0005", 4.0}};
    sensors.position = {1.0, -2.0, 0.5};
    const DriverOutput out = run_emulated(
        driver, device_setup(block, {"0001", "0002", "0003", "0004", "0005", "0006"}), sensors, 5.0);
    CHECK_THAT(ranges_text(out), Catch::StartsWith("0001=1.5 0003=2.25 0004=3 0005=4 0001=1.5"));
    CHECK(positions(out).at(0) == "1 -2 0.5");
    CHECK(out.bad_frames == 0);
}

std::string hedgehog_frame(int code, std::string_view payload_hex) {
    return marvelmind::encode({static_cast<marvelmind::Code>(code), bytes_of(payload_hex)});
}

// Both computed from the vendor's interface manual.
const std::string old_position =
    bytes_of("FF 47 11 00 16 E8 03 00 00 DC 05 00 00 06 FF FF FF 20 03 00 00 02 0A 00 20 1E 00 B7 68");
const std::string old_distances = bytes_of(
    "FF 47 04 00 20 0A 01 DC 05 00 00 00 02 BE 0A 00 00 00 03 00 00 00 00 01 00 00 00 00 00 00 E8 03 00 00 "
    "1E 00 00 F2 8F");

TEST_CASE("marvelmind: frames are read through noise, false headers and unknown codes") {
    std::string damaged = old_position;
    damaged[9] = 0;
    const DriverOutput out = decode_any_split("marvelmind", device_setup(),
                                              damaged + hedgehog_frame(0x0999, "FF 47 11") +
                                                  bytes_of("FF 47 11 00 F0") + old_position + old_distances);
    CHECK(positions(out) == Texts{"1.5 -0.25 0.8"});
    CHECK(ranges_text(out) == "1=1.5 2=2.75 3=failed");
    CHECK(out.readings.back().time_s == Approx(-0.03));
    CHECK(out.good_frames == 3);
    CHECK(out.bad_frames == 2);
}

TEST_CASE("marvelmind: new and centimetre codes, failed fixes and other hedgehogs") {
    const std::string stamp = "00 68 E5 CF 8B 01 00 00 ";
    const std::string at = "DC 05 00 00 06 FF FF FF 20 03 00 00 ";
    const DriverOutput out = listen_to(
        "marvelmind",
        hedgehog_frame(0x81, stamp + at + "42 0B 00 20 1E 00") +  // relayed from another hedgehog
            hedgehog_frame(0x81, stamp + at + "02 0A 00 20 1E 00 01 01 00 02 00 03 00") +  // with speeds
            hedgehog_frame(0x81, stamp + at + "03 0A 00 20 1E 00") +
            hedgehog_frame(0x81, stamp + at + "02 0C 00 20 1E 00") + hedgehog_frame(0x81, stamp + at) +
            hedgehog_frame(
                0x84, "0A 07 10 27 00 00 00 00 00 00 00 00 00 00 00 00 00 00 00 09 01 00 00 00 01 " + stamp +
                          "1E 00 00") +
            hedgehog_frame(0x01, "40 00 00 00 96 00 E7 FF 51 00 00 0A 00 20 00 00"));
    CHECK(positions(out) == Texts{"1.5 -0.25 0.8", "none", "1.5 -0.25 0.81"});
    CHECK(ranges_text(out) == "7=10 9=failed");
    CHECK(notice_codes(out) == Texts{"other-tag"});
    CHECK(out.bad_frames == 1);
}

TEST_CASE("marvelmind: a relayed hedgehog is followed only on request") {
    std::string stream;
    for (int i = 0; i < 10; ++i) {
        stream += hedgehog_frame(0x11, "E8 03 00 00 DC 05 00 00 06 FF FF FF 20 03 00 00 42 0A 00 20 1E 00") +
                  old_distances;
    }
    const DriverOutput out = listen_to("marvelmind", stream);
    CHECK(out.readings.empty());
    CHECK(notice_codes(out) == Texts{"other-tag"});
    CHECK(listen_to("marvelmind", stream, "{tag: 10}").readings.size() == 40);
}

TEST_CASE("marvelmind: the other codes become telemetry") {
    const bool new_codes = GENERATE(false, true);
    const std::string stamp = new_codes ? "FF FF FF FF FF 00 00 00 " : "FF FF FF 00 ";
    const int code = new_codes ? 0x80 : 0;
    const DriverOutput out = listen_to(
        "marvelmind",
        hedgehog_frame(code + 3, "00 00 00 00 E8 03 01 00 01 00 01 00 4C 04 00 00 D4 03 0A 00 00 00 00 00 " +
                                     stamp + "02 00 00 00") +
            hedgehog_frame(code + 5,
                           "E8 03 00 00 00 00 00 00 00 00 00 00 10 27 00 00 00 00 00 00 00 00 0C FE 00 00 01 "
                           "00 01 00 01 00 0A 00 " +
                               stamp + "08 00 00 00") +
            hedgehog_frame(6, "74 0E C4 0A 00 00 00 00 00 00 00 00 00 00 00 00") +
            hedgehog_frame(7, "0A 5F 00 00 00 00 00 00 00 00 00 00 00 00 00 00") +
            (new_codes ? hedgehog_frame(0x12,
                                        "02 01 00 00 00 00 00 00 00 00 00 00 00 00 01 02 00 00 00 00 B8 0B "
                                        "00 00 00 00 00 00 00")
                       : hedgehog_frame(0x02, "01 02 00 00 2C 01 00 00 00")));
    CHECK(telemetry(out, "acceleration", "z") == Approx(9.80665));
    CHECK(std::isnan(telemetry(out, "angular_rate", "x")));
    CHECK(telemetry(out, "magnetic_field", "x") == Approx(1e-4));
    CHECK(telemetry(out, "magnetic_field", "z") == Approx(1e-4));
    CHECK(telemetry(out, "fused_position", "x") == Approx(1.0));
    CHECK(telemetry(out, "quaternion", "w") == Approx(1.0));
    CHECK(telemetry(out, "velocity", "y") == Approx(-0.5));
    CHECK(std::isnan(telemetry(out, "fused_acceleration", "x")));
    CHECK(telemetry(out, "battery", "voltage") == 3.7);
    CHECK(telemetry(out, "battery", "rssi") == -60.0);
    CHECK(telemetry(out, "quality", "percent") == 95.0);
    CHECK(telemetry(out, "beacon", "address") == 2.0);
    CHECK(telemetry(out, "beacon", "y") == Approx(3.0));
    CHECK(out.bad_frames == 0);
}

TEST_CASE("marvelmind: a late frame keeps the time of its pulse, and a restart is reported") {
    Dialogue hedgehog("marvelmind", device_setup());
    const auto stamped = [](const std::string& stamp) {
        return hedgehog_frame(0x11, stamp + " DC 05 00 00 06 FF FF FF 20 03 00 00 02 0A 00 20 1E 00");
    };
    hedgehog.wait(5.0);
    hedgehog.say(stamped("E8 03 00 00"));
    hedgehog.wait(1.2);
    hedgehog.say(stamped("D0 07 00 00"));
    hedgehog.wait(2.0);
    hedgehog.say(stamped("64 00 00 00"));
    REQUIRE(hedgehog.out.readings.size() == 3);
    CHECK(hedgehog.out.readings[1].time_s == Approx(5.97));
    CHECK(hedgehog.out.readings[2].time_s == Approx(8.17));
    CHECK(notice_codes(hedgehog.out) == Texts{"reboot"});
}

}  // namespace
}  // namespace rangerig::testing
