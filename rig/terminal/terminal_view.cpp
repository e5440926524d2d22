#include "rig/terminal/terminal_view.h"

#include <algorithm>
#include <cstdio>

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fixtures/base/text.h"
#include "rig/session/instructions.h"

namespace rangerig {
namespace {

constexpr double line_period_s = 2.0;
constexpr std::size_t bar_width = 20;

std::string source_line(const SourceProgress& source) {
    std::string line = fmt::format("  {:<12} ", source.name);
    if (source.wanted > 0) {
        const std::size_t filled =
            source.done ? bar_width : std::min(bar_width, source.valid * bar_width / source.wanted);
        line += fmt::format("[{:#<{}}{:.<{}}] {:>5}/{}", "", filled, "", bar_width - filled, source.valid,
                            source.wanted);
    } else {
        line += fmt::format("{:>7}", source.valid);
    }
    if (source.is_anchor) {
        line += fmt::format("  {:>3} failed", source.failed) +
                (std::isnan(source.mean_m) ? "" : fmt::format("  mean {:.3f} m", source.mean_m));
    }
    return line + (source.silent ? "  SILENT" : "");
}

std::vector<std::string> progress_lines(const SessionStatus& status) {
    std::vector<std::string> lines;
    std::transform(status.sources.begin(), status.sources.end(), std::back_inserter(lines), source_line);
    for (const LiveEstimate& live : status.estimates) {
        lines.push_back(fmt::format("  {:<22}", live.estimator) +
                        (live.estimate ? fmt::format("x {:.3f}  y {:.3f}", live.estimate->position_m.x,
                                                     live.estimate->position_m.y)
                                       : "no fix yet") +
                        (std::isnan(live.error_m) ? "" : fmt::format("  error {:.3f} m", live.error_m)));
    }
    return lines;
}

std::string key_help(const SessionStatus& status, const Plan& plan) {
    std::vector<std::string> keys;
    for (const Action action : status.actions) {
        const char* go = status.phase == Phase::prompt   ? "Enter: start"
                         : status.phase == Phase::review ? "Enter: finish"
                                                         : "Enter: go on";
        keys.push_back(action == Action::confirm ? go
                       : action == Action::mark  ? "Enter: mark"
                       : action == Action::redo  ? "r: redo " + plan.steps[status.redo_step.value()].name
                       : action == Action::skip  ? "s: skip"
                                                 : "q: stop");
    }
    return "  [" + join(keys, "]  [") + "]\n";
}

}  // namespace

TerminalView::TerminalView(const Plan& plan, bool simulated, bool prompts)
    : plan_(plan),
      simulated_(simulated),
      prompts_(prompts),
      redraws_(::isatty(STDERR_FILENO) != 0),
      printer_([this] { print_items(); }) {}

TerminalView::~TerminalView() {
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    changed_.notify_one();
    printer_.join();
}

void TerminalView::show(const SessionStatus& status) {
    const std::lock_guard lock(mutex_);
    auto* waiting = items_.empty() ? nullptr : std::get_if<SessionStatus>(&items_.back());
    if (waiting != nullptr && waiting->token == status.token) {
        *waiting = status;
    } else {
        items_.emplace_back(status);
    }
    latest_ = status;
    changed_.notify_one();
}

void TerminalView::tell(const std::string& message) {
    const std::lock_guard lock(mutex_);
    items_.emplace_back(message);
    changed_.notify_one();
}

std::optional<SessionStatus> TerminalView::latest() const {
    const std::lock_guard lock(mutex_);
    return latest_;
}

void TerminalView::print_items() {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, [&] { return stopping_ || !items_.empty(); }), !items_.empty()) {
        const Item item = std::move(items_.front());
        items_.pop_front();
        lock.unlock();
        if (const auto* status = std::get_if<SessionStatus>(&item)) {
            print(*status);
        } else {
            print_lines("  " + std::get<std::string>(item) + "\n");
        }
        lock.lock();
    }
}

/// The live block is drawn below the cursor, which stays at its top: what the operator types cannot shift it.
void TerminalView::print_lines(const std::string& text) {
    const std::string erased = std::exchange(live_lines_, 0) > 0 ? "\r\x1B[J" : "";
    std::fputs((erased + text).c_str(), stderr);
}

std::string TerminalView::heading(const SessionStatus& status) const {
    return fmt::format("\nStep {} of {}{}: ", status.step + 1, status.steps.size(),
                       simulated_ ? " (simulated)" : "");
}

void TerminalView::print(const SessionStatus& status) {
    const bool measuring = status.phase == Phase::measuring || status.phase == Phase::stalled;
    if (std::exchange(printed_token_, status.token) != status.token) {
        std::string text;
        // Without prompts a step starts at once, and the log should still say where the tag belongs.
        if (status.phase == Phase::measuring && announced_step_ != status.step) {
            const Step& step = plan_.steps[status.step];
            text = heading(status) + placing_instruction(plan_, step) +
                   (step.obstacles.empty() ? "" : " Obstacles: " + join(step.obstacles) + ".") + "\n";
        }
        text += (status.phase == Phase::prompt ? heading(status)
                 : measuring                   ? "  "
                                               : "\n") +
                status.instruction + "\n";
        for (const std::string& detail : status.details) {
            text += "  " + detail + "\n";
        }
        const bool asks_for_mark = std::count(status.actions.begin(), status.actions.end(), Action::mark) > 0;
        if (!(simulated_ && status.next_mark && announced_step_ == status.step)) {
            print_lines(text +
                        ((prompts_ || asks_for_mark) && !status.ended() ? key_help(status, plan_) : ""));
        }
        announced_step_ = status.step;
        next_line_s_ = monotonic_s() + line_period_s;
    }
    if (!measuring) {
        return;
    }
    if (std::exchange(printed_slips_, status.slips).size() < status.slips.size()) {
        for (const Warning& slip : status.slips) {
            print_lines(fmt::format("  Warning ({}): {}\n", slip.code, slip.message));
        }
    }
    std::vector<std::string> lines = progress_lines(status);
    winsize window{};
    if (redraws_ && ::ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_row > 2) {
        lines.resize(std::min<std::size_t>(lines.size(), window.ws_row - 2U));
        // Wrapping is off while it is drawn, so each line takes one row. The cursor returns to what was
        // typed.
        std::fputs(fmt::format("{:\v<{}}\x1B[{}A\x1B"
                               "7\x1B[?7l\n\x1B[J{}\x1B[?7h\x1B"
                               "8",
                               "", lines.size(), lines.size(), join(lines, "\n"))
                       .c_str(),
                   stderr);
        live_lines_ = lines.size();
    } else if (monotonic_s() >= next_line_s_) {
        next_line_s_ = monotonic_s() + line_period_s;
        print_lines(join(lines, "\n") + "\n");
    }
}

}  // namespace rangerig
