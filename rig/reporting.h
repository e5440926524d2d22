#pragma once

#include <filesystem>
#include <string>

#include "fixtures/recording.h"
#include "reports/report.h"
#include "rig/cli/command.h"

namespace rangerig {

/// Makes the calibration file part of the recording.
void attach_calibration(const std::filesystem::path& file, Recording& recording);

/// Analyses, writes the output folder, prints the summary and names the report.
ExitCode publish(const Recording& recording, const std::filesystem::path& folder);

}  // namespace rangerig
