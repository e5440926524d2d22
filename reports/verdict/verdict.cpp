#include "reports/verdict/verdict.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/verdict/selection.h"

namespace rangerig {
namespace {

/// How far the value lies inside its nearer limit; negative outside.
double margin_of(double value, const Limit& limit) {
    constexpr double unbounded = std::numeric_limits<double>::infinity();
    return std::min(limit.max.value_or(unbounded) - value, value - limit.min.value_or(-unbounded));
}

/// Limits are inclusive. With a guard band w and an upper limit T (ILAC-G8's four zones): pass up to T - w,
/// conditional pass up to T, conditional fail up to T + w, and fail beyond; likewise at a lower limit.
void decide(Check& check, DecisionRule rule) {
    const Figure& figure = check.figure;
    const double margin = margin_of(figure.value, check.limit);
    // 0.30 - 0.02 must be 0.28, as it is on paper.
    const double rounding = 1e-14 * std::abs(figure.value);
    const bool within = margin >= -rounding;
    const double band = rule == DecisionRule::guard_band ? figure.uncertainty : 0.0;
    check.verdict = Verdict::inconclusive;
    if (!std::isfinite(figure.value)) {
        check.reason = figure.doubt.empty() ? "it could not be computed from these data" : figure.doubt;
    } else if (!figure.doubt.empty()) {
        check.reason = fmt::format("{} the limit, but {}", within ? "within" : "outside", figure.doubt);
    } else if (!(band >= 0.0)) {
        check.reason = "the guard band needs an uncertainty, and these data give none";
    } else if (margin >= band - rounding) {
        check.verdict = Verdict::pass;
    } else if (margin >= -band - rounding) {
        check.reason = within ? "conditional pass: within the limit by less than the uncertainty"
                              : "conditional fail: outside the limit by no more than the uncertainty";
    } else {
        check.verdict = Verdict::fail;
        check.reason =
            check.limit.max && figure.value > *check.limit.max ? "above the limit" : "below the limit";
    }
}

std::string name_of(const Figure& figure) {
    std::string name = figure.name + " " + figure.metric;
    if (!figure.placement.empty()) {
        return name + " at " + figure.placement;
    }
    return figure.setup.empty() ? name : name + " in setup " + figure.setup;
}

void add_doubt(Report& report, const std::string& doubt) {
    if (std::find(report.doubts.begin(), report.doubts.end(), doubt) == report.doubts.end()) {
        report.doubts.push_back(doubt);
    }
}

void doubt_slips(Report& report) {
    for (const Warning& warning : report.warnings) {
        if (warning.code == "wrong-point") {
            add_doubt(report,
                      "The tag seems to have stood at a wrong point, so the errors may not be the unit's.");
        } else if (warning.code == "swapped-anchors") {
            add_doubt(report, "Two anchors seem to be exchanged, so the errors may not be the unit's.");
        }
    }
}

}  // namespace

std::vector<std::string> unfinished_parts(const Recording& recording) {
    std::vector<std::string> incomplete;
    for (const Segment& segment : recording.segments) {
        if (!segment.complete) {
            incomplete.push_back(segment.step.name);
        }
    }
    std::vector<std::string> skipped;
    for (const Incident& incident : recording.incidents) {
        const auto measured = [&](const Segment& segment) { return segment.step.name == incident.step; };
        if (incident.kind == "skip" &&
            std::none_of(recording.segments.begin(), recording.segments.end(), measured)) {
            skipped.push_back(incident.step);
        }
    }
    std::vector<std::string> parts;
    if (!recording.finished || !incomplete.empty() || !skipped.empty()) {
        parts.emplace_back("The session is unfinished.");
    }
    if (!incomplete.empty()) {
        parts.push_back("Cut short: " + list_names(incomplete) + ".");
    }
    if (!skipped.empty()) {
        parts.push_back("Skipped: " + list_names(skipped) + ".");
    }
    return parts;
}

void judge(const Recording& recording, Report& report) {
    const std::vector<std::string> unfinished = unfinished_parts(recording);
    for (const std::string& part : unfinished) {
        add_doubt(report, part);
    }
    doubt_slips(report);
    report.checks.clear();
    std::map<std::string, int> uses;
    for (const Limit& limit : recording.plan.limits) {
        for (Figure& figure : figures_under(limit, recording, report.figures)) {
            Check check{.name = name_of(figure), .limit = limit};
            check.figure = std::move(figure);
            if (const int use = ++uses[check.name]; use > 1) {
                check.name += fmt::format(" ({})", use);
            }
            decide(check, recording.plan.decision_rule);
            if (!report.doubts.empty() && check.verdict != Verdict::inconclusive) {
                check.reason = fmt::format("{} the limit, but the session is {}",
                                           check.verdict == Verdict::pass ? "within" : "outside",
                                           unfinished.empty() ? "in doubt" : "unfinished");
                check.verdict = Verdict::inconclusive;
            }
            report.checks.push_back(std::move(check));
        }
    }
    if (count_checks(report, Verdict::fail) > 0) {
        report.verdict = Verdict::fail;
    } else if (count_checks(report, Verdict::inconclusive) > 0 || !unfinished.empty()) {
        report.verdict = Verdict::inconclusive;
    } else {
        report.verdict = report.checks.empty() ? Verdict::none : Verdict::pass;
    }
}

std::size_t count_checks(const Report& report, Verdict verdict) {
    return static_cast<std::size_t>(
        std::count_if(report.checks.begin(), report.checks.end(),
                      [&](const Check& check) { return check.verdict == verdict; }));
}

std::string_view verdict_name(Verdict verdict) {
    constexpr std::array<std::string_view, 4> names{"none", "pass", "fail", "inconclusive"};
    return names.at(static_cast<std::size_t>(verdict));
}

std::string_view rule_name(DecisionRule rule) {
    return rule == DecisionRule::simple ? "simple" : "guard-band";
}

}  // namespace rangerig
