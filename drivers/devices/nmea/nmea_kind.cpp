// NMEA 0183 heading sentences: HDG and HDM (magnetic), HDT (true) and ROT (turn rate).
#include <fmt/core.h>

#include "drivers/devices/emulation.h"
#include "drivers/devices/factories.h"
#include "drivers/framing/line_framer.h"
#include "drivers/timing/periodic_emulator.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

using Fields = std::vector<std::string_view>;

/// ROT counts degrees a minute, to the right.
constexpr double rad_s_per_rot = -radians(1.0) / 60.0;

enum class North { either, magnetic, geographic };

North north_of(const Config& block) {
    const Config* north = block.find("north");
    return static_cast<North>(north != nullptr ? north->choice({"auto", "magnetic", "true"}) : 0);
}

std::string checksum(std::string_view body) {
    unsigned sum = 0;
    for (const char byte : body) {
        sum ^= static_cast<unsigned char>(byte);
    }
    return fmt::format("{:02X}", sum);
}

/// Reads the fields of one sentence, and remembers whether any was malformed. An empty field has no value.
class Sentence {
public:
    explicit Sentence(std::string_view body) : fields_(split(body, ',')) {}

    /// Empty for a maker's own sentence, which starts with P.
    [[nodiscard]] std::string_view type() const {
        return fields_[0].size() == 5 && fields_[0][0] != 'P' ? fields_[0].substr(2) : "";
    }
    [[nodiscard]] std::string_view text(std::size_t i) const { return i < fields_.size() ? fields_[i] : ""; }
    [[nodiscard]] bool well_formed() const { return well_formed_; }

    std::optional<double> number(std::size_t i, double low, double high) {
        const auto value = parse_number(text(i));
        if (value && *value >= low && *value <= high) {
            return value;
        }
        well_formed_ = well_formed_ && text(i).empty();
        return std::nullopt;
    }

    /// A correction in degrees, whose direction is in the next field.
    std::optional<double> easterly(std::size_t i) {
        const auto value = number(i, 0.0, 180.0);
        well_formed_ = well_formed_ && (!value || *value == 0.0 || text(i + 1) == "E" || text(i + 1) == "W");
        return value && text(i + 1) == "W" ? -*value : value;
    }

private:
    Fields fields_;
    bool well_formed_ = true;
};

class NmeaDriver final : public Driver {
public:
    explicit NmeaDriver(const DeviceSetup& setup)
        : north_(north_of(setup.block)), require_checksum_(setup.block.flag_or("require_checksum", true)) {}

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        const std::size_t dropped = framer_.feed(bytes, [&](std::string_view line) {
            const std::size_t start = line.find_last_of("$!");
            const bool good =
                start != std::string_view::npos && take(trim(line.substr(start + 1)), now_s, out);
            out.good_frames += good ? 1 : 0;
            out.bad_frames += !good || start > 0 ? 1 : 0;
        });
        out.bad_frames += dropped;
    }

private:
    bool take(std::string_view text, double now_s, DriverOutput& out) {
        const std::string_view body = text.substr(0, text.find('*'));
        if (body.size() < text.size() ? !equal_ignoring_case(text.substr(body.size() + 1), checksum(body))
                                      : require_checksum_ || body.find(',') != 5) {
            return false;
        }
        Sentence sentence(body);
        std::optional<double> magnetic_deg;
        std::optional<double> true_deg;
        if (sentence.type() == "ROT") {
            if (const auto rate = sentence.number(1, -1e6, 1e6); rate && sentence.text(2) == "A") {
                out.readings.push_back({now_s, TurnRate{*rate * rad_s_per_rot + 0.0}});
            }
        } else if (sentence.type() == "HDT") {
            true_deg = sentence.number(1, 0.0, 360.0);
        } else if (sentence.type() == "HDM") {
            magnetic_deg = sentence.number(1, 0.0, 360.0);
        } else if (sentence.type() == "HDG") {
            if (const auto sensor_deg = sentence.number(1, 0.0, 360.0)) {
                magnetic_deg = *sensor_deg + sentence.easterly(2).value_or(0.0);
                if (const auto variation_deg = sentence.easterly(4)) {
                    true_deg = *magnetic_deg + *variation_deg;
                }
            }
        }
        if (sentence.well_formed()) {
            report_bearing(magnetic_deg, true_deg, now_s, out);
        }
        return sentence.well_formed();
    }

    /// Bearings from the two norths are never interleaved: once there is a magnetic one, only those count.
    void report_bearing(std::optional<double> magnetic_deg, std::optional<double> true_deg, double now_s,
                        DriverOutput& out) {
        if (north_ == North::either && magnetic_deg) {
            north_ = North::magnetic;
            if (has_reported_) {
                out.notices.push_back({"two-norths",
                                       "The device gives both true and magnetic headings; only the magnetic "
                                       "ones are used from here on. Set \"north\" to choose."});
            }
        }
        if (const auto bearing_deg = north_ == North::magnetic ? magnetic_deg : true_deg) {
            out.readings.push_back({now_s, BearingReading{radians(std::fmod(*bearing_deg + 360.0, 360.0))}});
            has_reported_ = true;
        } else if ((magnetic_deg || true_deg) && !has_reported_ && ++passed_over_ == 20) {
            out.notices.push_back({"other-north",
                                   "The device's headings are not from the north that \"north\" asks for. "
                                   "Change or remove that key."});
        }
    }

    North north_;
    bool require_checksum_;
    LineFramer framer_{256};
    bool has_reported_ = false;
    std::size_t passed_over_ = 0;
};

class NmeaEmulator final : public PeriodicEmulator {
public:
    NmeaEmulator(const DeviceSetup& setup, Sensors& sensors)
        : PeriodicEmulator(0.1), north_(north_of(setup.block)), sensors_(sensors), gyro_(sensors) {}

private:
    static std::string sentence(const std::string& body) {
        return "$" + body + "*" + checksum(body) + "\r\n";
    }

    void reset(double now_s) override { gyro_.rate_rad_s(now_s); }

    std::string measure(double now_s) override {
        const double bearing_deg = degrees(sensors_.bearing_rad(now_s));
        return sentence(north_ == North::geographic ? fmt::format("HEHDT,{:.2f},T", bearing_deg)
                                                    : fmt::format("HCHDG,{:.2f},,,,", bearing_deg)) +
               sentence(fmt::format("TIROT,{:.1f},A", gyro_.rate_rad_s(now_s) / rad_s_per_rot));
    }

    North north_;
    Sensors& sensors_;
    RateGyro gyro_;
};

}  // namespace

DeviceKind nmea_kind() {
    return {.name = "nmea",
            .summary = "Compasses and rate gyros that send NMEA 0183 HDG, HDM, HDT or ROT sentences",
            .line = {.baud = 4800},
            .other_bauds = {9600, 19200, 38400, 115200},
            .keys = {"north", "require_checksum"},
            .outputs = {.turn_rate = true, .bearing = true},
            .make_driver = new_driver<NmeaDriver>,
            .make_emulator = new_emulator<NmeaEmulator>};
}

}  // namespace rangerig
