#include <filesystem>
#include <iostream>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "reports/evaluation/evaluation.h"
#include "reports/writers/writers.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

TrackFile load_track(const std::filesystem::path& file) {
    return parse_track_file(read_file(file, input_limits::table_bytes), file);
}

ExitCode evaluate_track(const Arguments& arguments) {
    const std::filesystem::path truth = arguments.text("TRUTH");
    const std::filesystem::path estimate = arguments.text("ESTIMATE");
    const std::vector<std::string> overrides = arguments.all("--set");
    Plan plan = arguments.has("--plan") ? load_plan(arguments.text("--plan"), overrides)
                                        : parse_plan({.overrides = overrides});
    plan.parameters.check(all_parameters());
    const Evaluation result = evaluate({.truth_name = truth.filename(),
                                        .estimate_name = estimate.filename(),
                                        .truth = load_track(truth),
                                        .estimate = load_track(estimate),
                                        .plan = std::move(plan),
                                        .align = arguments.has("--align"),
                                        .offset_s = arguments.number("--offset", -1e12, 1e12).value_or(0.0),
                                        .interval_m = arguments.number("--interval", 1e-3, 1e6)});
    const std::filesystem::path folder = arguments.text("--out");
    write_report(result.recording, result.report, folder);
    std::cout << terminal_summary(result.recording, result.report)
              << "Report: " << (folder / "report.html").string() << '\n';
    const Verdict verdict = result.report.verdict;
    return verdict == Verdict::pass || verdict == Verdict::none ? ExitCode::passed : ExitCode::failed;
}

}  // namespace

Command evaluate_command() {
    return {"evaluate",
            65,
            "Score any system's track against a reference track",
            {{"TRUTH", "", "The reference track, CSV or TUM", true},
             {"ESTIMATE", "", "The track to score, CSV or TUM", true},
             {"--out", "DIR", "Where to write the report", true},
             {"--align", "", "First turn and move the estimate to fit the truth best"},
             {"--plan", "FILE", "Take limits and particulars from this plan"},
             {"--offset", "SECONDS", "Add this to the estimate's times"},
             {"--interval", "METRES",
              "The path over which relative error is taken: 10, or less on a short track"},
             {"--set", "KEY=VALUE", "Set a parameter or a key of the plan", false, true}},
            evaluate_track};
}

}  // namespace rangerig
