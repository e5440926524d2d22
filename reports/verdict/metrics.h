// The catalogue of what a limit can bound. docs/metrics.md defines each entry.
#pragma once

#include <span>
#include <string_view>

#include "reports/report.h"

namespace rangerig {

struct Metric {
    Limit::Subject subject;
    std::string_view name;
    std::string_view unit;  ///< SI; empty for shares, ratios and counts
    std::string_view meaning;
    std::string_view sensor = {};  ///< "gyro" or "compass", for a sensor's metric
    bool per_step = false;         ///< it has no overall figure, so a plain limit holds at each step
};

std::span<const Metric> metric_catalogue();

/// The metric of this subject, whose own name may be "all"; null if it has none.
const Metric* find_metric(Limit::Subject subject, std::string_view subject_name, std::string_view metric);

std::string_view unit_of(const Figure& figure);
/// As a plan writes it: "estimator", "anchor" or "sensor".
std::string_view subject_name(Limit::Subject subject);

}  // namespace rangerig
