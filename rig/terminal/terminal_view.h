#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <variant>

#include "rig/runner/session_runner.h"

namespace rangerig {

/// Shows a session on standard error: redrawn in place on a terminal, line by line anywhere else. It prints
/// from a thread of its own, so a paused terminal does not hold up acquisition.
class TerminalView : public SessionView {
public:
    TerminalView(const Plan& plan, bool simulated, bool prompts);
    /// Prints what is left.
    ~TerminalView() override;

    void show(const SessionStatus& status) override;
    void tell(const std::string& message) override;
    [[nodiscard]] std::optional<SessionStatus> latest() const;

private:
    using Item = std::variant<SessionStatus, std::string>;

    void print_items();
    void print(const SessionStatus& status);
    void print_lines(const std::string& text);
    [[nodiscard]] std::string heading(const SessionStatus& status) const;

    const Plan& plan_;
    bool simulated_;
    bool prompts_;
    bool redraws_;
    std::uint64_t printed_token_ = 0;
    std::optional<std::size_t> announced_step_;
    std::vector<Warning> printed_slips_;
    std::size_t live_lines_ = 0;
    double next_line_s_ = 0.0;

    mutable std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<Item> items_;
    std::optional<SessionStatus> latest_;
    bool stopping_ = false;
    std::thread printer_;
};

}  // namespace rangerig
