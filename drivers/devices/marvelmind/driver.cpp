#include <bitset>

#include "drivers/devices/marvelmind/marvelmind.h"
#include "drivers/devices/marvelmind/protocol.h"
#include "drivers/devices/marvelmind/telemetry.h"
#include "drivers/devices/one_tag.h"
#include "drivers/framing/little_endian.h"
#include "drivers/timing/device_clock.h"
#include "drivers/timing/millisecond_counter.h"

namespace rangerig::marvelmind {
namespace {

std::optional<std::string> as_text(std::optional<int> number) {
    return number ? std::optional(std::to_string(*number)) : std::nullopt;
}

class HedgehogDriver final : public Driver {
public:
    explicit HedgehogDriver(const DeviceSetup& setup)
        : book_(beacon_addresses(setup)),
          wants_ranges_(!setup.addresses.empty()),
          chosen_(chosen_hedgehog(setup.block)),
          tag_("tag", as_text(chosen_)) {
        emulates_old_codes(setup.block);  // a wrong value is refused on hardware too
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        const std::size_t noise = framer_.feed(bytes, fit_frame, [&](std::string_view frame) {
            const auto message = decode(frame);
            ++(!message || take(*message, now_s, out) ? out.good_frames : out.bad_frames);
        });
        out.bad_frames += noise;
    }

private:
    /// False if the payload is too short for its code. A longer one has optional items, which are ignored.
    bool take(const Message& message, double now_s, DriverOutput& out) {
        switch (message.code) {
            case Code::position_cm:
                return take_position<std::int16_t>(message.payload, 4, 100.0, now_s, out);
            case Code::position:
                return take_position<std::int32_t>(message.payload, 4, 1000.0, now_s, out);
            case Code::new_position:
                return take_position<std::int32_t>(message.payload, 8, 1000.0, now_s, out);
            case Code::distances:
                return take_distances(message.payload, 4, now_s, out);
            case Code::new_distances:
                return take_distances(message.payload, 8, now_s, out);
            default:
                break;
        }
        const auto items = telemetry_of(message);
        for (const Telemetry& item : items.value_or(std::vector<Telemetry>())) {
            out.readings.push_back({now_s, item});
        }
        return items.has_value();
    }

    /// Time stamp, x, y, z, flags, address, orientation (2 bytes), age (2 bytes).
    template <class Coordinate>
    bool take_position(std::string_view payload, std::size_t stamp_bytes, double units_a_metre, double now_s,
                       DriverOutput& out) {
        const std::size_t flags_offset = stamp_bytes + 3 * sizeof(Coordinate);
        if (payload.size() < flags_offset + 6) {
            return false;
        }
        const unsigned flags = read_le<std::uint8_t>(payload, flags_offset);
        relayed_[read_le<std::uint8_t>(payload, flags_offset + 1)] = (flags & flag_other_hedgehog) != 0;
        if (!follows(payload, flags_offset + 1, out)) {
            return true;
        }
        const auto axis = [&](std::size_t i) {
            return (flags & flag_invalid) != 0
                       ? no_value
                       : read_le<Coordinate>(payload, stamp_bytes + i * sizeof(Coordinate)) / units_a_metre;
        };
        // Firmware before 5.20 counts 64ths of a second, which is coarser than the time of arrival.
        const bool in_ms = stamp_bytes == 8 || (flags & flag_time_in_ms) != 0;
        const double time_s = in_ms ? pulse_time_s(payload, 0, flags_offset + 4, now_s, out) : now_s;
        out.readings.push_back({time_s, Position{{axis(0), axis(1), axis(2)}}});
        if (wants_ranges_ && !has_ranged_ && ++bare_positions_ == 10) {
            out.notices.push_back({"no-ranges",
                                   "The hedgehog sends positions but no distances. Switch on \"raw distances "
                                   "data\" in its interface settings."});
        }
        return true;
    }

    /// Address, four items (beacon, millimetres, flags), time stamp, age (2 bytes).
    bool take_distances(std::string_view payload, std::size_t stamp_bytes, double now_s, DriverOutput& out) {
        constexpr std::size_t item_bytes = 6;
        constexpr std::size_t stamp_offset = 1 + distances_a_frame * item_bytes;
        if (payload.size() < stamp_offset + stamp_bytes + 2) {
            return false;
        }
        if (!follows(payload, 0, out)) {
            return true;
        }
        has_ranged_ = true;
        const double time_s = pulse_time_s(payload, stamp_offset, stamp_offset + stamp_bytes, now_s, out);
        for (std::size_t item = 1; item < stamp_offset; item += item_bytes) {
            if (const int beacon = read_le<std::uint8_t>(payload, item); beacon != 0) {
                RangeReading range{.anchor = book_.respell(std::to_string(beacon))};
                if ((read_le<std::uint8_t>(payload, item + 5) & flag_invalid) == 0) {
                    range.range_m = read_le<std::uint32_t>(payload, item + 1) / 1000.0;
                }
                out.readings.push_back({time_s, std::move(range)});
            }
        }
        return true;
    }

    bool follows(std::string_view payload, std::size_t address_offset, DriverOutput& out) {
        const auto address = read_le<std::uint8_t>(payload, address_offset);
        if (chosen_ || !relayed_[address]) {
            hears_own_ = true;
            return tag_.follows(std::to_string(address), out);
        }
        if (!hears_own_ && ++relayed_frames_ == 20) {
            out.notices.push_back({"other-tag", "Only results passed on from hedgehog " +
                                                    std::to_string(address) +
                                                    " or others are heard. Set \"tag\" to follow one."});
        }
        return false;
    }

    /// The low half of a 64-bit stamp is itself a wrapping count of milliseconds, so one path serves both.
    double pulse_time_s(std::string_view payload, std::size_t stamp_offset, std::size_t age_offset,
                        double now_s, DriverOutput& out) {
        const auto [device_s, restarted] =
            counter_.read(read_le<std::uint32_t>(payload, stamp_offset), now_s);
        if (restarted) {
            out.notices.push_back(
                {"reboot",
                 "The hedgehog's clock has gone back: it has restarted, woken from sleep or been set."});
            clock_.restart();
        }
        return clock_.host_time_s(device_s, now_s - read_le<std::uint16_t>(payload, age_offset) / 1000.0);
    }

    AddressBook book_;
    bool wants_ranges_;
    std::optional<int> chosen_;
    OneTag tag_;
    BinaryFramer framer_{32};
    MillisecondCounter counter_{0.5};  // positions and distances need not be stamped in order
    DeviceClock clock_;
    std::bitset<256> relayed_;  ///< hedgehogs whose results the attached one only passes on
    std::size_t relayed_frames_ = 0;
    bool hears_own_ = false;
    bool has_ranged_ = false;
    std::size_t bare_positions_ = 0;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<HedgehogDriver>(setup);
}

}  // namespace rangerig::marvelmind
