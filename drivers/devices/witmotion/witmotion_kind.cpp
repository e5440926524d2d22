// WitMotion IMUs: 55, a type, four 16-bit words and a sum. Bluetooth LE models send 55 61 and nine words.
#include <algorithm>

#include "drivers/devices/emulation.h"
#include "drivers/devices/factories.h"
#include "drivers/framing/binary_framer.h"
#include "drivers/framing/little_endian.h"
#include "drivers/timing/periodic_emulator.h"

namespace rangerig {
namespace {

constexpr char sync = 0x55;
constexpr char acceleration_type = 0x51;
constexpr char rate_type = 0x52;
constexpr char angle_type = 0x53;
constexpr char field_type = 0x54;
constexpr char quaternion_type = 0x59;
constexpr std::string_view ble_header = "\x55\x61";
constexpr std::size_t standard_bytes = 11;
constexpr std::size_t ble_bytes = 20;

constexpr double gravity_m_s2 = 9.80665;
constexpr double m_s2_per_count = 16.0 * gravity_m_s2 / 32768.0;
constexpr double rad_s_per_count = radians(2000.0) / 32768.0;
constexpr double rad_per_count = radians(180.0) / 32768.0;

enum class Frames { either, standard, ble };

Frames frames_of(const Config& block) {
    const Config* frames = block.find("frames");
    return static_cast<Frames>(frames != nullptr ? frames->choice({"auto", "standard", "ble"}) : 0);
}

char sum_of(std::string_view bytes) {
    unsigned sum = 0;
    for (const char byte : bytes) {
        sum += static_cast<unsigned char>(byte);
    }
    return static_cast<char>(sum);
}

double word(std::string_view words, std::size_t i) {
    return read_le<std::int16_t>(words, 2 * i);
}

class ImuDriver final : public Driver {
public:
    explicit ImuDriver(const DeviceSetup& setup) : frames_(frames_of(setup.block)) {
        const Config* rule = setup.block.find("temperature_rule");
        mpu6050_ = rule != nullptr && rule->choice({"standard", "mpu6050"}) == 1;
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        const auto fit = [this](std::string_view waiting) {
            return frames_ != Frames::standard && may_start_with(waiting, ble_header) ? fit_ble(waiting)
                                                                                      : fit_standard(waiting);
        };
        out.bad_frames += framer_.feed(bytes, fit, [&](std::string_view frame) {
            ++out.good_frames;
            if (frame.size() == standard_bytes) {
                report(frame[1], frame.substr(2, 8), now_s, out);
                return;
            }
            frames_ = Frames::ble;
            report(acceleration_type, frame.substr(2, 6), now_s, out);
            report(rate_type, frame.substr(8, 6), now_s, out);
            report(angle_type, frame.substr(14, 6), now_s, out);
        });
    }

private:
    [[nodiscard]] BinaryFramer::Fit fit_standard(std::string_view bytes) const {
        if (frames_ == Frames::ble || bytes[0] != sync || (bytes.size() > 1 && (bytes[1] & 0xF0) != 0x50)) {
            return BinaryFramer::no_frame;
        }
        if (bytes.size() < standard_bytes) {
            return BinaryFramer::unfinished;
        }
        return sum_of(bytes.substr(0, 10)) == bytes[10] ? standard_bytes : BinaryFramer::no_frame;
    }

    /// These frames have no checksum, so unless the plan asks for them it takes three headers in step to
    /// believe the first.
    [[nodiscard]] BinaryFramer::Fit fit_ble(std::string_view bytes) const {
        const std::size_t needed = frames_ == Frames::ble ? ble_bytes : 2 * ble_bytes + ble_header.size();
        for (std::size_t next = ble_bytes; next < std::min(needed, bytes.size()); next += ble_bytes) {
            if (!may_start_with(bytes.substr(next), ble_header)) {
                return BinaryFramer::no_frame;
            }
        }
        return bytes.size() < needed ? BinaryFramer::unfinished : ble_bytes;
    }

