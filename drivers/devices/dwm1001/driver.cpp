#include <algorithm>
#include <array>

#include "drivers/devices/dwm1001/dwm1001.h"
#include "drivers/devices/dwm1001/protocol.h"
#include "drivers/devices/dwm1001/shell.h"
#include "drivers/devices/one_tag.h"
#include "drivers/framing/hex_field.h"
#include "drivers/framing/line_framer.h"
#include "fixtures/base/text.h"

namespace rangerig::dwm1001 {
namespace {

std::string stream_command(const Config& block) {
    const std::vector<std::string> commands{"lec", "les", "lep"};
    const Config* stream = block.find("stream");
    return commands[stream != nullptr ? stream->choice(commands) : 0];
}

std::optional<std::string> chosen_tag(const Config& block) {
    const Config* tag = block.find("tag");
    if (tag == nullptr) {
        return std::nullopt;
    }
    auto id = hex_digits(tag->text(), 4);
    if (!id) {
        tag->fail("\"tag\" must be the four hex digits that the listener prints for it, such as \"9280\".");
    }
    return id;
}

/// An echo, a piece of the banner or a line of `si`: understood, and no result.
bool is_chatter(std::string_view line) {
    constexpr std::array echoes{"", "@", "si", "les", "lec", "lep"};
    constexpr std::array starts{"Copyright", "License", "Compiled", "Help"};
    return std::find(echoes.begin(), echoes.end(), line) != echoes.end() ||
           std::any_of(starts.begin(), starts.end(),
                       [&](const char* start) { return line.starts_with(start); }) ||
           (line.starts_with('[') && line.find(" INF] ") != std::string_view::npos);
}

class TagDriver final : public Driver {
public:
    explicit TagDriver(const DeviceSetup& setup)
        : book_(anchor_addresses(setup)),
          addresses_(setup.addresses),
          passive_(setup.passive),
          shell_(stream_command(setup.block)),
          tag_("tag", chosen_tag(setup.block)) {
        if (addresses_.size() <= anchors_a_line) {
            expected_ = addresses_;
        }
    }

    void start(double now_s, DriverOutput& /*out*/) override {
        if (!passive_) {
            shell_.start(now_s);
        }
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        shell_.heard_bytes(now_s);
        // Byte by byte, because neither the prompt nor the refusal has a line end.
        for (const char& byte : bytes) {
            const std::size_t dropped =
                framer_.feed({&byte, 1}, [&](std::string_view line) { take(trim(line), now_s, out); });
            out.bad_frames += dropped;
            if (cut_off(prompt, out)) {
                shell_.heard_prompt(now_s);
            } else if (cut_off(binary_refusal, out)) {
                shell_.heard_closed_shell(out);
            }
        }
    }

    void wake(double now_s, DriverOutput& out) override { shell_.wake(now_s, out); }
    [[nodiscard]] std::optional<double> deadline_s() const override { return shell_.deadline_s(); }

private:
    bool cut_off(std::string_view ending, DriverOutput& out) {
        if (!framer_.unfinished().ends_with(ending)) {
            return false;
        }
        ++out.good_frames;
        out.bad_frames += framer_.unfinished().size() > ending.size() ? 1 : 0;
        framer_.clear();
        return true;
    }

    void take(std::string_view line, double now_s, DriverOutput& out) {
        if (const auto update = parse_update(line)) {
            shell_.heard_update(now_s);
            if ((update->tag.empty() || tag_.follows(update->tag, out)) &&
                !is_duplicate(line, *update, out)) {
                report(*update, now_s, out);
            }
        } else if (line.starts_with("DWM1001 ")) {
            shell_.heard_closed_shell(out);
        } else if (!is_chatter(line)) {
            ++out.bad_frames;
            return;
        } else if (const auto interval_s = parse_update_interval_s(line)) {
            shell_.heard_interval(*interval_s, out);
        }
        ++out.good_frames;
    }

    /// Three noisy ranges all but never repeat by chance, so a line that comes twice is one measurement. A
    /// line that keeps coming is how the unit behaves: that is recorded, with a notice.
    bool is_duplicate(std::string_view line, const Update& update, DriverOutput& out) {
        repeats_ = line == last_line_ ? repeats_ + 1 : 0;
        last_line_ = line;
        const bool has_values =
            !update.ranges.empty() || (update.position_m && !std::isnan(update.position_m->x));
        if (repeats_ == 20 && has_values && !std::exchange(freeze_reported_, true)) {
            out.notices.push_back({"frozen",
                                   "The module keeps sending the very same result, so it may have stopped "
                                   "measuring. Switch it off and on, and redo this step."});
        }
        return repeats_ == 1 && update.ranges.size() >= 3;
    }

    void report(const Update& update, double now_s, DriverOutput& out) {
        std::vector<std::string> heard;
        for (const auto& [id, range_m] : update.ranges) {
            heard.push_back(book_.respell(id));
            out.readings.push_back({now_s, RangeReading{.anchor = heard.back(), .range_m = range_m}});
        }
        if (update.lists_ranges && !addresses_.empty()) {
            report_failures(heard, now_s, out);
        } else if (!addresses_.empty() && !has_ranged_ && ++bare_positions_ == 20) {
            out.notices.push_back(
                {"no-ranges",
                 "The module sends positions but no ranges: it is a listener, or its stream is "
                 "lep. For ranges, connect the tag itself and reset it."});
        }
        if (update.position_m) {
            out.readings.push_back({now_s, Position{*update.position_m}});
        }
    }

    /// The module leaves out a ranging that failed. It tries four anchors at most, so with more in the plan
    /// those of its last full line are taken to be the ones that it tried.
    void report_failures(const std::vector<std::string>& heard, double now_s, DriverOutput& out) {
        const bool first_line = !std::exchange(has_ranged_, true);  // which may have lost its start
        if (heard.size() >= anchors_a_line) {
            if (addresses_.size() > anchors_a_line) {
                expected_ = heard;
            }
        } else if (!first_line) {
            for (const std::string& address : expected_) {
                if (std::find(heard.begin(), heard.end(), address) == heard.end()) {
                    out.readings.push_back({now_s, RangeReading{.anchor = address}});
                }
            }
        }
    }

    AddressBook book_;
    std::vector<std::string> addresses_;
    bool passive_;
    Shell shell_;
    OneTag tag_;
    LineFramer framer_;
    std::vector<std::string> expected_;
    std::string last_line_;
    std::size_t repeats_ = 0;
    std::size_t bare_positions_ = 0;
    bool has_ranged_ = false;
    bool freeze_reported_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<TagDriver>(setup);
}

}  // namespace rangerig::dwm1001
