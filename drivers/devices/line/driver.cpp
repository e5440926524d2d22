#include <algorithm>
#include <utility>

#include "drivers/devices/line/protocol.h"
#include "drivers/framing/line_framer.h"

namespace rangerig::line {
namespace {

constexpr double start_command_gap_s = 0.1;
/// A device that has given nothing for this long, beyond its interval, may have restarted.
constexpr double restart_after_s = 5.0;
/// What arrives this soon after the port opens may be the tail of a line.
constexpr double tail_s = 0.02;
/// After a timeout, a reply that names no anchor is waited out for this many more.
constexpr double quiet_timeouts = 2.0;

class LineDriver final : public Driver {
public:
    LineDriver(const DeviceSetup& setup, Physics physics)
        : format_(setup),
          commands_(setup.block, format_),
          physics_(physics),
          passive_(setup.passive),
          polling_(!passive_ && !commands_.poll.empty() &&
                   !(commands_.polls_each_anchor && format_.anchors().empty())) {}

    void start(double now_s, DriverOutput& out) override {
        if (passive_) {
            return;
        }
        heard_s_ = now_s;
        if (commands_.start.empty() && !polling_ && !format_.guards_start()) {
            tail_until_s_ = now_s + tail_s;
        }
        wake(now_s, out);
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        std::string text(bytes);
        if (const auto terminator = format_.terminator()) {
            std::replace(text.begin(), text.end(), *terminator, '\n');
        }
        if (!text.empty() && tail_until_s_) {
            in_tail_ = now_s < *std::exchange(tail_until_s_, std::nullopt);
        }
        if (in_tail_) {
            text.erase(0, text.find_first_of("\r\n"));
            in_tail_ = text.empty();
        }
        const std::size_t dropped =
            framer_.feed(text, [&](std::string_view line) { take(line, now_s, out); });
        out.bad_frames += dropped;
    }

    void wake(double now_s, DriverOutput& out) override {
        if (asked_) {
            out.readings.emplace_back(Reading{now_s}).value = RangeReading{format_.anchors().spelt(*asked_)};
            asked_.reset();
            if (!format_.names_anchors()) {
                deadline_s_ = now_s + quiet_timeouts * commands_.timeout_s;
                return;
            }
        }
        if (now_s >= restart_s()) {
            started_ = 0;
            heard_s_ = now_s;
        }
        if (started_ < commands_.start.size()) {
            out.to_send += commands_.start[started_++] + commands_.line_end;
            heard_s_ = now_s;
            deadline_s_ = now_s + start_command_gap_s;
        } else if (polling_) {
            poll(now_s, out);
        } else {
            deadline_s_ = commands_.start.empty() ? std::nullopt : std::optional(restart_s());
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return deadline_s_; }

private:
    [[nodiscard]] double restart_s() const { return heard_s_ + restart_after_s + 2.0 * commands_.interval_s; }

    void poll(double now_s, DriverOutput& out) {
        if (commands_.polls_each_anchor) {
            asked_ = turn_++ % format_.anchors().size();
            next_poll_s_ = now_s + commands_.interval_s / static_cast<double>(format_.anchors().size());
        }
        out.to_send += commands_.poll_for(format_, asked_.value_or(0));
        deadline_s_ = now_s + (asked_ ? commands_.timeout_s : commands_.interval_s);
    }

    void take(std::string_view line, double now_s, DriverOutput& out) {
        if (!commands_.poll.empty() && asked_ &&
            std::string(line) + commands_.line_end == commands_.poll_for(format_, *asked_)) {
            return;  // an echo, which might otherwise be read as a range
        }
        ParsedLine parsed = format_.parse(line);
        out.bad_frames += parsed.fit == ParsedLine::Fit::corrupt ? 1 : 0;
        if (parsed.fit != ParsedLine::Fit::ranges) {
            return;
        }
        ++out.good_frames;
        heard_s_ = now_s;
        const AddressBook& anchors = format_.anchors();
        const std::optional<std::size_t> asked = asked_;
        for (LineRange& range : parsed.ranges) {
            if (range.anchor.empty() && (asked || anchors.size() == 1)) {
                range.anchor = anchors.spelt(asked.value_or(0));
            }
            if (range.anchor.empty() && polling_ && commands_.polls_each_anchor) {
                continue;  // late, and nothing says whose
            }
            if (asked && range.anchor == anchors.spelt(*asked)) {
                asked_.reset();
                deadline_s_ = next_poll_s_;
            }
            const std::size_t slots_since =
                format_.columns().empty() ? 0 : format_.columns().size() - 1 - range.column;
            out.readings.push_back(
                {now_s - static_cast<double>(slots_since) * physics_.slot_s,
                 RangeReading{range.anchor, range.range_m ? std::optional(*range.range_m * physics_.scale)
                                                          : std::nullopt}});
        }
        if (asked && !asked_ && next_poll_s_ <= now_s) {
            wake(now_s, out);
        }
    }

    Format format_;
    Commands commands_;
    Physics physics_;
    bool passive_;
    bool polling_;
    LineFramer framer_{most_line_bytes};
    std::optional<double> tail_until_s_;
    bool in_tail_ = false;
    std::optional<double> deadline_s_;
    std::size_t started_ = 0;  ///< start commands sent
    double heard_s_ = 0.0;
    std::size_t turn_ = 0;
    std::optional<std::size_t> asked_;
    double next_poll_s_ = 0.0;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup, Physics physics) {
    return std::make_unique<LineDriver>(setup, physics);
}

}  // namespace rangerig::line
