#include <filesystem>
#include <iostream>
#include <map>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "reports/comparison/comparison.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

namespace fs = std::filesystem;

std::string report_of(const fs::path& source) {
    std::error_code ignored;
    if (!fs::is_directory(source, ignored)) {
        return read_file(source, input_limits::table_bytes);
    }
    if (!fs::exists(source / "report.json", ignored)) {
        throw InputError({source}, "this folder has no report.json. Make one with \"rangerig analyze\".");
    }
    return read_file(source / "report.json", input_limits::table_bytes);
}

/// The folder's own name, without the path that leads to it.
std::string name_of(const fs::path& source) {
    const fs::path whole = fs::absolute(source).lexically_normal();
    return whole.has_filename() && whole.filename() != "report.json" ? whole.filename() : whole.parent_path().filename();
}

ExitCode compare_sessions(const Arguments& arguments) {
    std::vector<ComparedReport> reports;
    std::map<std::string, int> uses;
    for (const std::string& source : arguments.all("SESSIONS")) {
        std::string json = report_of(source);
        const std::string name = name_of(source);
        const int use = ++uses[name];
        reports.push_back({use == 1 ? name : name + " (" + std::to_string(use) + ")", std::move(json)});
    }
    const Comparison comparison = compare(reports);
    std::cout << comparison_text(comparison);
    if (arguments.has("--out")) {
        const fs::path folder = arguments.text("--out");
        make_folder(folder);
        write_file(folder / "comparison.json", comparison_json(comparison));
        write_file(folder / "comparison.html", comparison_html(comparison));
        std::cout << "Report: " << (folder / "comparison.html").string() << '\n';
    }
    return arguments.has("--fail-on-drift") && comparison.drifts() > 0 ? ExitCode::failed : ExitCode::passed;
}

}  // namespace

Command compare_command() {
    return {"compare",
            75,
            "Show what changed between sessions",
            {{"SESSIONS", "", "Two or more session or report folders; the first is the baseline", true, true},
             {"--out", "DIR", "Also write comparison.html and comparison.json here"},
             {"--fail-on-drift", "", "Exit 1 if a figure changed by more than its uncertainty"}},
            compare_sessions};
}

}  // namespace rangerig
