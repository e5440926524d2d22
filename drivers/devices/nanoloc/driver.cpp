#include <utility>

#include "drivers/devices/nanoloc/protocol.h"
#include "drivers/framing/line_framer.h"
#include "fixtures/base/text.h"

namespace rangerig::nanoloc {
namespace {

/// The length of the prompt that starts `text`: "nn> ", where nn may stand for the station's number.
std::size_t prompt_length(std::string_view text) {
    const auto mark = text.substr(0, 5).find("> ");
    return mark == std::string_view::npos ? 0 : mark + 2;
}

std::string_view without_prompts(std::string_view line) {
    while (const std::size_t length = prompt_length(line)) {
        line.remove_prefix(length);
    }
    return trim(line);
}

/// Takes the anchors in turn: `dest N`, then `rang`, which gives a burst of about 100 results.
///
/// A result in the usual form names no station. It counts only between our own `rang` and the end of that
/// burst, and `rang` goes out only once `dest` is acknowledged. So the rest of an earlier burst, however
/// late, is never credited to the next anchor.
class Nanoloc final : public Driver {
public:
    explicit Nanoloc(const DeviceSetup& setup)
        : anchors_(stations_of(setup)),
          commanding_(!setup.passive && !anchors_.empty()),
          timeout_s_(setup.block.number_or("timeout", 1.0, 0.01, 60.0)) {}

    void start(double now_s, DriverOutput& out) override {
        if (commanding_) {
            leave_chat(now_s, out);
        }
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        // Byte by byte, because a prompt has no line end and must count wherever the reads fall.
        for (const char& byte : bytes) {
            const std::size_t dropped = framer_.feed({&byte, 1}, [&](std::string_view line) {
                ++(take(line, now_s, out) ? out.good_frames : out.bad_frames);
            });
            out.bad_frames += dropped;
            if (state_ == State::choosing && choice_echoed_ && prompt_length(framer_.unfinished()) > 0) {
                range(now_s, out);
            }
        }
    }

    void wake(double now_s, DriverOutput& out) override {
        if (state_ == State::settling) {
            choose(now_s, out);
        } else if (state_ == State::choosing && choice_echoed_) {
            range(now_s, out);
        } else if (state_ != State::watching) {
            // A board that has restarted is back in chat mode.
            if (state_ == State::ranging) {
                fail_anchor(now_s, out);
            }
            leave_chat(now_s, out);
        }
    }

    [[nodiscard]] std::optional<double> deadline_s() const override { return deadline_s_; }

private:
    enum class State { watching, settling, choosing, ranging };

    /// Whether the line was understood.
    bool take(std::string_view line, double now_s, DriverOutput& out) {
        if (const auto result = parse_result(line)) {
            take_result(*result, now_s, out);
            return true;
        }
        const std::string_view text = without_prompts(line);
        if (text.ends_with(end_of_burst) || text.ends_with(end_of_chat)) {
            if (state_ == State::ranging && text.ends_with(end_of_burst)) {
                ++turn_;
                choose(now_s, out);
            } else if (state_ == State::settling) {
                choose(now_s, out);
            }
            return true;
        }
        if (text.starts_with("dest ")) {
            const auto named = station(trim(text.substr(5)));
            echoed_station_ = named.value_or("");
            choice_echoed_ = state_ == State::choosing && named == anchors_.on_wire(anchor());
            return named.has_value();
        }
        if (equal_ignoring_case(text, "Ok") || text == "invalid value") {
            take_answer(text != "invalid value", now_s, out);
            return true;
        }
        if (to_lower(text).find("nanoloc") != std::string::npos) {
            if (state_ == State::ranging) {
                out.notices.push_back(
                    {"reboot", "The board printed its start-up text, so it is set up again."});
                leave_chat(now_s, out);
            }
            return true;
        }
        if (text.starts_with("ErrorHandler:")) {
            out.notices.push_back(
                {"fault", "The board has halted with \"" + printable(text) + "\". Reset it."});
            return true;
        }
        return (text.empty() && prompt_length(line) > 0) || text == std::string_view(&escape, 1) ||
               text == "rang" || text == "ranf" || text == "System halted!" || text.ends_with("range reqs.");
    }

    void take_result(const Result& result, double now_s, DriverOutput& out) {
        std::string named = result.station;
        if (named.empty() && state_ == State::ranging) {
            named = anchors_.on_wire(anchor());
        } else if (named.empty() && !commanding_) {
            named = echoed_station_.empty() && anchors_.size() == 1 ? anchors_.on_wire(0) : echoed_station_;
        }
        if (anchors_.empty() || anchors_.find(named) || (named.empty() && !commanding_)) {
            out.readings.push_back({now_s, RangeReading{anchors_.respell(named), result.range_m}});
        }
        // Whosever burst it is, the board is busy with it and has not failed to answer.
        if (commanding_) {
            deadline_s_ = now_s + timeout_s_;
        }
    }

    void take_answer(bool accepted, double now_s, DriverOutput& out) {
        if (state_ != State::choosing) {
            return;
        }
        if (accepted) {
            range(now_s, out);
            return;
        }
        if (!std::exchange(refusal_reported_, true)) {
            out.notices.push_back({"refused", "The board refuses the address " + anchors_.spelt(anchor()) +
                                                  ". Check the anchors' addresses in the plan."});
        }
        fail_anchor(now_s, out);
        enter(State::settling, "", now_s + timeout_s_ / 4.0, out);
    }

    [[nodiscard]] std::size_t anchor() const { return turn_ % anchors_.size(); }

    void fail_anchor(double now_s, DriverOutput& out) {
        out.readings.push_back({now_s, RangeReading{anchors_.spelt(anchor())}});
        ++turn_;
    }

    void enter(State state, const std::string& bytes, double deadline_s, DriverOutput& out) {
        state_ = state;
        out.to_send += bytes;
        deadline_s_ = deadline_s;
        choice_echoed_ = false;
    }
    /// The line end clears the escape from a console that was not in chat mode.
    void leave_chat(double now_s, DriverOutput& out) {
        enter(State::settling, {escape, '\r', '\n'}, now_s + timeout_s_ / 4.0, out);
    }
    void choose(double now_s, DriverOutput& out) {
        enter(State::choosing, "dest " + anchors_.on_wire(anchor()) + "\r\n", now_s + timeout_s_, out);
    }
    void range(double now_s, DriverOutput& out) {
        enter(State::ranging, "rang\r\n", now_s + timeout_s_, out);
    }

    AddressBook anchors_;
    bool commanding_;
    double timeout_s_;
    LineFramer framer_{256};
    State state_ = State::watching;
    std::optional<double> deadline_s_;
    std::size_t turn_ = 0;
    std::string echoed_station_;
    bool choice_echoed_ = false;
    bool refusal_reported_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<Nanoloc>(setup);
}

}  // namespace rangerig::nanoloc
