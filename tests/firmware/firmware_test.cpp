#include <catch2/catch.hpp>

#include "tests/firmware/simulated_board.h"

namespace rangerig::testing {
namespace {

/// With the default wheels, of 0.1 m and 2000 counts.
constexpr double m_per_edge = std::numbers::pi * 0.1 / 2000.0;

/// What the driver has given since the last call.
struct Heard {
    Odometry total;
    std::vector<double> times_s;
    std::vector<long> bearing_tenths;
    std::vector<std::string> notices;
    std::string messages;
    std::size_t bad_frames = 0;
};

Heard take(SimulatedBoard& board) {
    Heard heard{.bad_frames = board.output.bad_frames};
    for (const Reading& reading : board.output.readings) {
        if (const auto* motion = std::get_if<Odometry>(&reading.value)) {
            heard.total.distance_m += motion->distance_m;
            heard.total.turn_rad += motion->turn_rad;
            heard.total.duration_s += motion->duration_s;
            heard.times_s.push_back(reading.time_s);
        } else {
            heard.bearing_tenths.push_back(
                std::lround(10.0 * degrees(std::get<BearingReading>(reading.value).bearing_rad)));
        }
    }
    for (const Warning& notice : board.output.notices) {
        heard.notices.push_back(notice.code);
        heard.messages += notice.message;
    }
    board.output = {};
    return heard;
}

/// Runs to half-way between the first two frames.
void boot(SimulatedBoard& board) {
    while (board.output.good_frames == 0 && board.time_s() < 1.0) {
        board.run_for(0.005);
    }
    REQUIRE(board.output.good_frames == 1);
    board.run_for(0.04);
    board.output = {};
}

using Codes = std::vector<std::string>;

TEST_CASE("the board sends a frame every 100 ms, with the gyro's null and the bearing") {
    SimulatedBoard board;
    board.gyro.clockwise_deg_s = [](double) { return -0.1; };
    board.compass.bearing_tenths = 1234;
    boot(board);
    const int words_before = board.gyro.words;
    board.run_for(2.0);

    const Heard heard = take(board);
    REQUIRE(heard.times_s.size() == 20);
    CHECK(heard.times_s.back() - heard.times_s.front() == Approx(1.9).margin(0.001));
    CHECK(heard.total.duration_s == Approx(2.0));
    CHECK(degrees(heard.total.turn_rad) == Approx(0.2).margin(0.0005));
    CHECK(heard.total.distance_m == 0.0);
    CHECK(heard.bearing_tenths == std::vector<long>(20, 1234));
    CHECK(heard.notices.empty());
    CHECK(heard.bad_frames == 0);
    CHECK(board.gyro.words - words_before == Approx(2000).margin(1));
    CHECK(board.gyro.framing_errors == 0);

    // The ATmega128's data sheet: baud = clock / (8 (UBRR + 1)) with U2X set, and half of that without.
    const unsigned divisor = (board.io_register(0x90) << 8U | board.io_register(0x29)) + 1;
    CHECK(16e6 / ((board.io_register(0x2B) & 2U) != 0 ? 8 : 16) / divisor == Approx(57600).epsilon(0.01));
}

TEST_CASE("the gyro's stale first answer is not integrated") {
    SimulatedBoard board;
    board.run_for(0.25);
    // Totals run from the start, which the driver does not show; so the first frame is read here.
    REQUIRE(board.sent.size() == 29);
    CHECK(board.sent.substr(10, 4) == std::string(4, '\0'));
    CHECK(board.sent.substr(24, 2) == std::string(2, '\0'));
}

TEST_CASE("a flick that falls between two frames is integrated") {
    SimulatedBoard board;
    boot(board);
    // Half a sine of 250 degrees a second and 40 ms turns by 250 * 0.04 * 2 / pi.
    board.gyro.clockwise_deg_s = [start_s = board.time_s()](double time_s) {
        const double phase = (time_s - start_s) / 0.04;
        return phase < 1.0 ? 250.0 * std::sin(std::numbers::pi * phase) : 0.0;
    };
    board.run_for(0.2);
    CHECK(degrees(take(board).total.turn_rad) == Approx(-20.0 / std::numbers::pi).margin(0.01));
}

TEST_CASE("every encoder edge counts, in both directions and through lost frames") {
    SimulatedBoard board;
    boot(board);
    board.drive(6000, 5001, 0.3);  // 20,000 edges a second
    board.cable_connected = false;
    board.gyro.clockwise_deg_s = [](double) { return 30.0; };
    board.drive(-700, -2000, 0.3);
    board.gyro.clockwise_deg_s = [](double) { return 0.0; };
    board.cable_connected = true;
    board.run_for(0.2);

    const Heard heard = take(board);
    CHECK(heard.total.distance_m == Approx((5300 + 3001) / 2.0 * m_per_edge));
    CHECK(degrees(heard.total.turn_rad) == Approx(-9.0).margin(0.04));
    CHECK(heard.total.duration_s == Approx(0.8));
    CHECK(heard.notices == Codes{"lost-frames"});

    board.jolt_left_encoder();
    board.run_for(0.1);
    CHECK(take(board).notices == Codes{"encoder-fault"});
}

TEST_CASE("a fault on the I2C bus costs only the bearing, and only while it lasts") {
    SimulatedBoard board;
    board.compass.bearing_tenths = 3599;
    board.gyro.clockwise_deg_s = [](double) { return -20.0; };
    boot(board);

    const int fault = GENERATE(0, 1, 2, 3);
    CAPTURE(fault);
    board.compass.clock_shorted = fault == 0;
    board.compass.data_shorted = fault == 1;
    board.compass.stretch_s = fault == 2 ? 0.05 : 0.0;
    board.compass.present = fault != 3;
    board.drive(2000, 4000, 0.4);
    board.run_for(0.1);
    const Heard during = take(board);
    REQUIRE(during.times_s.size() == 5);
    CHECK(during.times_s.back() - during.times_s.front() == Approx(0.4).margin(0.001));
    CHECK(degrees(during.total.turn_rad) == Approx(10.0).margin(0.001));
    CHECK(during.total.distance_m == Approx(3000 * m_per_edge));
    CHECK(during.bearing_tenths.empty());
    CHECK(during.notices == Codes{"compass-fault"});
    CHECK_THAT(during.messages, Catch::Contains(fault == 3 ? "does not answer" : "held low"));

    board.compass.clock_shorted = false;
    board.compass.data_shorted = false;
    board.compass.stretch_s = 0.0;
    board.compass.present = true;
    board.run_for(0.3);
    CHECK(take(board).bearing_tenths == std::vector<long>(3, 3599));
}

TEST_CASE("a compass that stretches the clock, or is stranded in a byte, is still read") {
    SimulatedBoard board;
    board.compass.bearing_tenths = 256;
    board.compass.stretch_s = 0.0005;
    boot(board);
    board.compass.strand_in_read();
    board.run_for(0.3);
    const Heard heard = take(board);
    CHECK(heard.bearing_tenths == std::vector<long>(3, 256));
    CHECK(heard.notices.empty());
}

TEST_CASE("a dead gyro is reported, and never passes for a still one") {
    SimulatedBoard board;
    board.gyro.stuck_output = GENERATE(0x00, 0xFF);
    boot(board);
    board.run_for(0.3);
    const Heard heard = take(board);
    CHECK(heard.times_s.empty());
    CHECK(heard.bearing_tenths.size() == 3);
    CHECK_THAT(heard.notices, Catch::VectorContains(std::string("gyro-fault")));
}

TEST_CASE("a reset is seen as one, even when the board's time does not fall") {
    SimulatedBoard board;
    boot(board);
    board.drive(1000, 1000, 0.1);
    board.run_for(0.1);
    take(board);

    board.press_reset();
    board.cable_connected = GENERATE(true, false);
    board.run_for(0.65);
    board.cable_connected = true;
    board.run_for(0.3);
    const Heard heard = take(board);
    CHECK(heard.notices == Codes{"reboot"});
    CHECK(heard.times_s.size() >= 2);
    CHECK(heard.total.distance_m == 0.0);
}

}  // namespace
}  // namespace rangerig::testing
