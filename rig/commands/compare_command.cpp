#include <filesystem>
#include <iostream>
#include <map>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "reports/analyze.h"
#include "reports/comparison/comparison.h"
#include "reports/writers/formats.h"
#include "rig/cli/command.h"
#include "rig/store/session_reader.h"

namespace rangerig {
namespace {

namespace fs = std::filesystem;

/// The report as it was issued. A session that has none is analysed now.
std::string report_of(const fs::path& source) {
    std::error_code ignored;
    const bool is_folder = fs::is_directory(source, ignored);
    const fs::path issued = is_folder ? source / "report.json" : source;
    const bool has_report = fs::exists(issued, ignored);
    if (is_folder ? !has_report && is_session(source) : source.extension() == ".db") {
        const Recording recording = read_session(source).recording;
        return report_json(recording, analyze(recording), identity_of(recording));
    }
    if (is_folder && !has_report) {
        throw InputError(
            {source},
            "this folder has no session and no report.json. For tables, run \"rangerig analyze\" first.");
    }
    return read_file(issued, input_limits::table_bytes);
}

/// The folder's own name, without the path that leads to it.
std::string name_of(const fs::path& source) {
    const fs::path whole = fs::absolute(source).lexically_normal();
    return whole.has_filename() && whole.filename() != "report.json" && whole.filename() != "session.db"
               ? whole.filename()
               : whole.parent_path().filename();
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
