#include "reports/studies/study.h"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fixtures/base/files.h"
#include "fixtures/base/version.h"
#include "reports/writers/page.h"
#include "reports/writers/writers.h"

namespace rangerig {
namespace {

std::string figure_text(const Finding& finding, double value, int decimals) {
    return finding.metric.ends_with("_share") ? percent(value) : fixed(value, decimals);
}

std::string metric_words(const std::string& metric) {
    static const std::map<std::string, std::string> words{{"rms", "RMS error (m)"},
                                                          {"mean", "Mean error (m)"},
                                                          {"max", "Largest error (m)"},
                                                          {"final_error", "Final error (m)"},
                                                          {"rms_reduction_share", "Less RMS error by"},
                                                          {"blocked_share", "Rounds with a blocked link"}};
    return words.at(metric);
}

Table findings_table(const Study& study) {
    Table table{.caption = "Published figures beside ours.",
                .columns = {"Case", "Estimator", "Figure", "Published", "Ours, simulated", "95 % interval"},
                .text_columns = 3};
    const bool fine = std::any_of(study.findings.begin(), study.findings.end(), [](const Finding& finding) {
        return finding.ours.high - finding.ours.low < 0.01 || finding.ours.value < 0.1;
    });
    const int decimals = fine ? 3 : 2;
    std::string_view scenario;
    for (const Finding& finding : study.findings) {
        const bool first = std::exchange(scenario, finding.scenario) != finding.scenario;
        table.rows.push_back({first ? finding.scenario : "",
                              finding.estimator,
                              metric_words(finding.metric),
                              figure_text(finding, finding.published, 2),
                              {figure_text(finding, finding.ours.value, decimals), Tone::strong},
                              finding.metric.ends_with("_share") ? share_interval_text(finding.ours)
                                                                 : interval_text(finding.ours, decimals)});
    }
    return table;
}

Json json_of(const Interval& interval) {
    return {{"value", interval.value}, {"low", interval.low}, {"high", interval.high}};
}

Json json_of(const std::vector<Spread>& spreads) {
    Json list = Json::array();
    for (const Spread& spread : spreads) {
        Json& item = list.emplace_back(Json{{"name", spread.name},
                                            {"measured", spread.measured},
                                            {"least", spread.least},
                                            {"p5", spread.p5},
                                            {"median", spread.median},
                                            {"p95", spread.p95},
                                            {"most", spread.most}});
        if (spread.limit) {
            item["min"] = spread.limit->min.value_or(no_value);
            item["max"] = spread.limit->max.value_or(no_value);
            item["pass_share"] = json_of(spread.pass_share);
        }
    }
    return list;
}

Json json_of(const Study& study) {
    Json data{{"format", 1},         {"source", "simulated"}, {"verdict", "none"},
              {"study", study.name}, {"title", study.title},  {"version", program_version()},
              {"seed", study.seed},  {"trials", study.trials}};
    for (const Finding& finding : study.findings) {
        Json item{{"case", finding.scenario}, {"estimator", finding.estimator}, {"metric", finding.metric}};
        item.update(json_of(finding.ours));
        item["published"] = finding.published;
        data["findings"].push_back(std::move(item));
    }
    for (const OpenSetting& open : study.open_settings) {
        data["open_settings"].push_back({{"setting", open.setting}, {"choice", open.choice}});
    }
    if (!study.sweep.empty()) {
        data["swept_key"] = study.swept_key.empty() ? Json() : Json(study.swept_key);
    }
    for (const SweepPoint& point : study.sweep) {
        data["sweep"].push_back({{"value", study.swept_key.empty() ? Json() : Json(point.value)},
                                 {"passed", point.passed},
                                 {"failed", point.failed},
                                 {"inconclusive", point.inconclusive},
                                 {"pass_share", json_of(point.pass_share)},
                                 {"checks", json_of(point.checks)},
                                 {"rms", json_of(point.errors)}});
    }
    return data;
}

std::vector<Table> summary_tables(const Study& study) {
    std::vector<Table> tables = study.summary;
    if (!study.findings.empty()) {
        tables.insert(tables.begin(), findings_table(study));
    }
    return tables;
}

}  // namespace

const std::vector<StudyKind>& study_kinds() {
    static const std::vector<StudyKind> kinds{{"css-offsets", css_offsets_study},
                                              {"etoa-obstacles", etoa_obstacles_study},
                                              {"cda-nlos", cda_nlos_study},
                                              {"fingerprint-junctions", fingerprint_junctions_study},
                                              {"rfid-sweep", rfid_sweep_study}};
    return kinds;
}

std::string interval_text(const Interval& interval, int decimals) {
    return std::isfinite(interval.low)
               ? fixed(interval.low, decimals) + " to " + fixed(interval.high, decimals)
               : fixed(no_value, 0);
}

std::string share_interval_text(const Interval& interval) {
    return std::isfinite(interval.low) ? fixed(100.0 * interval.low, 1) + " to " + percent(interval.high)
                                       : fixed(no_value, 0);
}

void write_study(const Study& study, const std::filesystem::path& folder) {
    Page page{
        .kind = "Monte Carlo study",
        .title = study.title,
        .identity = fmt::format("study {}, seed {}, rangerig {}", study.name, study.seed, program_version()),
        .simulated = true,
        .site = &study.site};
    Section results{.title = "Results"};
    results.blocks.emplace_back(
        Paragraph{fmt::format("{}{} Trials: {}. Seed: {}.",
                              study.publication.empty() ? "" : "This reproduces " + study.publication + ". ",
                              study.scenario, study.trials, study.seed)});
    for (Table& table : summary_tables(study)) {
        results.blocks.emplace_back(std::move(table));
    }
    for (const std::string& remark : study.remarks) {
        results.blocks.emplace_back(Paragraph{remark});
    }
    page.sections.push_back(std::move(results));
    page.sections.insert(page.sections.end(), study.sections.begin(), study.sections.end());
    if (!study.open_settings.empty()) {
        Table table{.caption = "Settings that we had to choose.",
                    .columns = {"Setting", "Our choice"},
                    .text_columns = 2};
        for (const OpenSetting& open : study.open_settings) {
            table.rows.push_back({open.setting, open.choice});
        }
        page.sections.push_back({.title = "What the publication leaves open", .blocks = {std::move(table)}});
    }
    write_file(folder / "report.html", html_page(page));
    write_file(folder / "report.json", json_text(json_of(study)));
}

std::string study_summary(const Study& study) {
    std::string text =
        fmt::format("{} (simulated; trials: {}, seed: {})\n\n", study.title, study.trials, study.seed);
    for (const Table& table : summary_tables(study)) {
        text += terminal_table(table) + "\n";
    }
    return text;
}

}  // namespace rangerig
