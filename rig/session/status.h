// A snapshot of a session: all that the terminal and the page show.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "estimators/estimator.h"
#include "fixtures/plan/marks.h"
#include "rig/session/journal.h"

namespace rangerig {

enum class Phase {
    prompt,  ///< waiting for the tag and the obstacles to be placed
    measuring,
    stalled,  ///< measuring, but what is still wanted has gone silent; confirming keeps what there is
    review,   ///< every step is done; the last chance to redo one
    finished,
    cut_short,  ///< by an abort, a signal or a fault; it can be resumed
};

enum class Action { confirm, mark, redo, skip, abort };

/// How far one anchor, or one device that does not range, has got in the current step.
struct SourceProgress {
    std::string name;
    bool is_anchor = true;
    std::size_t valid = 0;
    std::size_t failed = 0;
    std::size_t wanted = 0;  ///< 0 where the step does not count samples
    bool done = false;
    bool silent = false;
    double mean_m = no_value;
    std::deque<double> trace_m;  ///< the latest ranges; no_value for a failure
};

struct LiveEstimate {
    std::string estimator;
    std::optional<Estimate> estimate;
    double error_m = no_value;  ///< horizontal, against the surveyed point
};

struct DeviceHealth {
    std::string name;
    std::string driver;
    std::string port;
    int baud = 0;
    bool connected = true;
    std::uint64_t bytes = 0;
    std::uint64_t good_frames = 0;
    std::uint64_t bad_frames = 0;
    std::uint64_t readings = 0;
    std::uint64_t strangers = 0;  ///< readings from addresses that the site does not have
    std::string last_stranger;
    double last_frame_s = no_value;
    std::uint64_t bytes_since_frame = 0;
    std::string last_bytes;
};

struct SessionStatus {
    Phase phase = Phase::prompt;
    /// Changes whenever the next action does. An action that carries an older one is refused.
    std::uint64_t token = 0;
    double time_s = 0.0;
    std::size_t step = 0;  ///< the current one; the last one worked on, from `review` on
    std::vector<StepState> steps;
    std::string instruction;           ///< one short sentence
    std::vector<std::string> details;  ///< obstacles to set, the step's note, what went wrong
    std::vector<Action> actions;       ///< those that would be accepted now
    std::optional<Mark> next_mark;
    std::optional<std::size_t> redo_step;      ///< the step that a plain redo takes again
    std::optional<std::size_t> measured_step;  ///< the step of `sources`, `estimates` and `slips`
    std::vector<SourceProgress> sources;
    std::vector<LiveEstimate> estimates;
    std::vector<Warning> slips;
    std::vector<DeviceHealth> devices;

    [[nodiscard]] bool ended() const { return phase == Phase::finished || phase == Phase::cut_short; }
};

}  // namespace rangerig
