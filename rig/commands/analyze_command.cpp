#include <filesystem>

#include "fixtures/base/text.h"
#include "fixtures/plan/difference.h"
#include "fixtures/plan/load.h"
#include "fixtures/tables/folders.h"
#include "reports/analyze.h"
#include "rig/cli/command.h"
#include "rig/reporting.h"
#include "rig/store/session_reader.h"

namespace rangerig {
namespace {

/// The options that stand for keys of the plan, as overrides.
std::vector<std::string> overrides_of(const Arguments& arguments) {
    std::vector<std::string> overrides = arguments.all("--set");
    if (arguments.has("--model")) {
        overrides.push_back("calibration.model=" + arguments.text("--model"));
    }
    if (arguments.has("--estimators")) {
        overrides.push_back("estimators=[" + arguments.text("--estimators") + "]");
    }
    return overrides;
}

void declare_start(const std::string& text, Recording& recording) {
    std::vector<double> values;
    for (const std::string_view field : split(text, ',')) {
        values.push_back(parse_number(field).value_or(no_value));
    }
    if (values.size() < 2 || values.size() > 3 || std::isnan(values[0] + values[1] + values.back())) {
        throw InputError("--start is X,Y,HEADING in metres and radians, such as 1.65,2.22,-3.13.");
    }
    for (Segment& segment : recording.segments) {
        if (segment.step.kind == StepKind::move) {
            segment.step.start = {{values[0], values[1], segment.step.position_m.z},
                                  values.size() == 3 ? values[2] : no_value};
        }
    }
}

/// A session judged otherwise than its plan said must say so to whoever signs the report.
void note_revisions(const Arguments& arguments, std::vector<std::string> changes, Recording& recording) {
    if (recording.plan.files.attachments.contains("--plan")) {
        changes.push_back("the plan " + std::filesystem::path(arguments.text("--plan")).filename().string());
    }
    if (!changes.empty()) {
        recording.warnings.push_back(
            {"revised-plan", "This analysis departs from the plan that the session was run with: " +
                                 printable(join(changes, "; ")) + "."});
    }
}

Recording load_source(const Arguments& arguments) {
    const std::filesystem::path source = arguments.text("SOURCE");
    const std::vector<std::string> overrides = overrides_of(arguments);
    Plan plan = arguments.has("--plan")
                    ? load_plan(arguments.text("--plan"), overrides)
                    : parse_plan({.overrides = is_session(source) ? std::vector<std::string>{} : overrides});
    check_analysis_settings(plan);
    if (!is_session(source)) {
        return import_tables(source, std::move(plan));
    }
    Recording recording = read_session(source, overrides).recording;
    if (arguments.has("--plan")) {
        adopt_revision(recording.plan, plan);
        for (Segment& segment : recording.segments) {
            segment.step = recording.plan.steps[index_of(recording.plan.steps, segment.step.name).value()];
        }
    }
    note_revisions(arguments, overrides, recording);
    return recording;
}

ExitCode analyze_source(const Arguments& arguments) {
    Recording recording = load_source(arguments);
    if (arguments.has("--calibration")) {
        attach_calibration(arguments.text("--calibration"), recording);
    }
    if (arguments.has("--start")) {
        declare_start(arguments.text("--start"), recording);
    }
    return publish(recording, arguments.text("--out"));
}

}  // namespace

Command analyze_command() {
    return {"analyze",
            60,
            "Report on a session or a folder of tables",
            {{"SOURCE", "", "A session's folder, or a folder of tables", true},
             {"--out", "DIR", "Where to write the report", true},
             {"--plan", "FILE", "Take limits, settings and a corrected survey from this plan"},
             {"--estimators", "A,B", "The estimators to run"},
             {"--model", "M", "The calibration model: none, ratio, scale, offset, affine or auto"},
             {"--calibration", "FILE", "Apply this calibration.yaml instead of fitting one"},
             {"--start", "X,Y,HEADING", "The pose at which runs start, in metres and radians"},
             {"--set", "KEY=VALUE", "Set a parameter, such as knn.k=3, or a key of the plan", false, true}},
            analyze_source};
}

}  // namespace rangerig