    void report(char type, std::string_view words, double now_s, DriverOutput& out) const {
        const auto axes = [&](const char* kind, double scale) {
            return Telemetry{kind,
                             {{"x", word(words, 0) * scale},
                              {"y", word(words, 1) * scale},
                              {"z", word(words, 2) * scale}}};
        };
        if (type == acceleration_type) {
            Telemetry acceleration = axes("acceleration", m_s2_per_count);
            if (words.size() == 8) {
                acceleration.values.emplace_back(
                    "temperature", mpu6050_ ? word(words, 3) / 340.0 + 36.53 : word(words, 3) / 100.0);
            }
            out.readings.push_back({now_s, std::move(acceleration)});
        } else if (type == rate_type) {
            out.readings.push_back({now_s, TurnRate{word(words, 2) * rad_s_per_count}});
            out.readings.push_back({now_s, axes("angular_rate", rad_s_per_count)});
        } else if (type == angle_type) {
            // Yaw has no fixed north, so it is no bearing.
            out.readings.push_back({now_s, Telemetry{"attitude",
                                                     {{"roll", word(words, 0) * rad_per_count},
                                                      {"pitch", word(words, 1) * rad_per_count},
                                                      {"yaw", word(words, 2) * rad_per_count}}}});
        } else if (type == field_type) {
            out.readings.push_back({now_s, axes("magnetic_counts", 1.0)});
        } else if (type == quaternion_type) {
            out.readings.push_back({now_s, Telemetry{"quaternion",
                                                     {{"w", word(words, 0) / 32768.0},
                                                      {"x", word(words, 1) / 32768.0},
                                                      {"y", word(words, 2) / 32768.0},
                                                      {"z", word(words, 3) / 32768.0}}}});
        }
    }

    Frames frames_;
    bool mpu6050_ = false;
    BinaryFramer framer_{standard_bytes};
};

class ImuEmulator final : public PeriodicEmulator {
public:
    ImuEmulator(const DeviceSetup& setup, Sensors& sensors)
        : PeriodicEmulator(0.1),
          ble_(frames_of(setup.block) == Frames::ble),
          sensors_(sensors),
          gyro_(sensors) {}

private:
    void reset(double now_s) override { gyro_.rate_rad_s(now_s); }

    /// The unit lies level, so only its z axis has anything to show.
    std::string measure(double now_s) override {
        std::string bytes(ble_ ? ble_header : "");
        append(acceleration_type, gravity_m_s2 / m_s2_per_count, bytes);
        append(rate_type, gyro_.rate_rad_s(now_s) / rad_s_per_count, bytes);
        append(angle_type, wrap_angle(-sensors_.bearing_rad(now_s)) / rad_per_count, bytes);
        return bytes;
    }

    void append(char type, double z_counts, std::string& bytes) const {
        std::string words(4, '\0');
        append_le<std::int16_t>(words, std::clamp(std::lround(z_counts), -32768L, 32767L));
        if (ble_) {
            bytes += words;
            return;
        }
        std::string frame = std::string{sync, type} + words;
        append_le<std::int16_t>(frame, 2500);  // 25 degrees Celsius
        bytes += frame + sum_of(frame);
    }

    bool ble_;
    Sensors& sensors_;
    RateGyro gyro_;
};

}  // namespace

DeviceKind witmotion_kind() {
    return {.name = "witmotion",
            .summary = "WitMotion IMUs such as the JY61P, JY901 and BWT901",
            .line = {.baud = 9600},
            .other_bauds = {115200, 921600, 4800, 19200, 38400, 57600, 230400, 460800},
            .keys = {"frames", "temperature_rule"},
            .outputs = {.turn_rate = true},
            .make_driver = new_driver<ImuDriver>,
            .make_emulator = new_emulator<ImuEmulator>};
}

}  // namespace rangerig
