#include <algorithm>
#include <cmath>
#include <deque>

#include <fmt/core.h>

#include "drivers/devices/swarm_bee/protocol.h"
#include "drivers/framing/line_framer.h"
#include "fixtures/base/text.h"

namespace rangerig::swarm_bee {
namespace {

constexpr double command_s = 0.002;
constexpr double ranging_s = 0.012;
constexpr double overheard_period_s = 0.02;
constexpr std::size_t most_waiting_commands = 16;

/// `<error>,<centimetres>`. Error 2: the other node did not acknowledge.
std::string result_fields(std::optional<double> range_m) {
    return range_m ? fmt::format("0,{:06}", std::lround(std::clamp(*range_m * 100.0, 0.0, 999999.0)))
                   : "2,000000";
}

/// Free-space loss at 2.4 GHz from 0 dBm. It is for show: nothing is estimated from it.
long rssi_dbm(std::optional<double> range_m) {
    return range_m ? std::lround(-40.0 - 20.0 * std::log10(std::max(*range_m, 0.1))) : -128;
}

/// The tag, which answers RATO; or with `mode: listen` a controller that overhears the tag.
class SwarmBeeEmulator final : public Emulator {
public:
    SwarmBeeEmulator(const DeviceSetup& setup, Sensors& sensors)
        : settings_(setup), sensors_(sensors), tag_(settings_.tag.empty() ? "5EED0000007A" : settings_.tag) {}

    void power_up(double now_s, std::string& out) override {
        out += "\r\nswarm bee LE emulator\r\n";
        commands_.clear();
        if (settings_.listen && !settings_.anchors.empty()) {
            overhear_s_ = now_s + overheard_period_s;
        }
    }

    void receive(std::string_view bytes, double now_s, std::string& /*out*/) override {
        framer_.feed(bytes, [&](std::string_view line) {
            if (commands_.size() < most_waiting_commands) {
                const std::string text = to_upper(line);
                const double begins_s = commands_.empty() ? now_s : commands_.back().done_s;
                commands_.push_back({text, begins_s + (text.starts_with("RATO") ? ranging_s : command_s)});
            }
        });
    }

    void wake(double now_s, std::string& out) override {
        for (; !commands_.empty() && commands_.front().done_s <= now_s; commands_.pop_front()) {
            const std::string& command = commands_.front().text;
            out += "=" + reply_to(command, now_s) + "\r\n";
            if (command.starts_with("RATO")) {
                overhear_pair(now_s, out);
            }
        }
        if (overhear_s_ && *overhear_s_ <= now_s) {
            overhear_s_ = now_s + overheard_period_s;
            if (!overhear_pair(now_s, out)) {
                const std::size_t anchor = turn_++ % settings_.anchors.size();
                notify(tag_, anchor, sensors_.range_m(settings_.anchors.spelt(anchor), now_s), out);
            }
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override {
        if (commands_.empty()) {
            return overhear_s_;
        }
        return std::min(commands_.front().done_s, overhear_s_.value_or(commands_.front().done_s));
    }

private:
    struct Command {
        std::string text;
        double done_s = 0.0;
    };

    std::string reply_to(const std::string& command, double now_s) {
        const auto words = split(command, ' ');
        if (command == "GNID") {
            return settings_.listen ? "5EED000000C0" : tag_;
        }
        if (words.size() == 3 && words[0] == "RATO" && words[1] == "0" && node_id(words[2])) {
            // The bench knows the tag's place alone, so a controller reaches nobody.
            const auto anchor = settings_.listen ? std::nullopt : settings_.anchors.find(words[2]);
            const auto range_m =
                anchor ? sensors_.range_m(settings_.anchors.spelt(*anchor), now_s) : std::nullopt;
            return fmt::format("{},{}", result_fields(range_m), rssi_dbm(range_m));
        }
        for (const char* setting : {"EBID", "SROB", "NCFG", "SPSA", "ERRN"}) {
            if (words.size() == 2 && words[0] == setting) {
                return std::string(words[1]);
            }
        }
        return "ERR";
    }

    /// Passes on the next pair's result, if the anchors are ranging to each other.
    bool overhear_pair(double now_s, std::string& out) {
        const AddressBook& anchors = settings_.anchors;
        if (anchors.size() < 2 || !sensors_.anchors_range_in_pairs()) {
            return false;
        }
        const std::size_t from = pair_turn_ / (anchors.size() - 1) % anchors.size();
        const std::size_t to = (from + 1 + pair_turn_ % (anchors.size() - 1)) % anchors.size();
        ++pair_turn_;
        notify(anchors.on_wire(from), to,
               sensors_.pair_range_m(anchors.spelt(from), anchors.spelt(to), now_s), out);
        return true;
    }

    void notify(const std::string& source, std::size_t anchor, std::optional<double> range_m,
                std::string& out) const {
        out += fmt::format("*RRN:{},{},{},0004,{}\r\n", source, settings_.anchors.on_wire(anchor),
                           result_fields(range_m), rssi_dbm(range_m));
    }

    Settings settings_;
    Sensors& sensors_;
    std::string tag_;
    LineFramer framer_;
    std::deque<Command> commands_;
    std::optional<double> overhear_s_;
    std::size_t turn_ = 0;
    std::size_t pair_turn_ = 0;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<SwarmBeeEmulator>(setup, sensors);
}

}  // namespace rangerig::swarm_bee
