#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include <sys/types.h>

#include "fixtures/plan/plan.h"

namespace rangerig {

/// One run of the plan's positioner for one step, and the settling time after it. Times are monotonic.
class PositionerRun {
public:
    /// The program starts in `folder`, in a process group of its own.
    PositionerRun(const Plan& plan, const Step& step, const std::filesystem::path& folder, double now_s);
    /// Ends the program and its children if they still run.
    ~PositionerRun();
    PositionerRun(const PositionerRun&) = delete;
    PositionerRun& operator=(const PositionerRun&) = delete;

    /// Empty while it is at work; then an empty text if all went well, else what went wrong.
    std::optional<std::string> poll(double now_s);

private:
    void kill_group();

    const Positioner& positioner_;
    pid_t child_ = 0;
    double deadline_s_;  ///< of the program, then of the settling
    std::string failure_;
};

}  // namespace rangerig
