#include <algorithm>
#include <deque>

#include "drivers/devices/line/protocol.h"

namespace rangerig::line {
namespace {

constexpr double reply_s = 0.005;

/// Prints what the block describes: in answer to its `poll`, else unasked. Either begins only once the last
/// `start` command has been heard.
class LineEmulator final : public Emulator {
public:
    LineEmulator(const DeviceSetup& setup, Sensors& sensors, Physics physics)
        : format_(setup), commands_(setup.block, format_), physics_(physics), sensors_(sensors) {
        format_.check_printable(setup.block);
    }

    void power_up(double now_s, std::string& /*out*/) override {
        started_ = commands_.start.empty();
        due_.clear();
        measured_.clear();
        stream(now_s);
    }

    void receive(std::string_view bytes, double now_s, std::string& /*out*/) override {
        heard_ += bytes;
        // A command may have no line end, so it is looked for at the end of all that has been heard.
        if (!started_ && heard_.ends_with(commands_.start.back() + commands_.line_end)) {
            started_ = true;
            stream(now_s);
        } else if (started_ && !commands_.poll.empty() && due_.empty()) {
            answer_poll(now_s);
        }
        heard_.erase(0, heard_.size() - std::min(heard_.size(), most_line_bytes));
    }

    void wake(double now_s, std::string& out) override {
        const auto& columns = format_.columns();
        while (!due_.empty() && due_.front().time_s <= now_s) {
            const std::size_t index = due_.front().index;
            due_.pop_front();
            const std::string& anchor =
                columns.empty() ? format_.anchors().spelt(index) : columns[index].anchor;
            const auto range_m = anchor.empty() ? std::nullopt : sensors_.range_m(anchor, now_s);
            measured_.push_back(range_m ? std::optional(*range_m / physics_.scale) : std::nullopt);
            if (measured_.size() >= columns.size()) {
                out += format_.print(measured_, index);
                measured_.clear();
            }
        }
        if (due_.empty()) {
            stream(now_s);
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override {
        return due_.empty() ? std::nullopt : std::optional(due_.front().time_s);
    }

private:
    struct Due {
        double time_s = 0.0;
        std::size_t index = 0;  ///< of the column, else of the anchor
    };

    [[nodiscard]] std::size_t round_size() const {
        return format_.columns().empty() ? format_.anchors().size() : format_.columns().size();
    }

    /// Plans a round that ends `duration_s` from now, unless time slots set its length.
    void plan_round(double now_s, double duration_s) {
        const auto count = static_cast<double>(round_size());
        for (std::size_t i = 0; i < round_size(); ++i) {
            const auto place = static_cast<double>(i + 1);
            const double share = format_.columns().empty() ? place / count : 1.0;
            due_.push_back(
                {now_s + (physics_.slot_s > 0.0 ? place * physics_.slot_s : share * duration_s), i});
        }
    }

    void stream(double now_s) {
        if (started_ && commands_.poll.empty()) {
            plan_round(now_s, commands_.interval_s);
        }
    }

    void answer_poll(double now_s) {
        // The longest poll that fits, since the poll of anchor 11 may end in that of anchor 1.
        std::size_t longest = 0;
        std::size_t anchor = 0;
        for (std::size_t i = 0; i < (commands_.polls_each_anchor ? round_size() : 1); ++i) {
            const std::string poll = commands_.poll_for(format_, i);
            if (poll.size() > longest && heard_.ends_with(poll)) {
                longest = poll.size();
                anchor = i;
            }
        }
        if (longest == 0) {
            return;
        }
        heard_.clear();
        if (commands_.polls_each_anchor) {
            due_.push_back({now_s + reply_s, anchor});
        } else {
            plan_round(now_s, reply_s);
        }
    }

    Format format_;
    Commands commands_;
    Physics physics_;
    Sensors& sensors_;
    bool started_ = false;
    std::string heard_;
    std::deque<Due> due_;
    std::vector<std::optional<double>> measured_;
};

}  // namespace

std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors, Physics physics) {
    return std::make_unique<LineEmulator>(setup, sensors, physics);
}

}  // namespace rangerig::line
