#pragma once

#include <optional>
#include <string>
#include <utility>

#include "drivers/driver.h"

namespace rangerig::dwm1001 {

/// Gets a stream going without ever stopping one that runs.
///
/// The stream commands are toggles, and the two CRs that open the shell repeat the last command if it is
/// open already. So nothing is sent while anything arrives. In silence `si` goes first: it changes nothing,
/// shows whether the shell is open, makes a repeat harmless, and tells how long a running stream may pause.
/// The stream command follows only after a longer silence than that.
class Shell {
public:
    explicit Shell(std::string stream_command) : stream_command_(std::move(stream_command)) {}

    void start(double now_s);
    void wake(double now_s, DriverOutput& out);
    [[nodiscard]] std::optional<double> deadline_s() const { return deadline_s_; }

    void heard_bytes(double now_s);
    void heard_update(double now_s);
    void heard_prompt(double now_s);
    void heard_interval(double interval_s, DriverOutput& out);
    /// The binary mode's refusal, or the banner of a shell that has just opened.
    void heard_closed_shell(DriverOutput& out);

private:
    enum class State { listening, asking, opening, confirming };

    void enter(State state, double deadline_s);
    [[nodiscard]] double longest_pause_s() const { return 1.25 * interval_s_ + 0.25; }

    std::string stream_command_;
    State state_ = State::listening;
    std::optional<double> deadline_s_;
    double silent_since_s_ = 0.0;
    double interval_s_ = 1.0;  ///< a guess until `si` has answered
    bool streaming_ = false;   ///< an update has come since the module last started
    bool slowness_reported_ = false;
    int openings_ = 0;  ///< attempts since the last prompt or update
    int toggles_ = 0;   ///< stream commands since the last update
};

}  // namespace rangerig::dwm1001
