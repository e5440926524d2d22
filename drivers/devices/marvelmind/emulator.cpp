#include <algorithm>

#include "drivers/devices/emulation.h"
#include "drivers/devices/marvelmind/marvelmind.h"
#include "drivers/devices/marvelmind/protocol.h"
#include "drivers/framing/little_endian.h"
#include "drivers/timing/periodic_emulator.h"
#include "fixtures/base/text.h"

namespace rangerig::marvelmind {
namespace {

constexpr int age_ms = 30;
constexpr std::int64_t unix_start_ms = 1'700'000'000'000;

class HedgehogEmulator final : public PeriodicEmulator {
public:
    HedgehogEmulator(const DeviceSetup& setup, Sensors& sensors)
        : PeriodicEmulator(0.125, age_ms / 1000.0),
          addresses_(beacon_addresses(setup)),
          hedgehog_(chosen_hedgehog(setup.block).value_or(250)),
          old_codes_(emulates_old_codes(setup.block)),
          sensors_(sensors) {}

private:
    std::string measure(double now_s) override {
        std::string stamp;
        const std::int64_t uptime_ms = std::llround(uptime_s(now_s) * 1000.0);
        if (old_codes_) {
            append_le<std::uint32_t>(stamp, uptime_ms);
        } else {
            append_le<std::int64_t>(stamp, unix_start_ms + uptime_ms);
        }
        const std::string first = position(stamp, now_s);
        return first + distances(stamp, now_s);
    }

    std::string position(std::string payload, double now_s) {
        const Vec3 fix_m = sensors_.position_m(now_s);
        const bool valid =
            length(fix_m) < 2e6;  // false too without a fix; 32 bits of millimetres hold no more
        for (const double axis_m : {fix_m.x, fix_m.y, fix_m.z}) {
            append_le<std::int32_t>(payload, valid ? std::llround(axis_m * 1000.0) : 0);
        }
        append_le<std::uint8_t>(payload, flag_time_in_ms | (valid ? 0 : flag_invalid));
        append_le<std::uint8_t>(payload, hedgehog_);
        append_le<std::uint16_t>(payload, 0x2000);  // no orientation
        append_le<std::uint16_t>(payload, age_ms);
        return encode({old_codes_ ? Code::position : Code::new_position, payload});
    }

    std::string distances(const std::string& stamp, double now_s) {
        std::string payload(1, static_cast<char>(hedgehog_));
        for (const auto& [anchor, range_m] :
             range_to_nearest(sensors_, addresses_, distances_a_frame, now_s)) {
            append_le<std::uint8_t>(payload, parse_integer(addresses_.on_wire(anchor)).value_or(0));
            append_le<std::uint32_t>(payload, std::llround(std::max(0.0, range_m.value_or(0.0)) * 1000.0));
            append_le<std::uint8_t>(payload, range_m ? 0 : flag_invalid);
        }
        payload.resize(1 + 6 * distances_a_frame);  // items with address 0 are unused
        payload += stamp;
        append_le<std::uint16_t>(payload, age_ms);
        payload += '\0';
        return encode({old_codes_ ? Code::distances : Code::new_distances, payload});
    }

    AddressBook addresses_;
    int hedgehog_;
    bool old_codes_;
    Sensors& sensors_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<HedgehogEmulator>(setup, sensors);
}

}  // namespace rangerig::marvelmind
