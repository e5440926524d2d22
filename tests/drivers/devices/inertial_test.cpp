// Device clocks, and the devices that give turns and bearings.
#include <catch2/catch.hpp>

#include "drivers/devices/inertial_board/frame.h"
#include "drivers/framing/crc16_modbus.h"
#include "drivers/timing/device_clock.h"
#include "drivers/timing/millisecond_counter.h"
#include "fixtures/base/random.h"
#include "tests/drivers/devices/wire.h"

namespace rangerig::testing {
namespace {

using inertial_board::encode;
using inertial_board::Frame;
using Degrees = std::vector<double>;

TEST_CASE("device clock: offset and drift are found under one-sided delays") {
    const double drift = GENERATE(0.0, 80e-6, -0.005);
    Random random(1);
    DeviceClock clock;
    double last_s = 0.0;
    double worst_s = 0.0;
    double arrival_s = 0.0;
    bool in_order = true;
    for (int i = 0; i < 6000; ++i) {
        const double device_s = 4000.0 + 0.1 * i;
        const double true_s = 17.0 + 0.1 * i * (1.0 + drift);
        // A USB adapter's 16 ms timer, a busy host, and one stall of two seconds.
        const double delay_s =
            random.uniform(0.0, 0.016) + (random.chance(0.1) ? random.exponential(0.05) : 0.0);
        arrival_s = std::max(arrival_s, true_s + (i == 3000 ? 2.0 : delay_s));
        const double time_s = clock.host_time_s(device_s, arrival_s);
        in_order = in_order && time_s >= last_s && time_s <= arrival_s;
        last_s = time_s;
        worst_s = i >= 300 ? std::max(worst_s, std::abs(time_s - true_s)) : 0.0;
    }
    CHECK(in_order);
    CHECK(worst_s < 0.002);
    CHECK(clock.drift() == Approx(drift).margin(10e-6));
}

TEST_CASE("device clock: a jump of either clock starts a new fit") {
    const double jump_s = GENERATE(3600.0, 0.8, -0.8, -3600.0);
    DeviceClock clock;
    double time_s = 0.0;
    for (int i = 0; i <= 400; ++i) {
        time_s = clock.host_time_s(0.1 * i + (i > 300 ? jump_s : 0.0), 0.1 * i);
    }
    CHECK(time_s == Approx(40.0).margin(1e-6));
    CHECK(clock.drift() == Approx(0.0).margin(1e-9));
}

TEST_CASE("device clock: a wrap is told from a restart") {
    const auto next = [](std::uint32_t from_ms, std::uint32_t to_ms, double after_s) {
        MillisecondCounter counter;
        counter.read(from_ms, 100.0);
        return counter.read(to_ms, 100.0 + after_s);
    };
    CHECK_FALSE(next(0xFFFFFFFF - 49, 50, 0.1).restarted);
    CHECK(next(0xFFFFFFFF - 49, 50, 0.1).device_s == 4294967.346);
    CHECK_FALSE(next(0xFFFFFFFF - 60'000, 50, 60.0).restarted);  // a wrap during a minute's silence
    CHECK(next(0xFFFFFFFF - 60'000, 50, 0.2).restarted);
    CHECK(next(3'000'000'000, 100, 1.0).restarted);
    CHECK(next(5000, 100, 1.0).restarted);
    CHECK(next(5000, 100, 1.0).device_s == 0.1);
}

TEST_CASE("inertial-board: the documented frame is decoded") {
    CHECK(crc16_modbus("123456789") == 0x4B37);  // the catalogued check value
    const std::string bytes =
        encode({.boot = 7, .number = 1, .time_ms = 100}) +
        bytes_of("A5 5A 01 07 02 00 C8 00 00 00 FC EF FF FF 80 02 00 00 58 02 00 00 D2 04 00 00 00 F7 A2");
    const DriverOutput out = decode_any_split("inertial-board", device_setup(), "\xA5\x5A\x01" + bytes);
    const auto motion = readings_of<Odometry>(out);
    REQUIRE(motion.size() == 1);
    CHECK(motion[0].distance_m == Approx(620 * std::numbers::pi * 0.1 / 2000));
    CHECK(degrees(motion[0].turn_rad) == Approx(1.0));
    CHECK(motion[0].duration_s == 0.1);
    CHECK(bearings_deg(out) == Degrees{123.4});
    CHECK(out.good_frames == 2);
    CHECK(out.bad_frames == 1);

    const auto wheels =
        readings_of<Odometry>(listen_to("inertial-board", bytes,
                                        "{turn_from: wheels, wheel_diameter: 0.2, counts_per_turn: 1000, "
                                        "wheel_track: 0.5, reverse_left: yes}"));
    CHECK(wheels.at(0).distance_m == Approx(-20 * std::numbers::pi * 0.2 / 1000));
    CHECK(wheels.at(0).turn_rad == Approx(1240 * std::numbers::pi * 0.2 / 1000 / 0.5));
}

TEST_CASE("inertial-board: wraps, damaged frames and restarts make no false motion") {
    Dialogue board("inertial-board", device_setup());
    Frame frame{.number = 0xFFFE,
                .time_ms = 0xFFFFFFFF - 250,
                .gyro_sum = 0x7FFFFF00,
                .left_counts = 0xFFFFFF00,
                .right_counts = 0xFFFFFF00,
                .bearing = 0};
    for (int i = 0; i < 12; ++i) {
        if (i == 8) {
            frame = {.bearing = 0};
        }
        ++frame.number;
        frame.time_ms += 100;
        frame.gyro_sum += 410;
        frame.left_counts += 100;
        frame.right_counts += 100;
        std::string bytes = encode(frame);
        bytes[15] = static_cast<char>(bytes[15] ^ (i == 4 ? 1 : 0));
        board.wait(0.1);
        board.say(bytes);
    }
    const auto motion = readings_of<Odometry>(board.out);
    REQUIRE(motion.size() == 9);
    for (std::size_t i = 0; i < motion.size(); ++i) {
        const double frames = i == 3 ? 2.0 : 1.0;
        CHECK(motion[i].duration_s == Approx(0.1 * frames));
        CHECK(motion[i].distance_m == Approx(frames * std::numbers::pi / 200.0));
        CHECK(degrees(motion[i].turn_rad) == Approx(-0.1 * frames));
    }
    CHECK(notice_codes(board.out) == Texts{"lost-frames", "reboot"});
    CHECK(board.out.bad_frames == 1);
}

TEST_CASE("inertial-board: a gyro that turns against the wheels is reported") {
    std::string bytes;
    for (std::uint16_t i = 0; i < 30; ++i) {
        bytes += encode({.number = i,
                         .time_ms = 100U * i,
                         .gyro_sum = 12300U * i,
                         .right_counts = 100U * i,
                         .bearing = 0});
    }
    CHECK(notice_codes(listen_to("inertial-board", bytes)) == Texts{"reversed-turn"});
    CHECK(listen_to("inertial-board", bytes, "{reverse_gyro: true}").notices.empty());
}

TEST_CASE("inertial-board: slow motion and a small null survive the emulator") {
    FakeSensors sensors;
    sensors.speed_m_s = 0.1;
    sensors.turn_rate_rad_s = radians(0.1);
    sensors.bearing = radians(359.97);
    const DriverOutput out = run_emulated("inertial-board", device_setup(), sensors, 2.05);
    REQUIRE(readings_of<Odometry>(out).size() == 19);
    for (const Odometry& motion : readings_of<Odometry>(out)) {
        CHECK(motion.distance_m == Approx(0.01).margin(0.00016));
        CHECK(degrees(motion.turn_rad) == Approx(0.01).margin(0.00025));
    }
    CHECK(out.readings.back().time_s == Approx(2.0).margin(1e-6));
    CHECK(bearings_deg(out).back() == 0.0);
    CHECK(out.notices.empty());
}

TEST_CASE("witmotion: frames are found again after a false header") {
    const DriverOutput out =
        decode_any_split("witmotion", device_setup(),
                         bytes_of("55 52 55 52 00 00 00 00 00 C0 00 00 67 55 59 00 40 00 00 00 00 00 C0 AE"));
    CHECK(degrees(readings_of<TurnRate>(out).at(0).rate_rad_s) == Approx(-1000.0));
    CHECK(telemetry(out, "quaternion", "w") == 0.5);
    CHECK(telemetry(out, "quaternion", "z") == -0.5);
    CHECK(out.good_frames == 2);
    CHECK(out.bad_frames == 1);
}

TEST_CASE("witmotion: real captures give their stated values") {
    const auto cut = capture("witmotion/stream-cut-both-ends.bin");
    if (!cut) {
        return;
    }
    const auto check_angles = [](const DriverOutput& out, double roll, double pitch, double yaw) {
        CHECK(degrees(telemetry(out, "attitude", "roll")) == Approx(roll).margin(0.0005));
        CHECK(degrees(telemetry(out, "attitude", "pitch")) == Approx(pitch).margin(0.0005));
        CHECK(degrees(telemetry(out, "attitude", "yaw")) == Approx(yaw).margin(0.0005));
    };
    const DriverOutput out = listen_to("witmotion", *cut);
    CHECK(out.good_frames == 10);
    CHECK(telemetry(out, "acceleration", "x") / 9.80665 == Approx(0.0054).margin(0.00005));
    CHECK(telemetry(out, "acceleration", "y") / 9.80665 == Approx(0.0024).margin(0.00005));
    CHECK(telemetry(out, "acceleration", "z") / 9.80665 == Approx(1.0273).margin(0.00005));
    CHECK(telemetry(out, "acceleration", "temperature") == 32.95);
    check_angles(out, 0.143, -0.291, -44.341);
    check_angles(listen_to("witmotion", *capture("witmotion/jy61p-one-cycle.bin")), 46.983, -10.563, -83.101);

    const DriverOutput old =
        listen_to("witmotion", *capture("witmotion/three-frame-cycle.bin"), "{temperature_rule: mpu6050}");
    check_angles(old, 0.720, 0.401, -87.962);
    CHECK(telemetry(old, "acceleration", "temperature") == Approx(32.2).margin(0.05));

    const std::string ble = *capture("witmotion/ble-0x61.bin");
    for (const char* block : {"", "{frames: ble}"}) {
        const DriverOutput packets = decode_any_split("witmotion", device_setup(block), ble);
        CHECK(packets.good_frames == 4);
        CHECK(telemetry(packets, "attitude", "roll") == 0.0);
        CHECK(degrees(telemetry(packets, "attitude", "pitch")) == Approx(0.5548095703125));
    }
    CHECK(listen_to("witmotion", ble, "{frames: standard}").good_frames == 0);

    const DriverOutput noise = listen_to("witmotion", *capture("witmotion/wrong-baud.bin"));
    CHECK(noise.good_frames == 0);
    CHECK(noise.bad_frames > 0);
}

TEST_CASE("witmotion and nmea: emulators give the bench's turn rate") {
    const auto [driver, block] = GENERATE(table<const char*, const char*>(
        {{"witmotion", ""}, {"witmotion", "{frames: ble}"}, {"nmea", ""}, {"nmea", "{north: true}"}}));
    FakeSensors sensors;
    sensors.turn_rate_rad_s = 0.5;
    sensors.bearing = radians(200.25);
    const DriverOutput out = run_emulated(driver, device_setup(block), sensors, 1.05);
    REQUIRE(readings_of<TurnRate>(out).size() == 10);
    CHECK(readings_of<TurnRate>(out).front().rate_rad_s == Approx(0.5).margin(0.0006));
    CHECK(bearings_deg(out) == Degrees(std::string(driver) == "nmea" ? 10 : 0, 200.25));
    CHECK(out.bad_frames == 0);
}

TEST_CASE("nmea: corrections, signs and damaged sentences") {
    CHECK(bearings_deg(listen_to("nmea", "$INHDG,180,5,W,10,W*6D\r\n")) == Degrees{175.0});
    CHECK(bearings_deg(listen_to("nmea", "$INHDG,180,5,W,10,W*6d\r\n", "{north: true}")) == Degrees{165.0});

    const DriverOutput bare = listen_to(
        "nmea", "$HCHDG,359,3,E,,\n$HCHDG,1,3,W,,\n$HCHDG,1,3,,,\n$HCHDM,361,M\n$TIROT,-60,A\n$PXHDM,5,M\n",
        "{require_checksum: false}");
    CHECK(bearings_deg(bare) == Degrees{2.0, 358.0});
    CHECK(degrees(readings_of<TurnRate>(bare).at(0).rate_rad_s) == Approx(1.0));  // to port is anticlockwise
    CHECK(bare.bad_frames == 2);

    const DriverOutput damaged = decode_any_split(
        "nmea", device_setup(),
        "$GPHDT,274.08,T*03\r\n$GPHDT,274.07,T\r\n$GPHD$GPHDT,274.07,T*03\r\n$GPHDT,,T*1B\r\n");
    CHECK(bearings_deg(damaged) == Degrees{274.07});
    CHECK(damaged.good_frames == 2);
    CHECK(damaged.bad_frames == 3);
}

TEST_CASE("nmea: true and magnetic headings are not interleaved") {
    const std::string cycle = "$GPHDT,274.07,T*03\r\n$APHDM,218.634,M*39\r\n";
    const DriverOutput out = listen_to("nmea", cycle + cycle);
    CHECK(bearings_deg(out) == Degrees{274.07, 218.634, 218.634});
    CHECK(notice_codes(out) == Texts{"two-norths"});
    CHECK(bearings_deg(listen_to("nmea", cycle + cycle, "{north: true}")) == Degrees{274.07, 274.07});
    CHECK(bearings_deg(listen_to("nmea", cycle, "{north: magnetic}")) == Degrees{218.634});
}

TEST_CASE("nmea: real logs give their stated values") {
    const auto pypilot = capture("nmea-compass/pypilot-hdm-rot.nmea");
    if (!pypilot) {
        return;
    }
    const DriverOutput out = listen_to("nmea", *pypilot);
    CHECK(out.good_frames == 29);
    CHECK(bearings_deg(out).at(0) == 218.634);
    CHECK(degrees(readings_of<TurnRate>(out).at(0).rate_rad_s) * 60.0 == Approx(-0.013));
    CHECK(bearings_deg(listen_to("nmea", *capture("nmea-compass/hemisphere-hdt.nmea"))) ==
          Degrees{274.07, 274.04, 274.12, 274.11});
    CHECK(listen_to("nmea", *capture("nmea-compass/saab-r4-hdt-rot.nmea")).readings.size() == 24);
    const Degrees bandg = bearings_deg(listen_to("nmea", *capture("nmea-compass/bandg-hdg.nmea")));
    REQUIRE(bandg.size() == 100);
    CHECK(bandg[0] == 229.8);

    const std::string vectors = *capture("nmea-compass/test-vectors.nmea");
    const DriverOutput magnetic = listen_to("nmea", vectors);
    CHECK(bearings_deg(magnetic) == Degrees{181.9, 51.5, 175.0, 186.5});
    CHECK(readings_of<TurnRate>(magnetic).empty());
    CHECK(magnetic.good_frames == 7);
    CHECK(bearings_deg(listen_to("nmea", vectors, "{north: true}")) == Degrees{182.5, 165.0});
}

TEST_CASE("cmps03: a late or partial reply never shifts the next one") {
    const std::string request = bytes_of("55 C1 02 02");
    Dialogue bridge("cmps03", device_setup());
    CHECK(bridge.sent() == request);
    bridge.say(bytes_of("04"));
    bridge.wait(0.02);
    bridge.say(bytes_of("D2"));
    CHECK(bridge.out.readings.at(0).time_s == 0.0);
    bridge.wait(0.1);
    CHECK(bridge.sent() == request);

    bridge.say(bytes_of("01"));
    bridge.wait(0.8);
    bridge.say(bytes_of("02"));
    bridge.wait(0.45);
    CHECK(bridge.sent().empty());
    bridge.wait(0.1);
    CHECK(bridge.sent() == request);
    bridge.say(bytes_of("0E 0F"));
    bridge.wait(0.1);
    bridge.say(bytes_of("0E 10"));  // 360.0 is out of range
    CHECK(bearings_deg(bridge.out) == Degrees{123.4, 359.9});
    CHECK(bridge.out.bad_frames == 3);
    CHECK(notice_codes(bridge.out) == Texts{"no-answer", "bad-reply"});
}

TEST_CASE("cmps03: the USB-ISS is put into I2C mode first") {
    Dialogue bridge("cmps03", device_setup("{bridge: usb-iss}"));
    CHECK(bridge.sent() == bytes_of("5A 02 60 0A"));
    bridge.say(bytes_of("00 05"));  // a refusal, and no bearing of half a degree
    bridge.wait(0.6);
    CHECK(bridge.sent() == bytes_of("5A 02 60 0A"));
    bridge.say(bytes_of("FF 00"));
    bridge.wait(0.1);
    CHECK(bridge.sent() == bytes_of("55 C1 02 02"));
    bridge.say(bytes_of("FF FF"));
    CHECK(bridge.out.readings.empty());
    CHECK(notice_codes(bridge.out) == Texts{"bad-reply", "compass-fault"});

    CHECK(bearings_deg(listen_to("cmps03", bytes_of("FF 00 04 D2 00 01"))) == Degrees{123.4, 0.1});

    FakeSensors sensors;
    sensors.bearing = radians(271.3);
    CHECK(bearings_deg(run_emulated("cmps03", device_setup("{bridge: usb-iss}"), sensors, 0.55)) ==
          Degrees(5, 271.3));
    CHECK(bearings_deg(run_emulated("cmps03", device_setup("{interval: 0.5}"), sensors, 0.55)) ==
          Degrees(2, 271.3));
}

}  // namespace
}  // namespace rangerig::testing
