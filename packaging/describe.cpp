// Writes the manual page and the bash completion. Usage: describe MANUAL_FILE COMPLETION_FILE
#include <map>
#include <span>

#include <fmt/core.h>

#include "drivers/catalog.h"
#include "estimators/calibration/line_fit.h"
#include "estimators/catalog.h"
#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "fixtures/plan/load.h"
#include "fixtures/site.h"
#include "reports/studies/study.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

bool is_flag(const Option& option) {
    return option.name.starts_with('-');
}

std::string roff(std::string_view text) {
    std::string escaped = "\\&";
    for (const char letter : text) {
        escaped += letter == '\\' ? "\\e" : letter == '-' ? "\\-" : std::string(1, letter);
    }
    return escaped;
}

template <class Kinds>
std::string roff_list(const Kinds& kinds) {
    std::string list;
    for (const auto& kind : kinds) {
        list += fmt::format(".TP\n.B {}\n{}\n", roff(kind.name), roff(kind.summary));
    }
    return list;
}

std::string manual_page() {
    std::string page = fmt::format(R"(.TH RANGERIG 1 "" "rangerig {}" "User Commands"
.SH NAME
rangerig \- hardware-in-the-loop test rig for indoor positioning hardware
.SH SYNOPSIS
.B rangerig
.I COMMAND
.RI [ OPTIONS ]
.SH DESCRIPTION
Walks an operator through the placements of a plan, records the devices, runs estimators, compares them with
surveyed truth and writes a report. Results go to standard output, progress to standard error.
.SH COMMANDS
)",
                                   program_version());
    for (const Command& command : ranked_commands()) {
        std::string usage = command.name;
        std::string options;
        for (const Option& option : command.options) {
            const std::string form = option.value.empty() ? option.name : option.name + " " + option.value;
            usage += option.required ? " " + form : is_flag(option) ? "" : " [" + form + "]";
            options += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(form), roff(option.help));
        }
        page += fmt::format(".SS {}\n{}.\n{}", roff(usage), roff(command.summary), options);
    }
    return page + ".SH DRIVERS\n" + roff_list(device_kinds()) + ".SH ESTIMATORS\n" +
           roff_list(estimator_kinds()) + R"(.SH EXIT STATUS
.TP
.B 0
Passed, or no limits were given.
.TP
.B 1
Failed or inconclusive.
.TP
.B 2
Bad usage or input.
.TP
.B 3
Cut short by a device fault, a full disk or an interrupt. What was measured is saved.
.SH EXAMPLES
.EX
rangerig init five\-point > plan.yaml
rangerig run plan.yaml \-\-simulate \-\-yes \-\-out first
.EE
.SH SEE ALSO
The manual in share/doc/rangerig, under the prefix that holds the program.
)";
}

template <class Kinds>
std::string words_of(const Kinds& kinds) {
    return join(names_of(kinds), " ");
}

std::string completion() {
    const std::string templates = join(template_names(), " ");
    const std::map<std::string, std::string> first_words{
        {"init", templates}, {"study", words_of(study_kinds()) + " " + templates}};
    std::string models = "auto";
    for (const std::string_view model : model_names) {
        models += " " + std::string(model);
    }
    std::string cases;
    for (const Command& command : ranked_commands()) {
        std::string flags = "--help";
        for (const Option& option : command.options) {
            flags += is_flag(option) ? " " + option.name : "";
        }
        const auto first = first_words.find(command.name);
        cases += fmt::format("    {}) flags='{}' first='{}' ;;\n", command.name, flags,
                             first == first_words.end() ? "" : first->second);
    }
    return fmt::format(
        R"(# Bash completion for rangerig. Where it has no word to offer, file names are completed.
_rangerig() {{
  local typed=${{COMP_WORDS[COMP_CWORD]}} flags='--help --version' first= words=
  case ${{COMP_WORDS[1]}} in
{}  esac
  case $COMP_CWORD:${{COMP_WORDS[COMP_CWORD - 1]}}:$typed in
    *:*:-*) words=$flags ;;
    1:*) words='{}' ;;
    2:*) words=$first ;;
    *:--driver:*) words='{}' ;;
    *:--estimators:*) words='{}' ;;
    *:--model:*) words='{}' ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$typed")
}}
complete -o default -F _rangerig rangerig
)",
        cases, words_of(ranked_commands()), words_of(device_kinds()), words_of(estimator_kinds()), models);
}

}  // namespace
}  // namespace rangerig

int main(int count, char** given) {
    const std::span arguments(given, static_cast<std::size_t>(count));
    if (arguments.size() != 3) {
        fmt::print(stderr, "Usage: describe MANUAL_FILE COMPLETION_FILE\n");
        return 2;
    }
    rangerig::write_file(arguments[1], rangerig::manual_page());
    rangerig::write_file(arguments[2], rangerig::completion());
}
