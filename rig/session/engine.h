#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/driver.h"
#include "rig/session/journal.h"
#include "rig/session/live_analysis.h"
#include "rig/session/sample_mapper.h"
#include "rig/session/status.h"
#include "rig/session/step_progress.h"

namespace rangerig {

struct EngineOptions {
    bool confirms_itself = false;  ///< start each step at once
    bool attended = true;          ///< somebody can decide about a stalled step, and review the whole
    std::uint64_t first_token = 1;
};

/// Takes a session through its plan. It does no I/O and reads no clock: readings, actions and the time come
/// in; journal entries, messages and a status go out. The terminal and the page are two views of it.
class Engine {
public:
    /// `so_far` and `states` are empty but for the plan, unless a session is resumed.
    Engine(Recording so_far, std::vector<StepState> states, std::vector<DeviceHealth> devices,
           EngineOptions options);
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    void start(double now_s);
    /// What a device's driver made of `bytes`, which are empty when only its deadline came.
    void receive(std::size_t device, std::string_view bytes, const DriverOutput& output, double now_s);
    void connection_changed(std::size_t device, bool connected, const std::string& cause, double now_s);
    /// False if the action is not possible now. `step` chooses an earlier step to redo.
    bool act(Action action, double now_s, std::optional<std::size_t> step = std::nullopt);
    /// Ends the session and keeps what was measured. `kind` is the incident's: "abort" or "fault".
    void cut_short(const std::string& kind, const std::string& reason, double now_s);
    /// Something went wrong that the operator can mend before confirming.
    void report_problem(const std::string& problem, double now_s);
    void wake(double now_s);
    [[nodiscard]] std::optional<double> deadline_s() const;

    [[nodiscard]] const Plan& plan() const { return live_.plan(); }
    [[nodiscard]] Phase phase() const { return phase_; }
    [[nodiscard]] bool measuring() const { return phase_ == Phase::measuring || phase_ == Phase::stalled; }
    [[nodiscard]] bool ended() const { return phase_ == Phase::finished || phase_ == Phase::cut_short; }
    [[nodiscard]] std::size_t step() const { return step_; }
    [[nodiscard]] std::uint64_t token() const { return token_; }
    [[nodiscard]] const std::vector<LiveEstimate>& estimates() const { return live_.estimates(); }
    [[nodiscard]] SessionStatus status(double now_s) const;
    [[nodiscard]] const std::vector<JournalEntry>& journal() const { return journal_; }

    /// The caller takes what has gathered in these and clears them.
    std::vector<JournalEntry>& journal() { return journal_; }
    std::vector<std::string>& messages() { return messages_; }

private:
    [[nodiscard]] const Step& current() const { return plan().steps[step_]; }
    [[nodiscard]] std::vector<Action> possible_actions() const;
    [[nodiscard]] std::vector<std::string> complaints(double now_s) const;
    void enter(Phase phase);
    void prompt_next(double now_s);
    void begin_attempt(double now_s);
    void end_attempt(double now_s);
    void abandon_attempt(double now_s);
    void check_progress(double now_s);
    void mark(double now_s);
    void redo(std::size_t step, double now_s);
    void add_reading(std::size_t device, const Reading& reading, double now_s);
    void note_incident(const std::string& kind, const std::string& detail, double now_s);

    LiveAnalysis live_;
    SampleMapper mapper_;
    EngineOptions options_;
    std::vector<StepState> states_;
    std::vector<bool> due_;  ///< by step: still to be done in this sitting
    std::vector<DeviceHealth> devices_;
    std::vector<double> lost_at_s_;

    Phase phase_ = Phase::prompt;
    std::uint64_t token_;
    std::size_t step_ = 0;
    std::optional<std::size_t> last_done_;
    std::optional<std::size_t> measured_step_;
    std::optional<std::size_t> placed_step_;  ///< the last one for which tag and obstacles were set
    std::optional<StepProgress> progress_;
    std::vector<Mark> marks_;
    std::size_t next_mark_ = 0;
    double began_s_ = 0.0;
    double next_watch_s_ = 0.0;
    std::string problem_;

    std::vector<JournalEntry> journal_;
    std::vector<std::string> messages_;
};

}  // namespace rangerig
