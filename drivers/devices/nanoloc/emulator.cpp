#include <algorithm>

#include <fmt/core.h>

#include "drivers/devices/nanoloc/protocol.h"
#include "drivers/framing/line_framer.h"

namespace rangerig::nanoloc {
namespace {

constexpr int burst_length = 100;
constexpr double ranging_s = 0.02;

class NanolocEmulator final : public Emulator {
public:
    NanolocEmulator(const DeviceSetup& setup, Sensors& sensors)
        : anchors_(stations_of(setup)), sensors_(sensors) {}

    void power_up(double /*now_s*/, std::string& out) override {
        out += "nanoLOC demo emulator\r\n";
        chatting_ = true;
        next_s_.reset();
    }

    void receive(std::string_view bytes, double now_s, std::string& out) override {
        for (const char& byte : bytes) {
            if (next_s_) {
                return;  // the console is not read during a burst
            }
            if (chatting_ && byte == escape) {
                chatting_ = false;
                out += fmt::format("\r\n{}\r\n{}", end_of_chat, prompt);
                continue;
            }
            if (byte != '\n') {
                out += byte == '\r' ? "\r\n" : std::string_view(&byte, 1);
            }
            if (!chatting_) {
                framer_.feed({&byte, 1}, [&](std::string_view line) { obey(line, now_s, out); });
                out += byte == '\r' && !next_s_ ? prompt : "";
            }
        }
    }

    void wake(double now_s, std::string& out) override {
        const auto range_m =
            destination_ ? sensors_.range_m(anchors_.spelt(*destination_), now_s) : std::nullopt;
        // Error 2: no remote station.
        out +=
            range_m ? fmt::format("{:07.2f},000\r\n", std::clamp(*range_m, 0.0, 9999.99)) : "-001.00,002\r\n";
        next_s_ = now_s + ranging_s;
        if (++sent_ == burst_length) {
            out += fmt::format("Sent {} range reqs.\r\n{}\r\n{}", sent_, end_of_burst, prompt);
            next_s_.reset();
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return next_s_; }

private:
    void obey(std::string_view command, double now_s, std::string& out) {
        if (command.starts_with("dest ")) {
            const bool valid = station(command.substr(5)).has_value();
            destination_ = valid ? anchors_.find(command.substr(5)) : destination_;
            out += valid ? "Ok\r\n" : "invalid value\r\n";
        } else if (command == "rang" || command == "ranf") {
            sent_ = 0;
            next_s_ = now_s + ranging_s;
        } else if (command == "chat") {
            chatting_ = true;
        }
    }

    AddressBook anchors_;
    Sensors& sensors_;
    LineFramer framer_{80};
    bool chatting_ = true;
    std::optional<std::size_t> destination_;
    std::optional<double> next_s_;
    int sent_ = 0;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors) {
    return std::make_unique<NanolocEmulator>(setup, sensors);
}

}  // namespace rangerig::nanoloc
