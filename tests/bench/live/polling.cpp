// A simulated swarm bee that takes 5 ms a ranging, and notes how long it waits for each next request.
#include <array>

#include "drivers/framing/line_framer.h"
#include "drivers/transport/pseudo_terminal.h"
#include "estimators/statistics/statistics.h"
#include "fixtures/base/random.h"
#include "tests/bench/live/live.h"

namespace rangerig::bench {
namespace {

constexpr double ranging_s = 0.005;
constexpr std::size_t polled_anchors = 4;

class PolledDevice {
public:
    explicit PolledDevice(std::size_t rangings) : thread_([this, rangings] { serve(rangings); }) {}

    [[nodiscard]] std::string port() const { return terminal_.path(); }

    /// Waits for the last ranging. A ranging counts as 5 ms, however long this thread overslept.
    void print_figures(std::string_view name) {
        thread_.join();
        print_figure(fmt::format("{}_rangings", name), static_cast<double>(rangings_));
        print_figure(fmt::format("{}_idle", name), mean(idle_s_));
        print_figure(fmt::format("{}_busy", name), ranging_s / (ranging_s + mean(idle_s_)));
    }

private:
    void serve(std::size_t rangings) {
        std::array<char, 256> buffer{};
        LineFramer framer;
        while (rangings_ < rangings && await_input(terminal_.descriptor())) {
            framer.feed({buffer.data(), terminal_.read(buffer)},
                        [this](std::string_view command) { answer(command); });
        }
    }

    void answer(std::string_view command) {
        if (!command.starts_with("RATO")) {
            terminal_.write(fmt::format(
                "={}\r\n", command == "GNID" ? "00000000007A" : command.substr(command.rfind(' ') + 1)));
            return;
        }
        const double asked_s = monotonic_s();
        if (rangings_++ > 0) {
            idle_s_.push_back(asked_s - replied_s_);
        }
        const std::string reply = fmt::format("=0,{:06.0f},-57\r\n", random_.normal(707.0, 10.0));
        sleep_until_s(asked_s + ranging_s);
        replied_s_ = monotonic_s();
        terminal_.write(reply);
    }

    PseudoTerminal terminal_;
    Random random_{1};
    std::size_t rangings_ = 0;
    double replied_s_ = 0.0;
    std::vector<double> idle_s_;
    std::jthread thread_;
};

/// Asks again at each line end, and reads nothing into the replies.
void poll_barely(const std::string& path, std::size_t rangings) {
    const std::unique_ptr<Port> port = open_port(path, {});
    std::array<char, 256> buffer{};
    for (std::size_t i = 0; i < rangings; ++i) {
        port->write("RATO 0 000000000011\r\n");
        while (await_input(port->descriptor()) &&
               !std::string_view(buffer.data(), port->read(buffer)).ends_with('\n')) {
        }
    }
}

}  // namespace

void measure_polling(const std::filesystem::path& folder, double duration_s) {
    const auto rounds = static_cast<std::size_t>(duration_s / ranging_s) / polled_anchors;
    const std::size_t rangings = rounds * polled_anchors;
    PolledDevice for_peer(rangings);
    poll_barely(for_peer.port(), rangings);
    for_peer.print_figures("bare");

    PolledDevice for_us(rangings);
    SessionRunner runner(unattended_session(fmt::format(R"(
site:
  points: {{P: [0, 0, 0]}}
  anchors:
    A1: {{at: [5, 5, 0], address: "000000000011"}}
    A2: {{at: [-5, 5, 0], address: "000000000012"}}
    A3: {{at: [-5, -5, 0], address: "000000000013"}}
    A4: {{at: [5, -5, 0], address: "000000000014"}}
devices: {{css: {{driver: swarm-bee, port: {}}}}}
steps: [{{place: P, samples: {}}}]
)",
                                                        for_us.port(), rounds),
                                            folder));
    SilentView view;
    runner.run(view);
    for_us.print_figures("ours");
    print_figure("wanted", static_cast<double>(rangings));
    print_figure("stored", static_cast<double>(read_session(folder).recording.segments.at(0).samples.size()));
}

}  // namespace rangerig::bench
