#pragma once

#include <string_view>

#include "fixtures/recording.h"
#include "reports/report.h"

namespace rangerig {

/// Holds the plan's limits against the report's figures, and sets its checks and its verdict.
void judge(const Recording& recording, Report& report);

/// Throws InputError for a limit whose metric its subject does not have.
void check_limit_metrics(const Plan& plan);

std::string_view verdict_name(Verdict verdict);

}  // namespace rangerig
