#include <iostream>

#include "fixtures/plan/load.h"
#include "rig/cli/command.h"
#include "rig/cli/port_options.h"
#include "rig/reporting.h"
#include "rig/terminal/operator_input.h"

namespace rangerig {
namespace {

SessionRequest request_from(const Arguments& arguments) {
    const std::filesystem::path plan_file = arguments.text("PLAN");
    SessionRequest request{.plan = load_plan(plan_file, arguments.all("--set")),
                           .folder = arguments.text("--out"),
                           .plan_folder = plan_file.parent_path(),
                           .resume = arguments.has("--resume"),
                           .simulate = arguments.has("--simulate"),
                           .seed = arguments.integer("--seed", 0, 1LL << 53),
                           .speed = arguments.number("--speed", 0.01, 1e6).value_or(0.0),
                           .no_prompts = arguments.has("--yes")};
    request.ports = given_ports(arguments, request.plan);
    if (arguments.has("--calibration")) {
        Recording holder;
        attach_calibration(arguments.text("--calibration"), holder);
        request.calibration_name = holder.calibration_name;
        request.calibration_text = holder.calibration_text;
    }
    return request;
}

SessionStatus measure(SessionRequest request, const StopSignals& signals) {
    const bool prompts = !request.no_prompts;
    SessionRunner runner(std::move(request));
    for (const Warning& warning : runner.warnings()) {
        std::cerr << "Warning (" << warning.code << "): " << warning.message << '\n';
    }
    TerminalView view(runner.plan(), runner.simulated(), prompts);
    const OperatorInput input(runner, view, signals, prompts);
    return runner.run(view);
}

ExitCode run(const Arguments& arguments) {
    const std::filesystem::path folder = arguments.text("--out");
    SessionRequest request = request_from(arguments);
    const StopSignals signals;
    const bool finished = measure(std::move(request), signals).phase == Phase::finished;
    if (!finished) {
        std::cerr << "What was measured is saved in " << folder.string() << ". Add --resume to carry on.\n";
    }
    const ExitCode verdict = publish(read_session(folder).recording, folder);
    return finished ? verdict : ExitCode::cut_short;
}

}  // namespace

Command run_command() {
    return {"run",
            50,
            "Run a session and report on it",
            {{"PLAN", "", "The plan", true},
             {"--out", "DIR", "The folder for the session and its report", true},
             {"--simulate", "", "Use the simulated bench instead of the plan's ports"},
             {"--seed", "N", "The simulated bench's seed"},
             {"--speed", "X", "Hold the simulated bench to X times real time"},
             {"--port", "DEVICE=PORT", "Use this port instead of the plan's", false, true},
             {"--yes", "", "Ask nothing: start each step at once, or when the positioner is done"},
             {"--resume", "", "Carry on the session in DIR at its unfinished step"},
             {"--calibration", "FILE", "Apply this calibration.yaml instead of fitting one"},
             {"--set", "KEY=VALUE", "Set a parameter or a key of the plan", false, true}},
            run};
}

}  // namespace rangerig
