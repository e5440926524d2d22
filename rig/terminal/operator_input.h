#pragma once

#include <csignal>
#include <string>
#include <thread>

#include "fixtures/base/files.h"
#include "rig/runner/session_runner.h"
#include "rig/terminal/terminal_view.h"

namespace rangerig {

/// Turns SIGINT, SIGTERM and SIGHUP into a descriptor for as long as it lives. Make it before any thread.
class StopSignals {
public:
    StopSignals();
    ~StopSignals();
    StopSignals(const StopSignals&) = delete;
    StopSignals& operator=(const StopSignals&) = delete;

    [[nodiscard]] int descriptor() const { return descriptor_.number(); }
    /// Whether one has come, which this then takes.
    [[nodiscard]] bool take() const;

private:
    sigset_t before_{};
    Descriptor descriptor_;
};

/// Reads the operator's keys and the stop signals on a thread of its own. Typed lines act at once. Piped
/// lines are a script: each waits for the next question, and their end stops a session that still asks.
class OperatorInput {
public:
    OperatorInput(SessionRunner& runner, TerminalView& view, const StopSignals& signals, bool prompts);
    ~OperatorInput();

private:
    void listen();
    /// False once the session has ended.
    bool wait_for_input(bool wants_keys);
    void obey(const std::string& line, const SessionStatus& status);

    SessionRunner& runner_;
    TerminalView& view_;
    const StopSignals& signals_;
    bool prompts_;
    bool typed_;
    std::string unread_;
    bool input_ended_ = false;
    Descriptor ended_;
    std::thread thread_;
};

}  // namespace rangerig
