// Eight simulated devices each print a range every millisecond. A range's latency runs from just before the
// write of its line until the reader is done with it.
#include <algorithm>
#include <array>
#include <bitset>
#include <span>

#include "drivers/transport/pseudo_terminal.h"
#include "estimators/statistics/statistics.h"
#include "fixtures/base/random.h"
#include "tests/bench/live/live.h"

namespace rangerig::bench {
namespace {

constexpr std::size_t device_count = 8;
constexpr double period_s = 0.001;
/// The line driver drops what comes right after the opening, as the tail of a line.
constexpr double lead_in_s = 0.3;

/// By device, then in order of sending.
using ByDevice = std::array<std::vector<double>, device_count>;

Vec3 anchor_of(std::size_t device) {
    const double angle_rad = 2.0 * std::numbers::pi * static_cast<double>(device) / device_count;
    return {7.0 * std::cos(angle_rad), 7.0 * std::sin(angle_rad)};
}

/// The devices, whose lines are evenly staggered.
class Talkers {
public:
    explicit Talkers(std::size_t lines) : lines_(lines) {
        Random random(1);
        for (std::size_t device = 0; device < device_count; ++device) {
            sent_s_[device].reserve(lines);
            for (std::size_t i = 0; i < lines; ++i) {
                ranges_mm_[device].push_back(
                    std::round(random.normal(1000.0 * distance(anchor_of(device), {1.0, 2.0}), 100.0)));
            }
        }
    }

    [[nodiscard]] std::string port(std::size_t device) const { return terminals_[device].path(); }
    [[nodiscard]] const ByDevice& ranges_mm() const { return ranges_mm_; }

    /// Like a serial line, it does not wait for a slow reader: what finds no room is lost.
    void start() {
        thread_ = std::jthread([this] {
            const double start_s = monotonic_s() + lead_in_s;
            for (std::size_t i = 0; i < lines_ * device_count; ++i) {
                const std::size_t device = i % device_count;
                const std::string line = fmt::format("{:.0f}\r\n", ranges_mm_[device][i / device_count]);
                sleep_until_s(start_s + static_cast<double>(i) * period_s / device_count);
                sent_s_[device].push_back(monotonic_s());
                terminals_[device].write(line);
            }
        });
    }

    /// Once the last line is out.
    const ByDevice& sent_s() {
        if (thread_.joinable()) {
            thread_.join();
        }
        return sent_s_;
    }

private:
    std::size_t lines_;
    std::array<PseudoTerminal, device_count> terminals_;
    ByDevice ranges_mm_;
    ByDevice sent_s_;
    std::jthread thread_;
};

struct Arrival {
    std::size_t device = 0;
    double done_s = 0.0;
    bool gave_estimate = false;
};

/// Touches its memory beforehand, so that keeping the log adds no page fault to a latency.
std::vector<Arrival> empty_log(std::size_t lines) {
    std::vector<Arrival> arrivals(lines * device_count);
    arrivals.clear();
    return arrivals;
}

class ArrivalView : public SilentView {
public:
    explicit ArrivalView(std::size_t lines) : arrivals_(empty_log(lines)) {}

    void took_input(const Engine& engine) override {
        const double now_s = monotonic_s();
        const std::optional<Estimate>& estimate = engine.estimates().front().estimate;
        const bool fresh = estimate && std::exchange(estimate_s_, estimate->time_s) != estimate->time_s;
        for (const JournalEntry& entry : engine.journal()) {
            if (const auto* sample = std::get_if<Sample>(&entry)) {
                arrivals_.push_back({sample->as<Range>()->anchor, now_s, fresh});
            }
        }
    }

