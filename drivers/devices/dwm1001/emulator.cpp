#include <set>
#include <utility>

#include <fmt/core.h>

#include "drivers/devices/dwm1001/dwm1001.h"
#include "drivers/devices/dwm1001/protocol.h"
#include "drivers/devices/emulation.h"

namespace rangerig::dwm1001 {
namespace {

constexpr double update_interval_s = 0.1;

class TagEmulator final : public Emulator {
public:
    TagEmulator(const DeviceSetup& setup, Sensors& sensors)
        : addresses_(anchor_addresses(setup)), sensors_(sensors) {}

    void power_up(double /*now_s*/, std::string& /*out*/) override { state_ = {}; }

    void receive(std::string_view bytes, double now_s, std::string& out) override {
        bool refused = false;
        for (const char byte : bytes) {
            if (state_.in_shell) {
                type(byte, now_s, out);
            } else if (byte == '\r' && state_.last_cr_s && now_s - *state_.last_cr_s < 1.0) {
                state_.in_shell = true;
                out.append("\r\n DWM1001 TWR Real Time Location System\r\n\r\n").append(prompt);
            } else {
                state_.last_cr_s = byte == '\r' ? std::optional(now_s) : std::nullopt;
                out += std::exchange(refused, true) ? "" : binary_refusal;
            }
        }
    }

    void wake(double now_s, std::string& out) override {
        state_.deadline_s = now_s + update_interval_s;
        std::string les;
        std::string lec;
        int count = 0;
        // The bench does not tell where the anchors stand, and the driver does not ask the module.
        for (const auto& [anchor, range_m] : range_to_nearest(sensors_, addresses_, anchors_a_line, now_s)) {
            if (range_m) {
                const std::string& id = addresses_.on_wire(anchor);
                les += fmt::format("{}[0.00,0.00,0.00]={:.2f} ", id, *range_m);
                lec += fmt::format(",AN{},{},0.00,0.00,0.00,{:.2f}", count++, id, *range_m);
            }
        }
        lec = fmt::format("DIST,{}{}", count, lec);
        std::string lep;
        if (const Vec3 fix_m = sensors_.position_m(now_s); count >= 3 && !std::isnan(fix_m.x)) {
            const std::string fix = fmt::format("{:.2f},{:.2f},{:.2f},80", fix_m.x, fix_m.y, fix_m.z);
            les += "le_us=3387 est[" + fix + "]";
            lep = "POS," + fix;
            lec += "," + lep;
        }
        for (const std::string& stream : state_.streams) {
            out += (stream == "les" ? les : stream == "lec" ? lec : lep) + "\r\n";
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override {
        return state_.streams.empty() ? std::nullopt : std::optional(state_.deadline_s);
    }

private:
    struct State {
        bool in_shell = false;
        std::optional<double> last_cr_s;
        std::string typed;
        std::string last_command;
        std::set<std::string> streams;
        double deadline_s = 0.0;
    };

    void type(char byte, double now_s, std::string& out) {
        if (byte != '\r') {
            out += byte;
            state_.typed.append(state_.typed.size() < 80 ? 1 : 0, byte);
            return;
        }
        out += "\r\n";
        if (!state_.typed.empty()) {
            state_.last_command = std::exchange(state_.typed, {});
        }
        const std::string command = state_.last_command;
        if (command == "reset") {
            state_ = {};
        } else if (command == "quit") {
            state_.in_shell = false;
            state_.last_cr_s.reset();
        } else if (command == "si") {
            out += "[000001.000 INF] cfg: stat_det=0 upd_rate_norm=1 upd_rate_stat=1 label=DW0001\r\n";
        } else if ((command == "les" || command == "lec" || command == "lep") &&
                   state_.streams.erase(command) == 0) {
            state_.streams.insert(command);
            state_.deadline_s = now_s + update_interval_s;
        }
        out += state_.in_shell ? prompt : "";
    }

    AddressBook addresses_;
    Sensors& sensors_;
    State state_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<TagEmulator>(setup, sensors);
}

}  // namespace rangerig::dwm1001
