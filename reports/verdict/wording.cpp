#include "reports/verdict/wording.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "reports/verdict/metrics.h"
#include "reports/verdict/verdict.h"

namespace rangerig {
namespace {

std::string with_unit(const std::string& text, const Figure& figure) {
    const std::string_view unit = unit_of(figure);
    return unit.empty() ? text : fmt::format("{} {}", text, unit);
}

int decimals_for(double value, int significant) {
    const bool sized = std::isfinite(value) && std::abs(value) > 1e-12;
    return sized
               ? std::clamp(significant - 1 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 9)
               : 0;
}

int decimals_for(const Check& check) {
    const double value = check.figure.value;
    if (check.figure.metric.ends_with("count")) {
        return 0;
    }
    const int plain = std::abs(value) > 1e-12 ? decimals_for(value, 3) : 3;
    // Two digits of the uncertainty, unless that is far finer than the value deserves.
    int decimals = check.figure.uncertainty > 1e-12 ? std::clamp(decimals_for(check.figure.uncertainty, 2),
                                                                 std::max(plain - 1, 0), plain + 1)
                                                    : plain;
    const auto misleads = [&](const std::optional<double>& limit) {
        const double shown = parse_number(fixed(value, decimals)).value_or(value);
        return limit && ((shown > *limit) != (value > *limit) || (shown < *limit) != (value < *limit));
    };
    while (decimals < 12 && (misleads(check.limit.min) || misleads(check.limit.max))) {
        ++decimals;
    }
    return decimals;
}

std::string checks_text(std::size_t count) {
    return fmt::format("{} check{}", count, count == 1 ? "" : "s");
}

}  // namespace

std::string result_text(const Check& check) {
    const Figure& figure = check.figure;
    if (!std::isfinite(figure.value)) {
        return "no value";
    }
    const int decimals = decimals_for(check);
    const bool uncertain = std::isfinite(figure.uncertainty) && !figure.metric.ends_with("count");
    return with_unit(
        fixed(figure.value, decimals) + (uncertain ? " ± " + fixed(figure.uncertainty, decimals) : ""),
        figure);
}

std::string limit_text(const Check& check) {
    const Limit& limit = check.limit;
    if (limit.min && limit.max) {
        return with_unit(fmt::format("{} to {}", *limit.min, *limit.max), check.figure);
    }
    return with_unit(
        limit.max ? fmt::format("≤ {}", *limit.max) : fmt::format("≥ {}", limit.min.value_or(no_value)),
        check.figure);
}

Table table_of_limits(const Report& report) {
    std::vector<const Check*> checks;
    for (const Check& check : report.checks) {
        checks.push_back(&check);
    }
    if (checks.size() > 24) {
        for (const Verdict first : {Verdict::inconclusive, Verdict::fail}) {
            std::stable_partition(checks.begin(), checks.end(),
                                  [&](const Check* check) { return check->verdict == first; });
        }
    }
    const bool remarks = count_checks(report, Verdict::pass) < checks.size();
    Table table{.caption = "Limits",
                .columns = {"Check", "Result", "Limit", "Verdict", remarks ? "Remark" : "Meaning"},
                .text_columns = 5};
    for (const Check* check : checks) {
        const Metric* metric = find_metric(check->figure.subject, check->figure.name, check->figure.metric);
        const std::string meaning(metric != nullptr && !remarks ? metric->meaning : "");
        table.rows.push_back({check->name, result_text(*check), limit_text(*check),
                              Cell(std::string(verdict_name(check->verdict)), tone_of(check->verdict)),
                              remarks ? Cell(check->reason) : Cell(meaning, Tone::muted)});
    }
    return table;
}

std::vector<std::string> verdict_sentences(const Report& report) {
    const std::size_t all = report.checks.size();
    const std::size_t failed = count_checks(report, Verdict::fail);
    const std::size_t open = count_checks(report, Verdict::inconclusive);
    std::vector<std::string> sentences;
    if (all == 0) {
        sentences.emplace_back("No limits were given.");
    } else if (failed > 0) {
        sentences.push_back(fmt::format("{} of {} failed{}.", failed, checks_text(all),
                                        open > 0 ? fmt::format(", and {} could not be decided", open) : ""));
    } else if (open > 0) {
        sentences.push_back(fmt::format("{} of {} could not be decided.", open, checks_text(all)));
    } else {
        sentences.push_back(all == 1 ? "The one check passed."
                                     : fmt::format("All {} passed.", checks_text(all)));
    }
    if (!report.doubts.empty()) {
        sentences.push_back(join(report.doubts, " "));
    }
    return sentences;
}

std::string rule_statement(DecisionRule rule) {
    return rule == DecisionRule::simple
               ? "Decision rule: simple. A result on or within its limit passes, and any other fails; the "
                 "uncertainty "
                 "is stated but does not move the limit."
               : "Decision rule: guard-band. A result passes if it is within its limit by at least its "
                 "uncertainty, "
                 "and fails if it is outside by more than that; between the two it is inconclusive.";
}

Tone tone_of(Verdict verdict) {
    if (verdict == Verdict::none) {
        return Tone::muted;
    }
    return verdict == Verdict::pass ? Tone::good : verdict == Verdict::fail ? Tone::bad : Tone::doubtful;
}

}  // namespace rangerig
