// What the tests of every driver need: a driver on a clock of the test's own, and sensors to emulate.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/catalog.h"

namespace rangerig::testing {

/// `block` is the YAML of a device block, such as "{mode: listen}".
DeviceSetup device_setup(std::string_view block = "", std::vector<std::string> addresses = {},
                         bool passive = false);

/// A started driver, with the test in the device's place. `out` gathers all that the driver has given.
class Dialogue {
public:
    Dialogue(std::string_view driver, const DeviceSetup& setup);

    void say(std::string_view bytes);
    /// Moves the clock on, waking the driver at each deadline on the way.
    void wait(double seconds);
    /// What the driver has sent since the last call.
    std::string sent();

    DriverOutput out;
    double now_s = 0.0;

private:
    std::unique_ptr<Driver> driver_;
};

/// Gives the pieces to a new driver at time 0, and then some seconds of quiet.
DriverOutput decode(std::string_view driver, const DeviceSetup& setup,
                    const std::vector<std::string_view>& pieces);

/// Decodes `bytes` whole, and checks that a cut at any byte boundary changes nothing.
DriverOutput decode_any_split(std::string_view driver, const DeviceSetup& setup, std::string_view bytes);

/// Every reading, notice and count, exactly, for comparing two outputs.
std::string describe(const DriverOutput& out);

/// "A=1.5 B=failed A>B=3": the ranges, to a tenth of a millimetre.
std::string ranges_text(const DriverOutput& out);

template <class Kind>
std::vector<Kind> readings_of(const DriverOutput& out) {
    std::vector<Kind> values;
    for (const Reading& reading : out.readings) {
        if (const auto* value = std::get_if<Kind>(&reading.value)) {
            values.push_back(*value);
        }
    }
    return values;
}

/// Sensors without errors, whose values the test sets.
struct FakeSensors : Sensors {
    std::map<std::string, double, std::less<>> ranges_m;  ///< at time 0; any other address fails
    double range_rate_m_s = 0.0;
    std::optional<double> pair_m;  ///< if set, the anchors range in pairs, all this far apart
    double speed_m_s = 0.0;
    double turn_rate_rad_s = 0.0;
    double bearing = 0.0;
    Vec3 position;
    Scan heard;
    std::vector<std::string> tags;

    std::optional<double> range_m(std::string_view address, double time_s) override {
        const auto found = ranges_m.find(address);
        return found == ranges_m.end() ? std::nullopt
                                       : std::optional(found->second + range_rate_m_s * time_s);
    }
    bool anchors_range_in_pairs() override { return pair_m.has_value(); }
    std::optional<double> pair_range_m(std::string_view, std::string_view, double) override { return pair_m; }
    MotionTotals motion(double time_s) override { return {speed_m_s * time_s, turn_rate_rad_s * time_s}; }
    double bearing_rad(double) override { return bearing; }
    Vec3 position_m(double) override { return position; }
    Scan scan(double) override { return heard; }
    std::vector<std::string> tags_in_reach(double) override { return tags; }
};

/// Runs a driver against its emulator from time 0, over a wire without delay. What the emulator
/// says is also added to `device_output`.
DriverOutput run_emulated(std::string_view driver, const DeviceSetup& setup, Sensors& sensors,
                          double duration_s, std::string* device_output = nullptr);

}  // namespace rangerig::testing
