#include <algorithm>
#include <filesystem>
#include <iostream>
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <unistd.h>

#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "reports/studies/study.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

constexpr long long most_trials = 100'000;
constexpr std::size_t most_values = 100;

/// One line that counts up on a terminal; a line for every tenth in a log.
class Progress {
public:
    void operator()(std::size_t done, std::size_t total) {
        const std::size_t stage = done * (terminal_ ? 100 : 10) / total;
        if (std::exchange(stage_, stage) != stage) {
            std::cerr << fmt::format("{}{} of {} trials{}", terminal_ ? "\r" : "", done, total,
                                     terminal_ && done < total ? "" : "\n");
        }
    }

private:
    bool terminal_ = isatty(STDERR_FILENO) == 1;
    std::size_t stage_ = 0;
};

/// Splits at the commas outside brackets, so that a value can be a position.
std::vector<std::string> values_of(std::string_view list) {
    std::vector<std::string> values(1);
    int depth = 0;
    for (const char c : list) {
        depth += c == '[' || c == '{' ? 1 : c == ']' || c == '}' ? -1 : 0;
        if (c == ',' && depth == 0) {
            values.emplace_back();
        } else {
            values.back() += c;
        }
    }
    for (std::string& value : values) {
        value = std::string(trim(value));
    }
    return values;
}

Plan plan_to_study(const std::string& name, std::vector<std::string> overrides) {
    const auto templates = template_names();
    const bool is_template = std::count(templates.begin(), templates.end(), name) > 0;
    if (!is_template && !std::filesystem::exists(name)) {
        throw InputError(fmt::format("\"{}\" is no study, template or plan file. {}", printable(name),
                                     suggest(name, names_of(study_kinds()))));
    }
    Plan plan =
        is_template && !std::filesystem::is_regular_file(name)
            ? parse_plan({.name = name, .text = template_text(name), .overrides = std::move(overrides)})
            : load_plan(name, std::move(overrides));
    if (plan.steps.empty() || plan.devices.empty()) {
        throw InputError({name}, "a study plays the plan's steps with its devices, so the plan needs both.");
    }
    check_analysis_settings(plan);
    return plan;
}

Sweep sweep_of(const Arguments& arguments) {
    const std::string name = arguments.text("NAME");
    if (!arguments.has("--sweep")) {
        return {"", {{"", plan_to_study(name, arguments.all("--set"))}}};
    }
    const std::string text = arguments.text("--sweep");
    const std::size_t equals = text.find('=');
    const std::vector<std::string> values =
        values_of(equals == std::string::npos ? "" : text.substr(equals + 1));
    if (equals == 0 || values.size() > most_values || std::count(values.begin(), values.end(), "") > 0) {
        throw InputError(fmt::format(
            "--sweep is KEY=V1,V2,... with 1 to {} values, such as simulation.ranging.noise=0.05,0.1,0.2.",
            most_values));
    }
    Sweep sweep{printable(trim(text.substr(0, equals)))};
    for (const std::string& value : values) {
        std::vector<std::string> overrides = arguments.all("--set");
        overrides.push_back(text.substr(0, equals + 1) + value);
        sweep.variants.push_back({printable(value), plan_to_study(name, std::move(overrides))});
    }
    return sweep;
}

ExitCode run_study(const Arguments& arguments) {
    const std::size_t cores = std::max(1U, std::thread::hardware_concurrency());
    const StudyOptions options{
        .trials = arguments.integer("--trials", 1, most_trials),
        .seed = static_cast<std::uint64_t>(
            arguments.integer("--seed", 0, std::numeric_limits<long long>::max()).value_or(1)),
        .threads = static_cast<std::size_t>(arguments.integer("--threads", 1, 1024).value_or(cores)),
        .progress = Progress()};
    const auto built_in = index_of(study_kinds(), arguments.text("NAME"));
    if (built_in && (arguments.has("--sweep") || arguments.has("--set"))) {
        throw InputError(
            "--sweep and --set change a plan, and a built-in study has fixed settings. Name a plan file or a "
            "template instead.");
    }
    const Sweep sweep = built_in ? Sweep{} : sweep_of(arguments);

    const std::filesystem::path folder = arguments.text("--out");
    make_folder(folder);
    if (std::filesystem::exists(folder / "session.db")) {
        throw InputError(
            {folder},
            "this folder holds a session, whose report a study would replace. Choose another --out.");
    }
    const Study study = built_in ? study_kinds()[*built_in].run(options) : plan_study(sweep, options);
    write_study(study, folder);
    std::cout << study_summary(study) << "Report: " << (folder / "report.html").string() << std::endl;
    return ExitCode::passed;
}

}  // namespace

Command study_command() {
    return {"study",
            90,
            "Run a seeded Monte Carlo study on the simulated bench",
            {{"NAME", "", "A plan file, a template, or one of " + join(names_of(study_kinds())), true},
             {"--out", "DIR", "Where to write the report", true},
             {"--sweep", "KEY=V1,V2", "Study the plan at each of these values of one key or setting"},
             {"--set", "KEY=VALUE", "Set a parameter or a key of the plan", false, true},
             {"--trials", "N", "How many trials; for a plan, 100 at each value"},
             {"--seed", "N", "The seed; 1 by default"},
             {"--threads", "N", "How many threads; all cores by default. The result is the same"}},
            run_study};
}

}  // namespace rangerig
