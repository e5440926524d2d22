#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "drivers/address_book.h"
#include "drivers/devices/esp_at/esp_at.h"
#include "drivers/devices/esp_at/protocol.h"
#include "drivers/framing/line_framer.h"
#include "drivers/framing/tally.h"
#include "fixtures/base/text.h"

namespace rangerig::esp_at {
namespace {

/// Echo goes off first, because unasked output can land inside it. The last command is repeated for ever.
constexpr std::array<std::string_view, 3> commands{"ATE0", "AT+CWMODE=1", "AT+CWLAP"};
constexpr std::size_t scan_command = commands.size() - 1;

constexpr double command_timeout_s = 2.0;
constexpr double scan_timeout_s = 15.0;
constexpr double pause_s = 1.0;
constexpr double shortest_scan_s = 0.1;  // one channel alone takes 120 ms
constexpr std::size_t most_access_points = 1000;

/// An echo, a piece of a banner or a change of state: understood, and of no use here.
bool is_chatter(std::string_view line) {
    constexpr std::array starts{"AT",         "WIFI ",        "busy ",       "ERR CODE:", "SDK version",
                                "Ai-Thinker", "compile time", "Bin version", "Build:"};
    return std::any_of(starts.begin(), starts.end(),
                       [&](const char* start) { return line.starts_with(start); });
}

class ScanDriver final : public Driver {
public:
    explicit ScanDriver(const DeviceSetup& setup)
        : book_(setup.addresses, mac_address, "a MAC address such as \"02:00:5e:10:00:01\"",
                setup.block.where),
          passive_(setup.passive) {}

    void start(double now_s, DriverOutput& out) override { send(0, now_s, out); }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        const std::size_t dropped =
            framer_.feed(bytes, [&](std::string_view line) { take(trim(line), now_s, out); });
        out.bad_frames += dropped;
    }

    void wake(double now_s, DriverOutput& out) override {
        if (!scan_.signals.empty()) {  // the listing's OK was lost
            give_scan(now_s, out);
        } else if (awaited_) {
            complain("no-answer", "has not answered", now_s, out);
            return;
        }
        send(0, now_s, out);
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return deadline_s_; }

private:
    void take(std::string_view line, double now_s, DriverOutput& out) {
        if (const auto access_point = parse_access_point(line)) {
            add(*access_point, now_s);
        } else if (line == "OK" || line == "no change") {  // the latter is old firmware's answer to CWMODE
            accepted(now_s, out);
        } else if (line == "ERROR") {
            complain("command-refused", "has refused", now_s, out);
        } else if (line == "ready" || line == "invalid") {  // some firmware ends its banner with the latter
            // Opening the port can itself reset the module, which is not worth a notice.
            if (std::exchange(has_scanned_, false)) {
                out.notices.push_back({"reboot", "The module has restarted. Check its power supply."});
            }
            scan_ = {};
            send(0, now_s, out);
        } else if (!is_chatter(line)) {
            ++out.bad_frames;
            return;
        }
        ++out.good_frames;
    }

    void add(const AccessPoint& access_point, double now_s) {
        auto& signals = scan_.signals;
        if (signals.empty()) {
            listed_s_ = now_s;
        }
        const std::string address = book_.respell(access_point.mac);
        const auto same = [&](const Signal& signal) { return signal.transmitter == address; };
        if (signals.size() < most_access_points && std::none_of(signals.begin(), signals.end(), same)) {
            signals.push_back({address, static_cast<double>(access_point.rssi_dbm)});
        }
        deadline_s_ = now_s + pause_s;
    }

    void accepted(double now_s, DriverOutput& out) {
        const bool scanning = awaited_ == scan_command;
        if (scan_.signals.empty() && scanning) {
            if (now_s - sent_s_ < shortest_scan_s) {
                return;  // a late answer to an earlier command, not a scan that heard nothing
            }
            listed_s_ = now_s;
        }
        // A listing that we did not ask for, from a scan that was under way, does not answer our command.
        const bool foreign = !scanning && !scan_.signals.empty();
        if (scanning || foreign) {
            give_scan(now_s, out);
        }
        send(awaited_ && !foreign ? std::min(*awaited_ + 1, scan_command) : 0, now_s, out);
    }

    void give_scan(double now_s, DriverOutput& out) {
        const double middle_s = awaited_ == scan_command ? (sent_s_ + listed_s_) / 2.0 : listed_s_;
        out.readings.push_back({std::max(middle_s, now_s - most_delay_s), std::exchange(scan_, {})});
        has_scanned_ = true;
    }

    /// Gives up the command and any part of its listing. Setting up begins again after a pause.
    void complain(const char* code, std::string_view what, double now_s, DriverOutput& out) {
        if (awaited_ && failures_[code].add()) {
            out.notices.push_back({code, fmt::format("The module {} {}. If this goes on, check the baud rate "
                                                     "and that the module runs the AT firmware.",
                                                     what, commands.at(*awaited_))});
        }
        scan_ = {};
        awaited_.reset();
        deadline_s_ = now_s + pause_s;
    }

    void send(std::size_t command, double now_s, DriverOutput& out) {
        if (passive_) {
            deadline_s_.reset();
            return;
        }
        out.to_send.append(commands.at(command)).append("\r\n");
        awaited_ = command;
        sent_s_ = now_s;
        deadline_s_ = now_s + (command == scan_command ? scan_timeout_s : command_timeout_s);
    }

    AddressBook book_;
    bool passive_;
    LineFramer framer_{256};
    std::optional<std::size_t> awaited_;
    std::optional<double> deadline_s_;
    double sent_s_ = 0.0;
    double listed_s_ = 0.0;
    Scan scan_;
    bool has_scanned_ = false;
    std::map<std::string, Tally> failures_;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<ScanDriver>(setup);
}

}  // namespace rangerig::esp_at
