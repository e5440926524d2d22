#pragma once

#include <filesystem>
#include <string>

#include "fixtures/recording.h"
#include "reports/report.h"
#include "reports/writers/formats.h"

namespace rangerig {

/// Writes report.html, report.json, junit.xml, calibration.yaml where one was fitted, and the further files.
void write_report(const Recording& recording, const Report& report, const std::filesystem::path& folder);

/// The same with `identity_of(recording)` at hand, which can be worked out while the analysis runs.
void write_report(const Recording& recording, const Report& report, const Identity& identity,
                  const std::filesystem::path& folder);

/// The few lines for standard output: summary tables, warnings, checks and the verdict.
std::string terminal_summary(const Recording& recording, const Report& report);

/// A table in aligned columns, for a terminal.
std::string terminal_table(const Table& table);

/// The text of a JSON file. NaN and infinities become null, and invalid UTF-8 is replaced.
std::string json_text(const Json& json);

}  // namespace rangerig
