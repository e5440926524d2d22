#include <fmt/core.h>

#include "drivers/devices/inertial_board/frame.h"
#include "drivers/devices/inertial_board/inertial_board.h"
#include "drivers/framing/tally.h"
#include "drivers/timing/device_clock.h"
#include "drivers/timing/millisecond_counter.h"

namespace rangerig::inertial_board {
namespace {

/// The change of a wrapping counter that can go either way.
double change(std::uint32_t from, std::uint32_t to) {
    return static_cast<std::int32_t>(to - from);
}

class BoardDriver final : public Driver {
public:
    explicit BoardDriver(const Robot& robot) : robot_(robot) {}

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        out.bad_frames += framer_.feed(bytes, fit_frame, [&](std::string_view frame) {
            ++out.good_frames;
            take(decode(frame), now_s, out);
        });
    }

private:
    void take(const Frame& frame, double now_s, DriverOutput& out) {
        const auto [device_s, time_fell] = counter_.read(frame.time_ms, now_s);
        if (last_ && (time_fell || frame.boot != last_->boot)) {
            out.notices.push_back(
                {"reboot",
                 "The board has restarted, and any motion during the restart is lost. Check "
                 "its power supply."});
            clock_.restart();
            last_.reset();
        }
        if (last_ && frame.time_ms == last_->time_ms) {
            return;
        }
        const double time_s = clock_.host_time_s(device_s, now_s - wire_time_s);
        if (last_) {
            report_losses(*last_, frame, out);
            report_motion(*last_, frame, time_s, out);
        }
        report_bearing(frame.bearing, time_s, out);
        last_ = frame;
    }

    void report_losses(const Frame& from, const Frame& to, DriverOutput& out) {
        if (lost_frames_.add(static_cast<std::uint16_t>(to.number - from.number - 1))) {
            out.notices.push_back(
                {"lost-frames", fmt::format("Frames lost so far: {}. Their motion is in the frames that "
                                            "followed. If more are lost, check the cable.",
                                            lost_frames_.total())});
        }
        if (encoder_faults_.add(static_cast<std::uint8_t>(to.encoder_faults - from.encoder_faults))) {
            out.notices.push_back(
                {"encoder-fault", fmt::format("Encoder steps missed so far: {}. Distances read short. Check "
                                              "the encoders' wiring, or drive more slowly.",
                                              encoder_faults_.total())});
        }
    }

    void report_motion(const Frame& from, const Frame& to, double time_s, DriverOutput& out) {
        const double left_m = robot_.left_m_per_count * change(from.left_counts, to.left_counts);
        const double right_m = robot_.right_m_per_count * change(from.right_counts, to.right_counts);
        const std::uint32_t samples = to.time_ms - from.time_ms;
        Odometry motion{.distance_m = (left_m + right_m) / 2.0,
                        .turn_rad = (right_m - left_m) / robot_.wheel_track_m,
                        .duration_s = samples / 1000.0};
        if (!robot_.turn_from_wheels) {
            const auto faults = static_cast<std::uint16_t>(to.gyro_faults - from.gyro_faults);
            if (gyro_faults_.add(faults)) {
                out.notices.push_back(
                    {"gyro-fault",
                     fmt::format("Gyro samples off the scale so far: {}. Check the gyro's power "
                                 "and wiring, or turn more slowly. Without a gyro, set "
                                 "\"turn_from: wheels\".",
                                 gyro_faults_.total())});
            }
            // The board repeats its last good sample, which would make a dead gyro look free of noise.
            if (2U * faults > samples) {
                return;
            }
            const double wheel_turn_rad = motion.turn_rad;
            motion.turn_rad = robot_.gyro_rad_per_count * change(from.gyro_sum, to.gyro_sum);
            check_direction(motion, wheel_turn_rad, out);
        }
        out.readings.push_back({time_s, motion});
    }

    /// A sensor that is mounted or wired the other way round would mirror the whole track.
    void check_direction(const Odometry& motion, double wheel_turn_rad, DriverOutput& out) {
        if (std::abs(motion.turn_rad) < radians(10.0) * motion.duration_s || wheel_turn_rad == 0.0) {
            return;
        }
        agreed_turn_rad_ += wheel_turn_rad > 0.0 ? motion.turn_rad : -motion.turn_rad;
        if (agreed_turn_rad_ < -radians(45.0) && !direction_reported_) {
            direction_reported_ = true;
            out.notices.push_back(
                {"reversed-turn",
                 "The gyro and the wheels turn opposite ways. Set \"reverse_gyro\" if a left "
                 "turn reads negative; otherwise check which encoder is on which side."});
        }
    }

    void report_bearing(std::uint16_t bearing, double time_s, DriverOutput& out) {
        if (bearing < 3600) {
            out.readings.push_back({time_s, BearingReading{radians(bearing / 10.0)}});
        } else if (compass_faults_.add()) {
            out.notices.push_back(
                {"compass-fault",
                 fmt::format(
                     "Frames without a bearing so far: {}. {}", compass_faults_.total(),
                     bearing == compass_bus_stuck
                         ? "The I2C bus is held low: check its pull-up resistors and look for a short."
                         : "The compass does not answer: check its power and wiring.")});
        }
    }

    Robot robot_;
    BinaryFramer framer_{frame_bytes};
    MillisecondCounter counter_;
    DeviceClock clock_;
    std::optional<Frame> last_;
    Tally lost_frames_;
    Tally encoder_faults_;
    Tally gyro_faults_;
    Tally compass_faults_;
    double agreed_turn_rad_ = 0.0;
    bool direction_reported_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<BoardDriver>(read_robot(setup.block));
}

}  // namespace rangerig::inertial_board
