// JUnit has no third verdict. Fail is <failure> and inconclusive is <error>, because CI shows <skipped> as
// harmless; only a report with no limits is <skipped>.
#include <algorithm>
#include <sstream>

#include <fmt/core.h>
#include <pugixml.hpp>

#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "reports/verdict/metrics.h"
#include "reports/verdict/verdict.h"
#include "reports/verdict/wording.h"
#include "reports/writers/formats.h"
#include "reports/writers/markup.h"

namespace rangerig {
namespace {

void set(pugi::xml_node node, const char* attribute, std::string_view text) {
    node.append_attribute(attribute) = plain_text(text).c_str();
}

void add_case(pugi::xml_node suite, const std::string& group, const std::string& name, Verdict verdict,
              const std::string& message) {
    pugi::xml_node test = suite.append_child("testcase");
    set(test, "classname", group);
    set(test, "name", name);
    set(test, "time", "0");
    if (verdict != Verdict::pass) {
        pugi::xml_node outcome = test.append_child(verdict == Verdict::fail   ? "failure"
                                                   : verdict == Verdict::none ? "skipped"
                                                                              : "error");
        set(outcome, "message", message);
        if (verdict != Verdict::none) {
            set(outcome, "type", verdict_name(verdict));
            outcome.text() = plain_text(message).c_str();
        }
    }
    test.append_child("system-out").text() = plain_text(message).c_str();
}

void set_totals(pugi::xml_node node, const Report& report) {
    const auto count = [&](Verdict verdict) {
        return std::to_string(report.checks.empty() ? std::size_t{report.verdict == verdict}
                                                    : count_checks(report, verdict));
    };
    set(node, "tests", std::to_string(std::max<std::size_t>(report.checks.size(), 1)));
    set(node, "failures", count(Verdict::fail));
    set(node, "errors", count(Verdict::inconclusive));
    set(node, "skipped", count(Verdict::none));
    set(node, "time", "0");
}

}  // namespace

std::string report_junit(const Recording& recording, const Report& report, const Identity& identity) {
    const bool simulated = recording.source == Source::simulated;
    const std::string title = (simulated ? "SIMULATED: " : "") + report.title;
    pugi::xml_document document;
    pugi::xml_node declaration = document.append_child(pugi::node_declaration);
    set(declaration, "version", "1.0");
    set(declaration, "encoding", "UTF-8");
    pugi::xml_node suites = document.append_child("testsuites");
    pugi::xml_node suite = suites.append_child("testsuite");
    for (const pugi::xml_node node : {suites, suite}) {
        set(node, "name", title);
        set_totals(node, report);
    }
    pugi::xml_node properties = suite.append_child("properties");
    for (const auto& [name, value] :
         {std::pair<const char*, std::string_view>{"source", source_name(recording.source)},
          {"verdict", verdict_name(report.verdict)},
          {"decision_rule", rule_name(recording.plan.decision_rule)},
          {"id", identity.id},
          {"sha256", identity.sha256},
          {"version", program_version()}}) {
        pugi::xml_node property = properties.append_child("property");
        set(property, "name", name);
        set(property, "value", value);
    }
    const std::string package = simulated ? "rangerig.simulated." : "rangerig.";
    for (const Check& check : report.checks) {
        add_case(suite, package + std::string(subject_name(check.figure.subject)), check.name, check.verdict,
                 fmt::format("{}, limit {}{}{}", result_text(check), limit_text(check),
                             check.reason.empty() ? "" : ": ", check.reason));
    }
    if (report.checks.empty()) {
        add_case(suite, package + "session", "verdict", report.verdict, join(verdict_sentences(report), " "));
    }
    std::string warnings;
    for (const Warning& warning : report.warnings) {
        warnings += fmt::format("{}: {}\n", warning.code, warning.message);
    }
    suite.append_child("system-err").text() = plain_text(warnings).c_str();
    std::ostringstream text;
    document.save(text, "  ");
    return text.str();
}

}  // namespace rangerig
