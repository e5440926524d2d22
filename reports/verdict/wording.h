// A verdict in words, the same on paper, in the terminal and in CI.
#pragma once

#include <string>
#include <vector>

#include "reports/report.h"

namespace rangerig {

/// "0.081 ± 0.012 m", with enough digits that rounding never moves the value across or onto its limit.
std::string result_text(const Check& check);
/// "≤ 0.15 m", "≥ 0.9" or "-0.1 to 0.1".
std::string limit_text(const Check& check);

/// One row a check. In a long table, those that did not pass come first.
Table table_of_limits(const Report& report);
/// What the verdict rests on.
std::vector<std::string> verdict_sentences(const Report& report);
std::string rule_statement(DecisionRule rule);
Tone tone_of(Verdict verdict);

}  // namespace rangerig
