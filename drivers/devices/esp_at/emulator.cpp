#include <algorithm>

#include <fmt/core.h>

#include "drivers/devices/esp_at/esp_at.h"
#include "drivers/devices/esp_at/protocol.h"
#include "drivers/framing/line_framer.h"

namespace rangerig::esp_at {
namespace {

constexpr double half_scan_s = 13 * 0.12 / 2.0;  // an active scan of 13 channels
constexpr std::string_view accepted = "\r\nOK\r\n";

class ModuleEmulator final : public Emulator {
public:
    explicit ModuleEmulator(Sensors& sensors) : sensors_(sensors) {}

    void power_up(double /*now_s*/, std::string& out) override {
        echo_ = true;
        station_ = false;
        deadline_s_.reset();
        listing_.clear();
        framer_.clear();
        out += "\r\nready\r\n";
    }

    void receive(std::string_view bytes, double now_s, std::string& out) override {
        framer_.feed(bytes, [&](std::string_view command) { obey(command, now_s, out); });
    }

    /// Measures in the middle of the scan, and answers at its end.
    void wake(double now_s, std::string& out) override {
        if (!listing_.empty()) {
            out += listing_;
            listing_.clear();
            deadline_s_.reset();
            return;
        }
        for (const Signal& signal : sensors_.scan(now_s).signals) {
            if (const auto mac = mac_address(signal.transmitter)) {
                listing_ +=
                    fmt::format("+CWLAP:(3,\"lab \"{}\",2.4G\",{},\"{}\",6,-22,0,4,4,7,0)\r\n",
                                mac->substr(15), std::clamp(std::lround(signal.rssi_dbm), -127L, 0L), *mac);
            }
        }
        listing_ += accepted;
        deadline_s_ = now_s + half_scan_s;
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return deadline_s_; }

private:
    void obey(std::string_view command, double now_s, std::string& out) {
        if (echo_) {
            out.append(command).append("\r\n");
        }
        if (deadline_s_) {
            out += "busy p...\r\n";
        } else if (command == "ATE0" || command == "ATE1") {
            echo_ = command.ends_with('1');
            out += accepted;
        } else if (command == "AT" || command == "AT+CWMODE=1") {
            station_ = station_ || command != "AT";
            out += accepted;
        } else if (command == "AT+CWLAP" && station_) {
            deadline_s_ = now_s + half_scan_s;
        } else {
            out += "\r\nERROR\r\n";
        }
    }

    Sensors& sensors_;
    LineFramer framer_{256};
    bool echo_ = true;
    bool station_ = false;
    std::optional<double> deadline_s_;
    std::string listing_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& /*setup*/, Sensors& sensors) {
    return std::make_unique<ModuleEmulator>(sensors);
}

}  // namespace rangerig::esp_at
