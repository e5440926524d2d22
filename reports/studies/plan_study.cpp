// Will this plan pass? Many simulated sessions of it, for each value of one key.
#include <algorithm>
#include <map>
#include <mutex>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "estimators/statistics/statistics.h"
#include "fixtures/bench/simulate.h"
#include "reports/analyze.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

constexpr std::size_t most_charts = 12;

/// The values of one name over the sessions. Every figure drawn from it is a count or an order statistic,
/// so the order in which the threads add to it does not matter.
struct Pile {
    std::size_t rank = 0;  ///< its earliest place in a session's list
    std::optional<Limit> limit;
    std::size_t passed = 0;
    std::vector<double> values;
};

using Piles = std::map<std::string, Pile>;

struct Tally {
    std::map<Verdict, std::size_t> verdicts;
    Piles checks;
    Piles errors;
    std::map<std::string, std::size_t> warnings;  ///< sessions, by code

    void add(const Report& report) {
        ++verdicts[report.verdict];
        std::size_t rank = 0;
        for (const Check& check : report.checks) {
            Pile& pile = add_to(checks, check.name, rank++, check.figure.value);
            pile.limit = check.limit;
            pile.passed += check.verdict == Verdict::pass ? 1 : 0;
        }
        for (const Figure& figure : report.figures) {
            if (figure.subject == Limit::Subject::estimator && figure.metric == "rms" &&
                figure.placement.empty() && figure.setup.empty()) {
                add_to(errors, figure.name, rank++, figure.value);
            }
        }
        std::set<std::string> codes;
        for (const Warning& warning : report.warnings) {
            warnings[warning.code] += codes.insert(warning.code).second ? 1 : 0;
        }
    }

    static Pile& add_to(Piles& piles, const std::string& name, std::size_t rank, double value) {
        Pile& pile = piles.try_emplace(name, Pile{.rank = rank}).first->second;
        pile.rank = std::min(pile.rank, rank);
        if (std::isfinite(value)) {
            pile.values.push_back(value);
        }
        return pile;
    }
};

std::vector<Spread> spreads_of(Piles& piles, std::size_t trials) {
    std::vector<Spread> spreads;
    for (auto& [name, pile] : piles) {
        std::sort(pile.values.begin(), pile.values.end());
        const auto at = [&values = pile.values](double share) { return percentile_of_sorted(values, share); };
        spreads.push_back({name, pile.limit, share_interval(pile.passed, trials), pile.values.size(), at(0.0),
                           at(0.05), at(0.5), at(0.95), at(1.0)});
    }
    std::stable_sort(spreads.begin(), spreads.end(), [&](const Spread& a, const Spread& b) {
        return piles.at(a.name).rank < piles.at(b.name).rank;
    });
    return spreads;
}

Cell share_cell(double share) {
    return {percent(share), std::isnan(share) ? Tone::plain
                            : share >= 0.95   ? Tone::good
                            : share >= 0.5    ? Tone::doubtful
                                              : Tone::bad};
}

std::string value_text(double value) {
    return fixed(value, std::abs(value) < 100.0 ? 4 : 1);
}

std::string label_of(const Study& study, const SweepPoint& point) {
    return study.swept_key.empty() ? "As written" : point.value;
}

std::string key_heading(const Study& study) {
    return study.swept_key.empty() ? "Plan" : study.swept_key;
}

Table verdict_table(const Study& study) {
    Table table{
        .caption = "Simulated sessions that pass.",
        .columns = {key_heading(study), "Weakest check", "Pass", "95 % interval", "Failed", "Inconclusive"},
        .text_columns = 2};
    for (const SweepPoint& point : study.sweep) {
        const auto weakest = std::min_element(
            point.checks.begin(), point.checks.end(),
            [](const Spread& a, const Spread& b) { return a.pass_share.value < b.pass_share.value; });
        const bool any = weakest != point.checks.end() && weakest->pass_share.value < 1.0;
        table.rows.push_back({label_of(study, point), any ? weakest->name : "none fails",
                              share_cell(point.pass_share.value), share_interval_text(point.pass_share),
                              std::to_string(point.failed), std::to_string(point.inconclusive)});
    }
    return table;
}

/// Every name that any value of the sweep has, in order.
std::vector<std::string> names_in(const Study& study, std::vector<Spread> SweepPoint::*list) {
    std::vector<std::string> names;
    std::set<std::string> known;
    for (const SweepPoint& point : study.sweep) {
        for (const Spread& spread : point.*list) {
            if (known.insert(spread.name).second) {
                names.push_back(spread.name);
            }
        }
    }
    return names;
}

Table spread_table(const Study& study, std::vector<Spread> SweepPoint::*list) {
    const bool checks = list == &SweepPoint::checks;
    Table table{.caption = checks ? "Each check's value over the simulated sessions."
                                  : "Each estimator's RMS error (m) over the simulated sessions.",
                .columns = {checks ? "Check" : "Estimator", key_heading(study), "Least", "5 %", "Median",
                            "95 %", "Most"},
                .text_columns = 2};
    if (checks) {
        table.columns.emplace_back("Pass");
    }
    for (const std::string& name : names_in(study, list)) {
        std::string heading = name;
        for (const SweepPoint& point : study.sweep) {
            if (const auto index = index_of(point.*list, name)) {
                const Spread& s = (point.*list)[*index];
                table.rows.push_back({std::exchange(heading, ""),
                                      label_of(study, point),
                                      value_text(s.least),
                                      value_text(s.p5),
                                      {value_text(s.median), Tone::strong},
                                      value_text(s.p95),
                                      value_text(s.most)});
                if (checks) {
                    table.rows.back().push_back(share_cell(s.pass_share.value));
                }
            }
        }
    }
    return table;
}

