#pragma once

#include <string_view>

#include "fixtures/recording.h"
#include "reports/report.h"

namespace rangerig {

/// Holds the plan's limits against the report's figures, and sets its checks and its verdict.
void judge(const Recording& recording, Report& report);

/// Throws InputError for a limit whose metric its subject does not have.
void check_limit_metrics(const Plan& plan);

/// A sentence for each way in which the recording falls short of its plan; none if it is finished.
std::vector<std::string> unfinished_parts(const Recording& recording);

std::size_t count_checks(const Report& report, Verdict verdict);
std::string_view verdict_name(Verdict verdict);
std::string_view rule_name(DecisionRule rule);

}  // namespace rangerig
