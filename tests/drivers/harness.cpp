#include "tests/drivers/harness.h"

#include <algorithm>
#include <utility>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "fixtures/base/text.h"

namespace rangerig::testing {
namespace {

struct Describe {
    std::string operator()(const RangeReading& range) const {
        return fmt::format("range {} {} {} {}", range.from, range.anchor, range.range_m.value_or(no_value),
                           range.rssi_dbm.value_or(no_value));
    }
    std::string operator()(const Odometry& step) const {
        return fmt::format("odometry {} {} {}", step.distance_m, step.turn_rad, step.duration_s);
    }
    std::string operator()(const TurnRate& turn) const { return fmt::format("turn {}", turn.rate_rad_s); }
    std::string operator()(const BearingReading& compass) const {
        return fmt::format("bearing {}", compass.bearing_rad);
    }
    std::string operator()(const Position& fix) const {
        return fmt::format("position {} {} {}", fix.position_m.x, fix.position_m.y, fix.position_m.z);
    }
    std::string operator()(const Scan& scan) const {
        std::string text = "scan";
        for (const Signal& signal : scan.signals) {
            text += fmt::format(" {}={}", signal.transmitter, signal.rssi_dbm);
        }
        return text;
    }
    std::string operator()(const TagReading& tag) const { return "tag " + tag.id; }
    std::string operator()(const Telemetry& telemetry) const {
        std::string text = telemetry.kind;
        for (const auto& [name, value] : telemetry.values) {
            text += fmt::format(" {}={}", name, value);
        }
        return text;
    }
};

}  // namespace

DeviceSetup device_setup(std::string_view block, std::vector<std::string> addresses, bool passive) {
    return {block.empty() ? Config{} : parse_yaml(block, "plan.yaml"), std::move(addresses), passive};
}

Dialogue::Dialogue(std::string_view driver, const DeviceSetup& setup)
    : driver_(device_kind(driver).make_driver(setup)) {
    driver_->start(now_s, out);
}

void Dialogue::say(std::string_view bytes) {
    driver_->receive(bytes, now_s, out);
}

void Dialogue::wait(double seconds) {
    const double end_s = now_s + seconds;
    for (auto due_s = driver_->deadline_s(); due_s && *due_s <= end_s; due_s = driver_->deadline_s()) {
        now_s = std::max(now_s, *due_s);
        driver_->wake(now_s, out);
        if (driver_->deadline_s() == due_s) {
            FAIL("the driver did not move its deadline");
        }
    }
    now_s = end_s;
}

std::string Dialogue::sent() {
    return std::exchange(out.to_send, {});
}

DriverOutput decode(std::string_view driver, const DeviceSetup& setup,
                    const std::vector<std::string_view>& pieces) {
    Dialogue dialogue(driver, setup);
    for (const std::string_view piece : pieces) {
        dialogue.say(piece);
    }
    dialogue.wait(5.0);
    return std::move(dialogue.out);
}

DriverOutput decode_any_split(std::string_view driver, const DeviceSetup& setup, std::string_view bytes) {
    DriverOutput whole = decode(driver, setup, {bytes});
    const std::string expected = describe(whole);
    std::vector<std::string_view> single_bytes;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        single_bytes.push_back(bytes.substr(i, 1));
    }
    REQUIRE(describe(decode(driver, setup, single_bytes)) == expected);
    // That was every cut at once. One cut at a time costs the square of the length, so a long capture gets
    // it for its start only.
    const std::string_view start = bytes.substr(0, 1000);
    const std::string expected_start = describe(decode(driver, setup, {start}));
    for (std::size_t cut = 1; cut < start.size(); ++cut) {
        if (describe(decode(driver, setup, {start.substr(0, cut), start.substr(cut)})) != expected_start) {
            FAIL("a cut after byte " << cut << " changes what " << driver << " decodes");
        }
    }
    return whole;
}

std::string describe(const DriverOutput& out) {
    std::string text;
    for (const Reading& reading : out.readings) {
        text += fmt::format("{} {}\n", reading.time_s, std::visit(Describe{}, reading.value));
    }
    for (const Warning& notice : out.notices) {
        text += notice.code + ": " + notice.message + "\n";
    }
    return text +
           fmt::format("{} good, {} bad, sent {}", out.good_frames, out.bad_frames, printable(out.to_send));
}

std::string ranges_text(const DriverOutput& out) {
    std::vector<std::string> parts;
    for (const RangeReading& range : readings_of<RangeReading>(out)) {
        const std::string value =
            range.range_m ? fmt::format("{}", std::round(*range.range_m * 1e4) / 1e4) : "failed";
        parts.push_back((range.from.empty() ? "" : range.from + ">") + range.anchor + "=" + value);
    }
    return join(parts, " ");
}

DriverOutput run_emulated(std::string_view driver, const DeviceSetup& setup, Sensors& sensors,
                          double duration_s, std::string* device_output) {
    const auto host = device_kind(driver).make_driver(setup);
    const auto device = device_kind(driver).make_emulator(setup, sensors);
    DriverOutput out;
    std::string to_host;
    device->power_up(0.0, to_host);
    host->start(0.0, out);
    for (double now_s = 0.0; now_s <= duration_s;) {
        if (!to_host.empty()) {
            if (device_output != nullptr) {
                *device_output += to_host;
            }
            std::size_t index = out.readings.size();
            host->receive(std::exchange(to_host, {}), now_s, out);
            for (; index < out.readings.size(); ++index) {
                if (now_s - out.readings[index].time_s > device_kind(driver).most_delay_s + 1e-9) {
                    FAIL(driver << " stamps a reading further back than its most_delay_s");
                }
            }
        } else if (!out.to_send.empty()) {
            device->receive(std::exchange(out.to_send, {}), now_s, to_host);
        } else if (device->deadline_s().value_or(HUGE_VAL) <= now_s) {
            device->wake(now_s, to_host);
        } else if (host->deadline_s().value_or(HUGE_VAL) <= now_s) {
            host->wake(now_s, out);
        } else {
            now_s = std::min(device->deadline_s().value_or(HUGE_VAL), host->deadline_s().value_or(HUGE_VAL));
        }
    }
    return out;
}

}  // namespace rangerig::testing
