#include <map>

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "reports/runs/link_survey.h"
#include "reports/studies/trials.h"
#include "tests/reports/runs/ultrasonic.h"

using namespace rangerig;
using namespace rangerig::testing;

namespace {

std::vector<const Section*> sections_in(const Report& report, Chapter chapter) {
    std::vector<const Section*> sections;
    for (const Section& section : report.sections) {
        if (section.chapter == chapter) {
            sections.push_back(&section);
        }
    }
    return sections;
}

const Plate& plate_in(const Section& section, std::string_view caption) {
    for (const Block& block : section.blocks) {
        if (const auto* plate = std::get_if<Plate>(&block);
            plate != nullptr && plate->caption.starts_with(caption)) {
            return *plate;
        }
    }
    throw std::runtime_error("no such plate");
}

}  // namespace

TEST_CASE("runs: the ultrasonic template meets its targets on each of 20 seeds") {
    const Plan plan = ultrasonic_plan();
    constexpr int seeds = 20;
    std::map<std::string, std::array<double, 4>> summary;
    for (int seed = 1; seed <= seeds; ++seed) {
        CAPTURE(seed);
        const Recording recording = simulate(plan, static_cast<std::uint64_t>(seed));
        const Report report = analyze(recording);
        const auto rms_m = [&](std::string_view name, const char* run) {
            return figure_in(report, name, "rms", run).value;
        };
        CHECK(rms_m("etoa", "screened") <= 0.5 * rms_m("least-squares", "screened"));
        CHECK(figure_in(report, "etoa", "max").value <= 0.40);
        CHECK(rms_m("etoa-ukf", "screened") <= 0.05);
        CHECK(rms_m("fusion", "screened") <= 0.02);
        CHECK(rms_m("fusion", "open") <= 0.02);
        CHECK(rms_m("etoa", "open") <= 1.05 * rms_m("least-squares", "open"));
        CHECK(figure_in(report, "fusion", "nlos_detection").value >= 0.98);
        CHECK(figure_in(report, "fusion", "nlos_false_alarm").value <= 0.02);
        CHECK(report.verdict == Verdict::pass);
        CHECK_FALSE(warns_of(report, "lost-track"));
        for (const std::string& name : plan.estimators) {
            auto& [open, screened, worst, largest] = summary[name];
            open += rms_m(name, "open") / seeds;
            screened += rms_m(name, "screened") / seeds;
            worst = std::max(worst, rms_m(name, "screened"));
            largest = std::max(largest, figure_in(report, name, "max", "screened").value);
        }
    }
    for (const auto& [name, row] : summary) {
        fmt::print(
            "{:15} mean RMS clear {:.3f}, screens {:.3f}; worst RMS {:.3f}; largest error {:.3f} (m, "
            "simulated)\n",
            name, row[0], row[1], row[2], row[3]);
    }
}

TEST_CASE("runs: small first innovations do not cost etoa its heading") {
    // In this draw the first ranges are, by chance, far nearer to dead reckoning than their noise.
    const Plan plan = ultrasonic_plan(
        {"estimators=[etoa]", "site.points={centre: [2, 1.25]}", "steps.1.still=centre", "limits=[]"});
    CHECK(figure_in(analyze(simulate(plan, trial_seed(1, 28))), "etoa", "max").value < 0.40);
}