Axis sweep_axis(const Study& study) {
    Axis axis{key_heading(study)};
    for (const SweepPoint& point : study.sweep) {
        axis.categories.push_back(label_of(study, point));
    }
    return axis;
}

Plate pass_plate(const Study& study) {
    Series bars{.style = Series::Style::bars};
    for (const SweepPoint& point : study.sweep) {
        bars.points.push_back({static_cast<double>(bars.points.size()), 100.0 * point.pass_share.value});
    }
    return {"Share of the simulated sessions that pass.",
            {Chart{.x = sweep_axis(study), .y = {"Pass (%)", 0.0, 100.0}, .series = {bars}}}};
}

Plate check_plate(const Study& study) {
    std::vector<std::pair<double, Chart>> charts;
    for (const std::string& name : names_in(study, &SweepPoint::checks)) {
        Chart chart{.title = name,
                    .x = sweep_axis(study),
                    .y = {"Value"},
                    .series = {{"5 % to 95 % of sessions", Series::Style::line, 0},
                               {"Median", Series::Style::markers, 0},
                               {"Limit", Series::Style::dashed, Series::alarm}}};
        double passing = 1.0;
        for (std::size_t i = 0; i < study.sweep.size(); ++i) {
            const auto index = index_of(study.sweep[i].checks, name);
            if (!index) {
                continue;
            }
            const Spread& spread = study.sweep[i].checks[*index];
            const auto x = static_cast<double>(i);
            auto& ranges = chart.series[0].points;
            auto& limits = chart.series[2].points;
            ranges.insert(ranges.end(), {{x, spread.p5}, {x, spread.p95}, {x, no_value}});
            chart.series[1].points.push_back({x, spread.median});
            for (const auto bound : {spread.limit->min, spread.limit->max}) {
                limits.insert(limits.end(), {{x - 0.5, bound.value_or(no_value)},
                                             {x + 0.5, bound.value_or(no_value)},
                                             {x, no_value}});
            }
            passing = std::min(passing, spread.pass_share.value);
        }
        charts.emplace_back(passing, std::move(chart));
    }
    std::stable_sort(charts.begin(), charts.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    Plate plate{.caption = charts.size() > most_charts
                               ? fmt::format("The {} weakest checks against their limits.", most_charts)
                               : "Each check against its limits, the weakest first.",
                .across = 2};
    for (std::size_t i = 0; i < std::min(charts.size(), most_charts); ++i) {
        plate.panels.emplace_back(std::move(charts[i].second));
    }
    return plate;
}

void describe(Study& study, const std::vector<Tally>& tallies) {
    if (names_in(study, &SweepPoint::checks).empty()) {
        study.remarks.emplace_back("The plan has no limits, so no session can pass or fail.");
    } else {
        study.summary.push_back(verdict_table(study));
        Section checks{.title = "Checks",
                       .blocks = {spread_table(study, &SweepPoint::checks), check_plate(study)}};
        if (study.sweep.size() > 1) {
            checks.blocks.insert(checks.blocks.begin(), pass_plate(study));
        }
        study.sections.push_back(std::move(checks));
    }
    if (!names_in(study, &SweepPoint::errors).empty()) {
        study.summary.push_back(spread_table(study, &SweepPoint::errors));
    }
    Table warnings{.caption = "Warnings that the simulated sessions gave.",
                   .columns = {key_heading(study), "Warning", "Sessions"},
                   .text_columns = 2};
    for (std::size_t i = 0; i < tallies.size(); ++i) {
        for (const auto& [code, sessions] : tallies[i].warnings) {
            warnings.rows.push_back({label_of(study, study.sweep[i]), code, std::to_string(sessions)});
        }
    }
    if (!warnings.rows.empty()) {
        study.summary.push_back(std::move(warnings));
    }
    study.remarks.emplace_back(
        "The answer is only as good as the plan's simulation block. Set its noise and offsets from a short "
        "session on the real hardware.");
}

}  // namespace

Study plan_study(const Sweep& sweep, const StudyOptions& options) {
    const std::string& swept_key = sweep.key;
    const auto& variants = sweep.variants;
    const Plan& first = variants.front().plan;
    Study study{
        .name = "plan",
        .title = "Study of " + (first.name.empty() ? first.files.name : first.name),
        .scenario =
            "Each trial plays the whole plan on the simulated bench and judges it as a session is judged" +
            (swept_key.empty() ? "." : ", once for each value of " + swept_key + "."),
        .trials = options.trials.value_or(100),
        .seed = options.seed,
        .site = first.site,
        .swept_key = swept_key};
    std::vector<Tally> tallies(variants.size());
    std::mutex mutex;
    for_each_trial(study.trials * variants.size(), options, [&](std::size_t i) {
        const std::size_t v = i % variants.size();
        const Report report =
            analyze(simulate(variants[v].plan, trial_seed(options.seed, i / variants.size())));
        const std::lock_guard lock(mutex);
        tallies[v].add(report);
    });
    for (std::size_t v = 0; v < variants.size(); ++v) {
        auto& verdicts = tallies[v].verdicts;
        study.sweep.push_back(
            {variants[v].value, verdicts[Verdict::pass], verdicts[Verdict::fail],
             verdicts[Verdict::inconclusive],
             variants[v].plan.limits.empty() ? Interval{}
                                             : share_interval(verdicts[Verdict::pass], study.trials),
             spreads_of(tallies[v].checks, study.trials), spreads_of(tallies[v].errors, study.trials)});
    }
    describe(study, tallies);
    return study;
}

}  // namespace rangerig
