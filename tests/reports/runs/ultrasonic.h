#pragma once

#include <algorithm>

#include "fixtures/bench/simulate.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"

namespace rangerig::testing {

inline Plan ultrasonic_plan(std::vector<std::string> overrides = {}) {
    return parse_plan({.name = "plan.yaml",
                       .text = template_text("ultrasonic-obstacles"),
                       .overrides = std::move(overrides)});
}

/// A figure without a value if the report has none such.
inline Figure figure_in(const Report& report, std::string_view name, std::string_view metric,
                        std::string_view placement = "") {
    const auto found = std::find_if(report.figures.begin(), report.figures.end(), [&](const Figure& figure) {
        return figure.name == name && figure.metric == metric && figure.placement == placement &&
               figure.setup.empty();
    });
    return found != report.figures.end() ? *found : Figure{};
}

inline bool warns_of(const Report& report, std::string_view code) {
    return std::any_of(report.warnings.begin(), report.warnings.end(),
                       [&](const Warning& warning) { return warning.code == code; });
}

}  // namespace rangerig::testing
