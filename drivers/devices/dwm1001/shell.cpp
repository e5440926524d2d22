#include "drivers/devices/dwm1001/shell.h"

#include <algorithm>

#include <fmt/core.h>

namespace rangerig::dwm1001 {
namespace {

constexpr double first_listen_s = 1.2;
constexpr double answer_s = 1.2;  // over a second, or the CR that ends `si` would count towards opening
constexpr double settle_s = 0.5;  // the shell may miss input that follows its prompt at once
constexpr double stream_lost_s = 2.0;

}  // namespace

void Shell::start(double now_s) {
    silent_since_s_ = now_s;
    enter(State::listening, now_s + first_listen_s);
}

void Shell::wake(double now_s, DriverOutput& out) {
    if (state_ == State::asking) {
        if (++openings_ == 3) {
            out.notices.push_back(
                {"no-answer",
                 "The module's shell does not open. Check the port, and that the module runs "
                 "the PANS firmware."});
        }
        out.to_send += openings_ == 1 ? "\r\r" : "\r\r\r";  // a sleeping module spends one on waking
        enter(State::opening, now_s + answer_s);
    } else if (state_ != State::confirming) {
        out.to_send += "si\r";
        enter(State::asking, now_s + answer_s);
    } else if (streaming_) {
        // The shell is as it was, so the stream is still on and the tag is out of reach.
        enter(State::listening, now_s + stream_lost_s + longest_pause_s());
    } else if (now_s < silent_since_s_ + longest_pause_s()) {
        deadline_s_ = silent_since_s_ + longest_pause_s();
    } else {
        // A stream with no anchor in reach may be silent, and then this stops it; the next try starts it
        // again.
        if (++toggles_ == 3) {
            out.notices.push_back(
                {"no-stream",
                 "The shell answers, but no results come. Check that the module is a tag or a "
                 "listener, and in reach of its network's anchors."});
        }
        out.to_send += stream_command_ + "\r";
        silent_since_s_ = now_s;
        enter(State::listening, now_s + stream_lost_s + longest_pause_s());
    }
}

void Shell::heard_bytes(double now_s) {
    if (deadline_s_ && (state_ == State::listening || state_ == State::confirming)) {
        deadline_s_ = std::max(*deadline_s_, now_s + settle_s);
    }
}

void Shell::heard_update(double now_s) {
    streaming_ = true;
    openings_ = 0;
    toggles_ = 0;
    silent_since_s_ = now_s;
    if (deadline_s_) {
        enter(State::listening, now_s + stream_lost_s + longest_pause_s());
    }
}

void Shell::heard_prompt(double now_s) {
    openings_ = 0;
    if (state_ == State::opening) {
        enter(State::listening, now_s + settle_s);
    } else if (state_ == State::asking) {
        enter(State::confirming, now_s + settle_s);
    }
}

void Shell::heard_interval(double interval_s, DriverOutput& out) {
    interval_s_ = interval_s;
    if (interval_s > 1.0 && !std::exchange(slowness_reported_, true)) {
        out.notices.push_back({"slow-updates", fmt::format("The tag updates only every {} s at rest. For ten "
                                                           "updates a second, give its shell \"aurs 1 1\".",
                                                           interval_s)});
    }
}

void Shell::heard_closed_shell(DriverOutput& out) {
    if (std::exchange(streaming_, false)) {
        out.notices.push_back({"reboot", "The module has restarted. Check its power supply."});
    }
}

void Shell::enter(State state, double deadline_s) {
    state_ = state;
    deadline_s_ = deadline_s;
}

}  // namespace rangerig::dwm1001