TEST_CASE("runs: blocked stretches are shaded where geometry puts them") {
    const Recording recording = simulate(ultrasonic_plan(), 1);
    const Report report = analyze(recording);
    const auto sections = sections_in(report, Chapter::runs);
    REQUIRE(sections.size() == 3);
    CHECK(std::get<Chart>(plate_in(*sections[1], "Uncorrected ranges").panels[0]).bands.empty());

    // From (x, 0.6, 0.2) the line to B3 at (4, 2.5, 2) meets x = 1.1 at y = 0.6 + 1.9 (1.1 - x) / (4 - x).
    // That is the west screen's end, y = 0.75, at x = 0.851: 0.51 s after the start.
    const auto& b3 = std::get<Chart>(plate_in(*sections[2], "Uncorrected ranges").panels[2]);
    REQUIRE_FALSE(b3.bands.empty());
    CHECK(b3.bands[0].to == Approx(0.51).margin(0.3));
    const Series& rejected = b3.series.back();
    REQUIRE(rejected.label == "Rejected");
    const auto shaded = std::count_if(rejected.points.begin(), rejected.points.end(), [&](const Xy& point) {
        return std::any_of(b3.bands.begin(), b3.bands.end(),
                           [&](const Band& band) { return point.x >= band.from && point.x <= band.to; });
    });
    CHECK(static_cast<double>(shaded) >= 0.95 * static_cast<double>(rejected.points.size()));

    const runs::StepSurvey survey = runs::survey_step(recording.plan.site, recording.segments[3]);
    CHECK(survey.most_blocked == 2);
    CHECK(survey.links[2].when_blocked.median_m == Approx(0.85).margin(0.2));
    CHECK(survey.links[2].when_clear.spread_m == Approx(0.03).margin(0.006));
}

TEST_CASE("runs: a gate that rejects nothing is scored so") {
    const Recording recording = simulate(ultrasonic_plan({"etoa.floor=1000"}), 1);
    const Report report = analyze(recording);
    CHECK(figure_in(report, "etoa", "nlos_detection").value == 0.0);
    CHECK(figure_in(report, "etoa", "nlos_false_alarm").value == 0.0);
    CHECK(std::isnan(figure_in(report, "etoa", "nlos_detection", "open").value));
    CHECK(std::isnan(figure_in(report, "dead-reckoning", "nlos_detection").value));
}

TEST_CASE("runs: each anchor's success rate comes from the runs") {
    const Recording recording = simulate(ultrasonic_plan({"simulation.anchors.B2.failure_rate=0.3"}), 1);
    const Report report = analyze(recording);
    CHECK(figure_in(report, "B2", "success_rate").value == Approx(0.7).margin(0.06));
    CHECK(figure_in(report, "B1", "success_rate", "open").value > 0.96);
    CHECK(report.verdict == Verdict::fail);
}

TEST_CASE("runs: without truth the tracks are drawn, and nothing passes") {
    Recording recording = simulate(ultrasonic_plan(), 1);
    for (const std::size_t run : {2, 3}) {
        recording.segments[run].truth.clear();
    }
    const Report report = analyze(recording);
    const Section& section = *sections_in(report, Chapter::runs).back();
    CHECK(plate_in(section, "Each estimator's track").panels.size() == 5);
    CHECK_THROWS(plate_in(section, "Error against time"));
    CHECK(std::isnan(figure_in(report, "fusion", "nlos_detection").value));
    CHECK(report.verdict == Verdict::inconclusive);
}

TEST_CASE("runs: a wrong start and a missing one are reported") {
    Recording recording = simulate(ultrasonic_plan(), 1);
    recording.segments[2].step.start->position_m.x += 2.0;
    recording.segments[3].step.start.reset();
    std::erase_if(recording.segments[3].samples,
                  [](const Sample& sample) { return sample.as<Range>() != nullptr; });
    const Report report = analyze(recording);
    CHECK(warns_of(report, "lost-track"));
    CHECK(warns_of(report, "no-start"));
}

TEST_CASE("runs: of many, the worst of each setup are shown in full") {
    Plan plan = ultrasonic_plan({"simulation.motion.speed=1", "estimators=[etoa]", "limits=[]"});
    plan.steps.erase(plan.steps.begin(), plan.steps.begin() + 2);
    for (int i = 0; i < 20; ++i) {
        plan.steps.push_back(plan.steps[1]);
        plan.steps.back().name = fmt::format("again {}", i);
    }
    const Recording recording = simulate(plan, 1);
    const Report report = analyze(recording);
    const auto sections = sections_in(report, Chapter::runs);
    REQUIRE(sections.size() == 5);
    CHECK(sections[1]->title == "Run \"open\"");
    CHECK(plate_in(*sections[0], "Each run's best track").panels.size() == 18);
}
