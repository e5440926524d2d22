// The U-SAT ultrasonic receiver. Its wire format is not public, so this is the `line` driver with an assumed
// format as the default, plus what is known of the physics: time slots and the speed of sound.
#include <fmt/core.h>

#include "drivers/devices/line/protocol.h"

namespace rangerig {
namespace {

constexpr double most_delay_s = 1.0;

/// In dry air near room temperature: c = 331.5 + 0.6 T, with T in degrees Celsius.
double sound_speed_m_s(double temperature_c) {
    return 331.5 + 0.6 * temperature_c;
}

/// The block, with the assumed format for whatever it leaves unsaid.
DeviceSetup with_assumed_format(DeviceSetup setup) {
    Config& block = setup.block;
    const auto given = [&](std::string_view key) { return block.find(key) != nullptr; };
    const bool layout_given = given("range_fields") || given("range_field");
    if (!layout_given && setup.addresses.size() > 4) {
        block.fail(
            fmt::format("a U-SAT receiver reports four beacons, and this one is given {}. List its four "
                        "under `anchors`, or describe its lines with `range_fields`.",
                        setup.addresses.size()));
    }
    std::string assumed = "unit: mm\nfailure: [0, -1]\n";
    assumed += layout_given ? "" : "range_fields: [1, 2, 3, 4]\n";
    assumed += layout_given || given("pattern") ? "" : "fields: 4\n";
    for (Config& entry : parse_yaml(assumed, "").children) {
        if (!given(entry.key)) {
            entry.where = block.where;
            block.shape = Config::Shape::map;
            block.children.push_back(std::move(entry));
        }
    }
    return setup;
}

line::Physics physics_of(const DeviceSetup& setup) {
    const Config& block = setup.block;
    const double assumed_c = block.number_or("assumed_temperature", 20.0, -40.0, 80.0);
    const double air_c = block.number_or("temperature", assumed_c, -40.0, 80.0);
    const double slot_s = block.number_or("slot", 0.15, 0.0, most_delay_s);
    const auto columns = static_cast<double>(line::Format(setup).columns().size());
    if (slot_s * (columns - 1.0) > most_delay_s) {
        block.fail(
            fmt::format("with a `slot` of {} s, the first of {} beacons would be over {} s old when its "
                        "line comes. Give a shorter slot.",
                        slot_s, columns, most_delay_s));
    }
    // The receiver multiplies a time of flight by the speed that it assumes.
    return {.slot_s = slot_s, .scale = sound_speed_m_s(air_c) / sound_speed_m_s(assumed_c)};
}

std::unique_ptr<Driver> make_driver(const DeviceSetup& given) {
    const DeviceSetup setup = with_assumed_format(given);
    return line::make_driver(setup, physics_of(setup));
}

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& given, Sensors& sensors) {
    const DeviceSetup setup = with_assumed_format(given);
    return line::make_emulator(setup, sensors, physics_of(setup));
}

}  // namespace

DeviceKind u_sat_kind() {
    std::vector<std::string> keys = line::keys();
    keys.insert(keys.end(), {"slot", "temperature", "assumed_temperature"});
    return {.name = "u-sat",
            .summary = "U-SAT ultrasonic receiver (its format is an assumption)",
            .line = {.baud = 115200},
            .keys = keys,
            .outputs = {.ranges = true},
            .most_delay_s = most_delay_s,
            .make_driver = make_driver,
            .make_emulator = make_emulator};
}

}  // namespace rangerig
