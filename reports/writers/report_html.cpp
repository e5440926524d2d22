// The parts of an acceptance report around the analyses' sections.
#include <algorithm>
#include <array>
#include <filesystem>

#include <fmt/core.h>

#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "reports/verdict/verdict.h"
#include "reports/verdict/wording.h"
#include "reports/writers/formats.h"
#include "reports/writers/page.h"

namespace rangerig {
namespace {

std::string particular(const Recording& recording, const std::string& key, const std::string& fallback = {}) {
    const auto found = recording.plan.particulars.find(key);
    return found == recording.plan.particulars.end() ? fallback : std::string(trim(found->second));
}

std::string file_name(const std::string& path) {
    return std::filesystem::path(path).filename().string();
}

/// "2026-03-01T09:30:00Z" as "2026-03-01 09:30 UTC".
std::string minute_of(const std::string& utc) {
    return utc.size() < 16 ? utc : utc.substr(0, 10) + " " + utc.substr(11, 5) + " UTC";
}

std::string dates_of(const Recording& recording) {
    const std::string started = minute_of(recording.started_utc);
    const std::string ended = minute_of(recording.ended_utc);
    if (started.empty() || ended.empty() || started == ended) {
        return started.empty() && recording.source == Source::simulated ? "None (simulated)" : started;
    }
    const bool one_day = started.size() > 16 && started.substr(0, 10) == ended.substr(0, 10);
    return one_day ? started.substr(0, 16) + " to " + ended.substr(11) : started + " to " + ended;
}

std::string origin_of(const Recording& recording) {
    if (recording.source == Source::simulated) {
        return recording.seed ? fmt::format("SIMULATED bench, seed {}", *recording.seed) : "SIMULATED bench";
    }
    if (recording.source == Source::imported) {
        return "Measured elsewhere; imported" + (recording.origin.empty() ? "" : " from " + recording.origin);
    }
    return "Measured by this rig";
}

std::string equipment_of(const Plan& plan) {
    std::vector<std::string> devices;
    for (const DeviceSpec& device : plan.devices) {
        devices.push_back(fmt::format("{} ({})", device.name, device.driver));
    }
    return join(devices);
}

std::vector<Fact> particulars_of(const Recording& recording, const Identity& identity) {
    const Plan& plan = recording.plan;
    const auto given = [&](const char* label, const char* key) {
        return Fact{label, particular(recording, key)};
    };
    const double survey_m = plan.site.survey_uncertainty_m;
    std::vector<Fact> facts{
        given("Unit under test", "unit"),
        given("Serial number", "serial_number"),
        given("Its condition", "condition"),
        given("Customer", "customer"),
        given("Laboratory", "laboratory"),
        given("Operator", "operator"),
        given("Place", "place"),
        {"Date of test", dates_of(recording)},
        given("Conditions", "conditions"),
        given("Traceability", "traceability"),
        {"Specification",
         particular(recording, "specification", plan.limits.empty() ? "None" : "The plan's limits")},
        {"Decision rule", std::string(rule_name(plan.decision_rule))},
        {"Data", origin_of(recording)},
        {"Survey", std::isfinite(survey_m) ? fmt::format("{:g} m standard uncertainty", survey_m)
                                           : "Uncertainty not stated"}};
    const std::size_t incidents = recording.incidents.size();
    for (Fact fact :
         {Fact{"Plan", file_name(plan.files.name)}, Fact{"Devices", equipment_of(plan)},
          Fact{"Calibration file", file_name(recording.calibration_name)},
          Fact{"Program", "rangerig " + std::string(program_version())}, given("Departures", "departures"),
          Fact{"Incidents",
               incidents == 0 ? "None recorded" : fmt::format("{}, listed at the end", incidents)},
          given("Notes", "notes")}) {
        if (!fact.value.empty()) {
            facts.push_back(std::move(fact));
        }
    }
    facts.push_back({"SHA-256 of data", identity.sha256});
    return facts;
}

Section method_section(const Recording& recording, const Report& report) {
    Section section{.title = "Method"};
    for (auto sentence = report.methods.begin(); sentence != report.methods.end(); ++sentence) {
        if (std::find(report.methods.begin(), sentence, *sentence) == sentence) {
            section.blocks.emplace_back(Paragraph{*sentence});
        }
    }
    section.blocks.emplace_back(Paragraph{rule_statement(recording.plan.decision_rule)});
    std::vector<std::string> settings;
    for (const auto& [key, value] : recording.plan.parameters.given()) {
        settings.push_back(key + " = " + value.value);
    }
    if (!settings.empty()) {
        section.blocks.emplace_back(
            Paragraph{"Settings given in place of the defaults: " + join(settings) + "."});
    }
    section.blocks.emplace_back(
        Paragraph{"The results hold only for the items tested, at this site and in these "
                  "conditions. This report claims conformity to no standard."});
    return section;
}

Table table_of_steps(const Recording& recording) {
    constexpr std::array<const char*, 6> kinds{"placement", "survey", "run",
                                               "at rest",   "turn",   "anchor pairs"};
    Table table{.caption = "What was measured.",
                .columns = {"Step", "Kind", "Setup", "x (m)", "y (m)", "z (m)", "Samples", "Duration (s)",
                            "Complete"},
                .text_columns = 3};
    for (const Segment& segment : recording.segments) {
        const Step& step = segment.step;
        const bool surveyed = step.kind == StepKind::place || step.kind == StepKind::survey;
        const Vec3 at = surveyed ? step.position_m : Vec3{no_value, no_value, no_value};
        table.rows.push_back({step.name, kinds.at(static_cast<std::size_t>(step.kind)), step.setup,
                              fixed(at.x, 3), fixed(at.y, 3), fixed(at.z, 3),
                              std::to_string(segment.samples.size()),
                              fixed(segment.timed ? segment.end_s - segment.start_s : no_value, 1),
                              segment.complete ? Cell("yes") : Cell("no", Tone::doubtful)});
    }
    return table;
}

Section record_section(const Recording& recording) {
    Section section{.title = "Record of the test"};
    Table incidents{.caption = "Every redo, skip, resumption and fault.",
                    .columns = {"Time (s)", "Incident", "Step", "Detail"},
                    .text_columns = 4};
    for (const Incident& incident : recording.incidents) {
        incidents.rows.push_back({fixed(incident.time_s, 1), incident.kind, incident.step, incident.detail});
    }
    if (!incidents.rows.empty()) {
        section.blocks.emplace_back(std::move(incidents));
    }
    // A long list of steps would bury the signatures; the maps show where they were.
    if (recording.segments.size() > 40) {
        std::size_t samples = 0;
        for (const Segment& segment : recording.segments) {
            samples += segment.samples.size();
        }
        section.blocks.emplace_back(
            Paragraph{fmt::format("{} steps gave {} samples.", recording.segments.size(), samples)});
    } else if (!recording.segments.empty()) {
        section.blocks.emplace_back(table_of_steps(recording));
    }
    return section;
}

}  // namespace

std::string report_html(const Recording& recording, const Report& report, const Identity& identity) {
    Page page{.kind = "Test report",
              .title = report.title.empty() ? "Positioning test" : report.title,
              .identity = identity.id,
              .simulated = recording.source == Source::simulated,
              .site = &recording.plan.site,
              .banner = Banner{report.verdict == Verdict::none ? "NO VERDICT"
                                                               : to_upper(verdict_name(report.verdict)),
                               tone_of(report.verdict), verdict_sentences(report)},
              .particulars = particulars_of(recording, identity),
              .warnings = report.warnings,
              .sections = report.sections,
              .signatories = {{"Tested by", particular(recording, "operator")},
                              {"Approved and issued by", particular(recording, "approver")}}};
    if (!report.warnings.empty()) {
        page.banner->sentences.push_back(
            report.warnings.size() == 1 ? "Read the warning below."
                                        : fmt::format("Read the {} warnings below.", report.warnings.size()));
    }
    if (!report.checks.empty()) {
        Table limits = table_of_limits(report);
        limits.caption = "Limits and results.";
        limits.note =
            "± is half the width of a 95 % interval. " + rule_statement(recording.plan.decision_rule);
        page.opening.emplace_back(std::move(limits));
    }
    page.sections.push_back(method_section(recording, report));
    page.sections.push_back(record_section(recording));
    return html_page(page);
}

}  // namespace rangerig
