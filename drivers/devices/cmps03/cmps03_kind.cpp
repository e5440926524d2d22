// A Devantech CMPS03 compass behind a USB-I2C or USB-ISS bridge. Replies are bare bytes: only their count
// and their timing say what they are.
#include <map>
#include <utility>

#include "drivers/devices/factories.h"
#include "drivers/framing/binary_framer.h"
#include "drivers/framing/tally.h"

namespace rangerig {
namespace {

using namespace std::string_view_literals;

constexpr auto read_bearing = "\x55\xC1\x02\x02"sv;  // two bytes from register 2 at address C0
constexpr auto set_i2c_mode = "\x5A\x02\x60\x0A"sv;  // USB-ISS: hardware I2C at 100 kHz, spare pins as inputs
constexpr auto mode_accepted = "\xFF\x00"sv;
constexpr auto nobody_answered = "\xFF\xFF"sv;  // what an idle I2C bus reads as
constexpr std::size_t reply_bytes = 2;
constexpr unsigned tenths_a_turn = 3600;
constexpr double timeout_s = 0.5;

bool is_usb_iss(const Config& block) {
    const Config* bridge = block.find("bridge");
    return bridge != nullptr && bridge->choice({"usb-i2c", "usb-iss"}) == 1;
}

class CompassDriver final : public Driver {
public:
    explicit CompassDriver(const DeviceSetup& setup)
        : usb_iss_(is_usb_iss(setup.block)),
          passive_(setup.passive),
          interval_s_(setup.block.number_or("interval", 0.1, 0.02, 10.0)),
          needs_mode_(usb_iss_) {}

    void start(double now_s, DriverOutput& out) override {
        if (!passive_) {
            wake(now_s, out);
        }
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        for (const char byte : bytes) {
            if (!passive_ && !asked_s_) {
                // Late or stray. Asking before the line is quiet could join its tail to the next reply.
                out.bad_frames += stray_bytes_++ % reply_bytes == 0 ? 1 : 0;
                deadline_s_ = now_s + timeout_s;
                continue;
            }
            reply_ += byte;
            if (reply_.size() == reply_bytes) {
                take(std::exchange(reply_, {}), now_s, out);
            }
        }
    }

    void wake(double now_s, DriverOutput& out) override {
        if (asked_s_) {
            out.bad_frames += reply_.empty() ? 0 : 1;
            reply_.clear();
            give_up(
                {"no-answer",
                 "The bridge does not answer. Check the port, and that \"bridge\" names the right model."},
                now_s, out);
            return;
        }
        out.to_send += needs_mode_ ? set_i2c_mode : read_bearing;
        asked_s_ = now_s;
        stray_bytes_ = 0;
        deadline_s_ = now_s + timeout_s;
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return deadline_s_; }

private:
    void take(const std::string& reply, double now_s, DriverOutput& out) {
        const unsigned tenths =
            static_cast<unsigned char>(reply[0]) * 256U + static_cast<unsigned char>(reply[1]);
        const BearingReading bearing{radians(tenths / 10.0)};
        if (passive_) {
            // Unasked, two bytes in range prove nothing about the device, so they are no good frame.
            if (tenths < tenths_a_turn) {
                out.readings.push_back({now_s, bearing});
            } else if (reply != mode_accepted) {
                ++out.bad_frames;
            }
        } else if (needs_mode_ ? reply == mode_accepted : tenths < tenths_a_turn) {
            ++out.good_frames;
            if (!std::exchange(needs_mode_, false)) {
                out.readings.push_back({*asked_s_, bearing});
            }
            deadline_s_ = std::max(now_s, *asked_s_ + interval_s_);
            asked_s_.reset();
        } else if (reply == nobody_answered) {
            ++out.good_frames;
            give_up({"compass-fault",
                     "The bridge answers, but the compass does not. Check its power and wiring."},
                    now_s, out);
        } else {
            ++out.bad_frames;
            give_up({"bad-reply",
                     "The bridge's reply makes no sense. Check that \"bridge\" names the right model."},
                    now_s, out);
        }
    }

    void give_up(Warning notice, double now_s, DriverOutput& out) {
        if (failures_[notice.code].add()) {
            out.notices.push_back(std::move(notice));
        }
        asked_s_.reset();
        needs_mode_ = usb_iss_;  // it may have lost power
        deadline_s_ = now_s + timeout_s;
    }

    bool usb_iss_;
    bool passive_;
    double interval_s_;
    bool needs_mode_;
    std::optional<double> asked_s_;
    std::optional<double> deadline_s_;
    std::string reply_;
    std::size_t stray_bytes_ = 0;
    std::map<std::string, Tally> failures_;
};

class BridgeEmulator final : public Emulator {
public:
    BridgeEmulator(const DeviceSetup& setup, Sensors& sensors)
        : usb_iss_(is_usb_iss(setup.block)), sensors_(sensors) {}

    void power_up(double /*now_s*/, std::string& /*out*/) override { i2c_on_ = !usb_iss_; }

    void receive(std::string_view bytes, double now_s, std::string& out) override {
        const auto fit = [this](std::string_view waiting) -> BinaryFramer::Fit {
            if (!may_start_with(waiting, read_bearing) &&
                !(usb_iss_ && may_start_with(waiting, set_i2c_mode))) {
                return BinaryFramer::no_frame;
            }
            return waiting.size() < read_bearing.size() ? BinaryFramer::unfinished : read_bearing.size();
        };
        framer_.feed(bytes, fit, [&](std::string_view command) {
            if (command == set_i2c_mode) {
                i2c_on_ = true;
                out += mode_accepted;
            } else if (i2c_on_) {
                const long tenths = std::lround(degrees(sensors_.bearing_rad(now_s)) * 10.0) % tenths_a_turn;
                out += {static_cast<char>(tenths / 256), static_cast<char>(tenths % 256)};
            }
        });
    }

    void wake(double /*now_s*/, std::string& /*out*/) override {}
    [[nodiscard]] std::optional<double> deadline_s() const override { return std::nullopt; }

private:
    bool usb_iss_;
    Sensors& sensors_;
    bool i2c_on_ = false;
    BinaryFramer framer_{read_bearing.size()};
};

}  // namespace

DeviceKind cmps03_kind() {
    return {.name = "cmps03",
            .summary = "Devantech CMPS03 compass through a USB-I2C or USB-ISS bridge",
            .line = {.baud = 19200, .stop_bits = 2},
            .keys = {"bridge", "interval"},
            .outputs = {.bearing = true},
            .most_delay_s = timeout_s,
            .make_driver = new_driver<CompassDriver>,
            .make_emulator = new_emulator<BridgeEmulator>};
}

}  // namespace rangerig
