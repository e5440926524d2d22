// The words that the operator reads.
#pragma once

#include <string>
#include <vector>

#include "rig/session/status.h"
#include "rig/session/step_progress.h"

namespace rangerig {

/// What to do before the step can start.
std::string placing_instruction(const Plan& plan, const Step& step);
/// Obstacles to set and to take away, and the step's note. `before` is the step done last, if any.
std::vector<std::string> placing_details(const Plan& plan, const Step& step, const Step* before);
/// What to do while the step is measured.
std::string measuring_instruction(const Step& step, const Mark* next_mark);

/// One line on a step that has ended.
std::string step_summary(const Step& step, const StepProgress& progress,
                         const std::vector<LiveEstimate>& estimates, bool complete);

/// Why a device gives nothing of use, with the remedy; empty if it seems well.
std::string diagnose(const DeviceHealth& device, double now_s, double silence_s);

}  // namespace rangerig