    [[nodiscard]] const std::vector<Arrival>& arrivals() const { return arrivals_; }

private:
    std::vector<Arrival> arrivals_;
    double estimate_s_ = no_value;
};

/// Names no estimators, so all the default ones run.
std::string plan_of_talkers(const Talkers& talkers, std::size_t lines) {
    std::string anchors;
    std::string devices;
    for (std::size_t i = 0; i < device_count; ++i) {
        anchors += fmt::format("    A{}: [{:.4f}, {:.4f}, 0]\n", i, anchor_of(i).x, anchor_of(i).y);
        devices +=
            fmt::format("  D{0}: {{driver: line, port: {1}, anchors: [A{0}], range_field: 1, unit: mm}}\n", i,
                        talkers.port(i));
    }
    return fmt::format(
        "site:\n  points: {{P: [1, 2, 0]}}\n  anchors:\n{}devices:\n{}steps: [{{place: P, samples: {}}}]\n",
        anchors, devices, lines);
}

/// Waits, reads and counts line ends. It marks the reads that end a round as ArrivalView does, because a
/// hold-up ends many rounds at once and must weigh the same on both sides.
std::vector<Arrival> read_barely(Talkers& talkers, std::size_t lines) {
    std::vector<std::unique_ptr<Port>> ports;
    std::vector<pollfd> watched;
    for (std::size_t i = 0; i < device_count; ++i) {
        watched.push_back({ports.emplace_back(open_port(talkers.port(i), {}))->descriptor(), POLLIN, 0});
    }
    std::vector<Arrival> arrivals = empty_log(lines);
    std::array<char, 4096> buffer{};
    std::bitset<device_count> heard;
    talkers.start();
    while (arrivals.size() < lines * device_count && ::poll(watched.data(), watched.size(), 2000) > 0) {
        const std::size_t first = arrivals.size();
        for (std::size_t i = 0; i < device_count; ++i) {
            const std::size_t count = watched[i].revents != 0 ? ports[i]->read(buffer) : 0;
            if (const auto ends = std::count(buffer.data(), buffer.data() + count, '\n')) {
                arrivals.insert(arrivals.end(), static_cast<std::size_t>(ends), {i, monotonic_s()});
            }
        }
        const std::span fresh = std::span(arrivals).subspan(first);
        bool ended = false;
        for (const Arrival& arrival : fresh) {
            const bool again = heard[arrival.device];
            heard = again ? 0 : heard;
            const bool whole = heard.set(arrival.device).all();
            heard = whole ? 0 : heard;
            ended = ended || again || whole;
        }
        for (Arrival& arrival : fresh) {
            arrival.gave_estimate = ended;
        }
    }
    return arrivals;
}

void print_latencies(std::string_view name, const std::vector<Arrival>& arrivals, const ByDevice& sent_s,
                     bool estimates_only) {
    std::array<std::size_t, device_count> next{};
    std::vector<double> latencies_s;
    for (const Arrival& arrival : arrivals) {
        const double latency_s = arrival.done_s - sent_s[arrival.device].at(next[arrival.device]++);
        if (arrival.gave_estimate || !estimates_only) {
            latencies_s.push_back(latency_s);
        }
    }
    print_figure(fmt::format("{}_count", name), static_cast<double>(latencies_s.size()));
    print_figure(fmt::format("{}_p50", name), percentile(latencies_s, 0.5));
    print_figure(fmt::format("{}_p99", name), percentile(latencies_s, 0.99));
    print_figure(fmt::format("{}_max", name), percentile(latencies_s, 1.0));
}

/// How many ranges the session's file holds with the value and in the order that they were sent.
std::size_t count_stored(const std::filesystem::path& folder, const ByDevice& ranges_mm) {
    const StoredSession session = read_session(folder);
    std::array<std::size_t, device_count> next{};
    std::size_t count = 0;
    for (const Sample& sample : session.recording.segments.at(0).samples) {
        const Range& range = *sample.as<Range>();
        count +=
            std::round(1000.0 * range.range_m) == ranges_mm[range.anchor].at(next[range.anchor]++) ? 1 : 0;
    }
    return count;
}

}  // namespace

void measure_latency(const std::filesystem::path& folder, double duration_s) {
    const auto lines = static_cast<std::size_t>(std::round(duration_s / period_s));
    Talkers to_peer(lines);
    const std::vector<Arrival> bare = read_barely(to_peer, lines);
    print_latencies("bare", bare, to_peer.sent_s(), false);
    print_latencies("bare_rounds", bare, to_peer.sent_s(), true);

    Talkers to_us(lines);
    SessionRunner runner(unattended_session(plan_of_talkers(to_us, lines), folder));
    ArrivalView view(lines);
    to_us.start();
    runner.run(view);
    print_latencies("ours", view.arrivals(), to_us.sent_s(), false);
    print_latencies("estimates", view.arrivals(), to_us.sent_s(), true);
    print_figure("sent", static_cast<double>(lines * device_count));
    print_figure("stored", static_cast<double>(count_stored(folder, to_us.ranges_mm())));
}

}  // namespace rangerig::bench
