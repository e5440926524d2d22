#include <iostream>

#include <fmt/core.h>

#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "rig/cli/command.h"
#include "rig/cli/port_options.h"
#include "rig/runner/probe.h"
#include "rig/session/plan_check.h"

namespace rangerig {
namespace {

std::string counted(std::size_t count, const char* thing) {
    return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
}

ExitCode check(const Arguments& arguments) {
    const Plan plan = load_plan(arguments.text("PLAN"), arguments.all("--set"));
    if (!plan.tree.children.empty() && plan.devices.empty() && plan.steps.empty() &&
        !arguments.has("--probe")) {
        check_analysis_settings(plan);
        std::cout << fmt::format(
            "The plan is valid for analyze, with {}. It has no devices or steps to run.\n",
            counted(plan.limits.size(), "limit"));
        return ExitCode::passed;
    }
    const std::vector<Warning> warnings = check_plan(plan);
    std::cout << fmt::format(
        "The plan is valid: {}, {}, {}, {}, {}.\n", counted(plan.site.anchors.size(), "anchor"),
        counted(plan.site.points.size(), "point"), counted(plan.devices.size(), "device"),
        counted(plan.steps.size(), "step"), counted(plan.limits.size(), "limit"));
    for (const Warning& warning : warnings) {
        std::cout << fmt::format("Warning ({}): {}\n", warning.code, warning.message);
    }
    if (warnings.empty()) {
        std::cout << "Its geometry gives no cause for concern.\n";
    }
    if (!arguments.has("--probe")) {
        return ExitCode::passed;
    }
    const ProbeResult probe = probe_devices(plan, given_ports(arguments, plan));
    for (const std::string& line : probe.lines) {
        std::cout << line << '\n';
    }
    return probe.all_well ? ExitCode::passed : ExitCode::cut_short;
}

}  // namespace

Command check_command() {
    return {"check",
            20,
            "Validate a plan and judge its geometry",
            {{"PLAN", "", "The plan", true},
             {"--probe", "", "Also open the ports and try each device and anchor"},
             {"--port", "DEVICE=PORT", "Probe this port instead of the plan's", false, true},
             {"--set", "KEY=VALUE", "Set a parameter or a key of the plan", false, true}},
            check};
}

}  // namespace rangerig
