#include "reports/placements/placements.h"

#include <catch2/catch.hpp>
#include <fmt/core.h>

#include "fixtures/base/random.h"
#include "fixtures/bench/simulate.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"

namespace rangerig {
namespace {

using Catch::Contains;

const std::vector<double> template_scales{0.0850, 0.0686, 0.1043, 0.1044};

Plan five_point(std::vector<std::string> overrides = {}) {
    overrides.insert(overrides.begin(), "steps.*.samples=30");
    return parse_plan({.name = "plan.yaml", .text = template_text("five-point"), .overrides = overrides});
}

struct Outcome {
    explicit Outcome(Recording given)
        : recording(std::move(given)), analysis(prepare_analysis(recording, {.ranges = true}, {})) {
        tracks = report_placements(analysis, report);
    }

    [[nodiscard]] const Figure& figure(const std::string& anchor, const std::string& metric,
                                       const std::string& setup = "") const {
        const auto found =
            std::find_if(report.figures.begin(), report.figures.end(), [&](const Figure& figure) {
                return figure.name == anchor && figure.metric == metric && figure.placement.empty() &&
                       figure.setup == setup;
            });
        REQUIRE(found != report.figures.end());
        return *found;
    }

    Recording recording;
    Analysis analysis;
    Report report;
    std::vector<Track> tracks;
};

/// The messages with this code, or with any.
std::string said(const std::vector<Warning>& warnings, const std::string& code = "") {
    std::string text;
    for (const Warning& warning : warnings) {
        text += code.empty() || warning.code == code ? warning.message : "";
    }
    return text;
}

/// What the operator is told at the end of a placement.
std::vector<Warning> live_at(Recording recording, std::size_t step) {
    const Segment placement = recording.segments[step];
    recording.segments.resize(step);
    return live_slips(prepare_analysis(recording, {.ranges = true}, {}), placement);
}

Recording with_calibration(Recording recording, const std::string& text) {
    recording.calibration_name = "lab.yaml";
    recording.calibration_text = text;
    return recording;
}

TEST_CASE("placements: changing a point's surveyed x or y leaves the estimates there exactly as they were") {
    // With 25 points the variant of robust is chosen for groups of them.
    const int points = GENERATE(5, 25);
    Plan plan = five_point({"calibration.model=auto"});
    plan.estimators.clear();
    Random random(1);
    while (static_cast<int>(plan.steps.size()) < points) {
        Step step = plan.steps.front();
        step.name = step.target = fmt::format("Q{}", plan.steps.size());
        step.position_m = {random.uniform(-4, 4), random.uniform(-4, 4), 0};
        plan.steps.push_back(step);
    }
    plan.steps.push_back(plan.steps[1]);
    plan.steps.back().name = "P2#2";
    const Outcome before(simulate(plan, 1));
    for (const Vec3 shift_m : {Vec3{0.04, 0, 0}, {0, -3.0, 0}}) {
        Recording moved = before.recording;
        moved.segments[1].step.position_m = moved.segments.back().step.position_m =
            plan.steps[1].position_m + shift_m;
        const Outcome after(moved);
        REQUIRE(after.tracks.size() == before.tracks.size());
        int same_there = 0;
        int changed_elsewhere = 0;
        for (std::size_t i = 0; i < before.tracks.size(); ++i) {
            const auto& was = before.tracks[i].estimates;
            const auto& is = after.tracks[i].estimates;
            const bool same =
                !was.empty() &&
                std::equal(was.begin(), was.end(), is.begin(), is.end(), [](const auto& a, const auto& b) {
                    return a.estimate.position_m == b.estimate.position_m;
                });
            const bool there = before.tracks[i].segment->step.target == "P2";
            same_there += there && same ? 1 : 0;
            changed_elsewhere += !there && !same ? 1 : 0;
        }
        CHECK(same_there == 2 * static_cast<int>(before.analysis.estimators.size()));
        CHECK(changed_elsewhere > 0);
    }
}

TEST_CASE("placements: over 500 simulated sessions the 95 % intervals hold the true offsets") {
    const std::string model = GENERATE("ratio", "scale", "offset", "affine", "auto");
    const double offset_m = model == "affine" || model == "offset" ? 0.3 : 0.0;
    std::vector<std::string> overrides{"calibration.model=" + model, "estimators=[ekf]",
                                       "simulation.ranging.correlation=0.5",
                                       fmt::format("simulation.ranging.offset={}", offset_m)};
    for (int node = 1; node <= 4 && model == "offset"; ++node) {
        overrides.push_back(fmt::format("simulation.anchors.node{}.scale=0", node));
    }
    const Plan plan = five_point(overrides);
    double scales_held = 0.0;
    double offsets_held = 0.0;
    for (std::uint64_t seed = 1; seed <= 500; ++seed) {
        const Outcome outcome(simulate(plan, seed));
        for (std::size_t i = 0; i < 4; ++i) {
            const Figure& scale = outcome.figure(plan.site.anchors[i].name, "frequency_offset");
            const Figure& offset = outcome.figure(plan.site.anchors[i].name, "range_offset");
            scales_held +=
                std::abs(scale.value - (model == "offset" ? 0.0 : template_scales[i])) <= scale.uncertainty
                    ? 0.05
                    : 0.0;
            offsets_held += std::abs(offset.value - offset_m) <= offset.uncertainty ? 0.05 : 0.0;
        }
    }
    CAPTURE(model);
    CHECK(scales_held == Approx(95.0).margin(3.0));
    CHECK(offsets_held == Approx(95.0).margin(3.0));
}

TEST_CASE("placements: slips are named in simulated sessions, live and in the report, and not invented") {
    constexpr int sessions = 200;
    Random random(2);
    int wrong = 0;
    int wrong_live = 0;
    int swapped = 0;
    int swapped_live = 0;
    int invented = 0;
    for (std::uint64_t seed = 1; seed <= sessions; ++seed) {
        const std::size_t step = random.index(5);
        const std::size_t really = (step + 1 + random.index(4)) % 5;
        const Outcome misplaced(
            simulate(five_point({fmt::format("simulation.misplaced.P{}=P{}", step + 1, really + 1)}), seed));
        const std::string slip = fmt::format("At P{} the ranges put the tag on P{},", step + 1, really + 1);
        wrong += said(misplaced.report.warnings, "wrong-point").starts_with(slip) &&
                         said(misplaced.report.warnings, "swapped-anchors").empty()
                     ? 1
                     : 0;
        wrong_live += said(live_at(misplaced.recording, step), "wrong-point").starts_with(slip) ? 1 : 0;

        const std::size_t one = random.index(4);
        const std::size_t other = (one + 1 + random.index(3)) % 4;
        const Outcome exchanged(simulate(
            five_point({fmt::format("simulation.swapped=[node{}, node{}]", one + 1, other + 1)}), seed));
        const std::string pair =
            fmt::format("node{} and node{} ", std::min(one, other) + 1, std::max(one, other) + 1);
        swapped += said(exchanged.report.warnings, "swapped-anchors").starts_with(pair) &&
                           said(exchanged.report.warnings, "wrong-point").empty()
                       ? 1
                       : 0;
        // The centre cannot show a swap, nor can a point on the line between the other two anchors.
        swapped_live += (said(live_at(exchanged.recording, 1), "swapped-anchors") +
                         said(live_at(exchanged.recording, 2), "swapped-anchors"))
                                .starts_with(pair)
                            ? 1
                            : 0;

        const Outcome sound(simulate(five_point({"steps.2.obstacles=[screen]"}), seed));
        invented += said(sound.report.warnings).empty() && live_at(sound.recording, step).empty() ? 0 : 1;
    }
    CHECK(wrong >= 0.95 * sessions);
    CHECK(wrong_live >= 0.95 * sessions);
    CHECK(swapped >= 0.95 * sessions);
    CHECK(swapped_live >= 0.95 * sessions);
    CHECK(invented <= 0.01 * sessions);
}

TEST_CASE("placements: a moved, a frozen and a silent anchor are named") {
    const Outcome moved(simulate(five_point({"simulation.anchors.node2.at=[-4, 6, 0]"}), 1));
    CHECK_THAT(said(moved.report.warnings, "moved-anchor"), Catch::StartsWith("node2 is not where"));

    const Outcome frozen(simulate(five_point({"simulation.anchors.node3.frozen=true"}), 1));
    CHECK_THAT(said(frozen.report.warnings, "frozen-range"), Contains("node3"));
    CHECK_THAT(said(live_at(frozen.recording, 0), "frozen-range"), Contains("node3"));
    CHECK_FALSE(frozen.figure("node3", "noise").doubt.empty());

    Recording recording = simulate(five_point(), 1);
    for (Segment& segment : recording.segments) {
        for (Sample& sample : segment.samples) {
            auto& range = std::get<Range>(sample.value);
            range.range_m = range.anchor == 3 ? no_value : range.range_m;
        }
    }
    const Outcome silent(recording);
    CHECK_THAT(said(silent.report.warnings, "silent-anchor"), Contains("node4"));
    CHECK(silent.figure("node4", "success_rate").value == 0.0);
    CHECK(std::isnan(silent.figure("node4", "frequency_offset").value));
    CHECK_THAT(silent.report.calibration_yaml, !Contains("node4"));
}

TEST_CASE("placements: wild ranges and a declared obstacle move no offset") {
    const Outcome clean(
        simulate(five_point({GENERATE("calibration.model=ratio", "calibration.model=auto")}), 1));
    Recording recording = clean.recording;
    auto& samples = recording.segments[1].samples;
    samples.insert(samples.begin(),
                   {{samples[0].time_s, Range{0, 0, -4500.0}}, {samples[0].time_s, Range{0, 0, 34.0}}});
    Segment& screened =
        recording.segments.emplace_back(simulate(five_point({"steps.2.obstacles=[screen]"}), 2).segments[1]);
    REQUIRE(screened.step.setup == "screen");
    const Outcome spoilt(recording);
    CHECK(spoilt.figure("node1", "frequency_offset").value ==
          Approx(clean.figure("node1", "frequency_offset").value).margin(1e-4));
    CHECK(spoilt.figure("node1", "frequency_offset", "screen").value > 0.2);
    CHECK_THAT(said(spoilt.report.warnings, "wild-ranges"), Contains(": 2 of "));
}

TEST_CASE("placements: a calibration file gives back what was fitted, and knows its own data") {
    Plan plan = five_point({"calibration.model=affine", "estimators=[robust]"});
    const auto oddly_named = [&](std::uint64_t seed) {
        Recording recording = simulate(plan, seed);
        recording.plan.site.anchors[0].name = "no: \"1\" */ ?\?/";
        return recording;
    };
    const Outcome fitted(oddly_named(1));
    const std::string text = "format: 1\n" + fitted.report.calibration_yaml;
    const Outcome again(with_calibration(fitted.recording, text));
    CHECK_FALSE(said(again.report.warnings, "in-sample").empty());
    CHECK(again.report.calibration_yaml.empty());
    for (std::size_t i = 0; i < 4; ++i) {
        CHECK(again.analysis.calibration.of(i).frequency_offset ==
              Approx(fitted.analysis.calibration.of(i).frequency_offset).margin(1e-9));
        CHECK(again.analysis.calibration.of(i).range_offset_m ==
              Approx(fitted.analysis.calibration.of(i).range_offset_m).margin(1e-9));
        CHECK(again.analysis.calibration.robust.value().deviations_m[i] ==
              Approx(fitted.analysis.calibration.robust.value().deviations_m[i]));
    }
    const Outcome fresh(with_calibration(oddly_named(2), text));
    CHECK(said(fresh.report.warnings).empty());
    CHECK(horizontal_length(fresh.tracks[1].estimates.back().error_m) < 0.2);
}

TEST_CASE("placements: a bad calibration file is refused at its line") {
    const Recording recording = simulate(five_point(), 1);
    const auto read = [&](const std::string& text) {
        return Outcome(with_calibration(recording, text)).report.warnings;
    };
    CHECK_THROWS_WITH(read("format: 2\nanchors: {}"), Contains("lab.yaml:1:") && Contains("format 1"));
    CHECK_THROWS_WITH(read("anchors:\n  node1: {frequency_ofset: 0.1}"),
                      Contains("lab.yaml:2:") && Contains("frequency_offset"));
    CHECK_THROWS_WITH(read("anchors:\n  node1: {frequency_offset: -1}"), Contains("lab.yaml:2:"));
    CHECK_THROWS_WITH(read("anchors:\n  nod1: {frequency_offset: 0.1}"),
                      Contains("lab.yaml:2:") && Contains("node1"));
    CHECK_THROWS_WITH(read("format: 1"), Contains("no calibration"));
    CHECK_THAT(said(read("anchors:\n  node1: {frequency_offset: 0.1}"), "uncalibrated-anchor"),
               Contains("node2, node3"));
}

TEST_CASE("placements: limits see the measured offsets, whatever is applied") {
    const Recording bad =
        simulate(five_point({"calibration.model=none", "simulation.anchors.node2.scale=0.3"}), 1);
    CHECK(Outcome(bad).figure("node2", "frequency_offset").value == Approx(0.3).margin(0.01));
    const Outcome given(with_calibration(bad, "anchors: {node2: {frequency_offset: 0.01}}"));
    CHECK(given.figure("node2", "frequency_offset").value == Approx(0.3).margin(0.01));
    CHECK(given.figure("node2", "noise").value == Approx(0.12).margin(0.025));
    const Outcome late(simulate(five_point({"simulation.anchors.node2.offset=1"}), 1));
    CHECK(late.figure("node2", "range_offset").value == Approx(1.0).margin(0.2));
}

TEST_CASE("placements: one point is in-sample, and live calibration leaves the current point out") {
    Recording recording = simulate(five_point(), 1);
    const Step first = recording.segments[0].step;
    const Step second = recording.segments[1].step;
    recording.segments.resize(1);
    const Outcome single(recording);
    CHECK_FALSE(said(single.report.warnings, "in-sample").empty());
    CHECK(live_calibration(single.analysis, first).anchors.empty());
    CHECK(live_calibration(single.analysis, second).of(0).frequency_offset == Approx(0.085).margin(0.03));
}

TEST_CASE("placements: anchor pairs calibrate without a tag") {
    const std::string text = R"(
site: {anchors: {A: [0, 0, 2], B: [8, 0, 2], C: [8, 6, 2], D: [0, 6, 2]}, points: {P: [2, 2, 1]}}
devices: {radio: {driver: swarm-bee, port: none}}
steps: [{pairs: all}, {place: P}]
estimators: [robust]
simulation: {anchors: {A: {offset: 0.5}, B: {offset: -0.2}, C: {offset: 0.9}}}
)";
    const Outcome outcome(simulate(parse_plan({.name = "plan.yaml", .text = text}), 1));
    CHECK(outcome.analysis.calibration.of(0).range_offset_m == Approx(0.5).margin(0.02));
    CHECK(outcome.analysis.calibration.of(1).range_offset_m == Approx(-0.2).margin(0.02));
    CHECK(horizontal_length(outcome.tracks.at(0).estimates.back().error_m) < 0.03);
    CHECK(said(outcome.report.warnings).empty());

    Recording ring = outcome.recording;
    ring.segments.resize(1);
    std::erase_if(ring.segments[0].samples, [](const Sample& sample) {
        return (sample.as<PairRange>()->from + sample.as<PairRange>()->to) % 2 == 0;
    });
    CHECK_THAT(said(Outcome(ring).report.warnings, "unsolvable-pairs"), Contains("Also range A to C."));
}

TEST_CASE("placements: a solved height is never told the surveyed one") {
    Plan plan = five_point({"site.anchors.node1.at=[5, 5, 4]", "site.anchors.node2.at=[-5, 5, 4]",
                            "site.anchors.node3.at=[-5, -5, 4]", "site.anchors.node4.at=[5, -5, 4]",
                            "site.points.P2=[2.5, 2.5, 1]", "estimators=[robust]"});
    plan.height.solve = true;
    CHECK_THAT(said(judge_geometry(plan), "poor-geometry"), Contains("plane"));
    CHECK(Outcome(simulate(plan, 1)).tracks[1].estimates.back().estimate.ambiguous);
    plan.height.side = HeightRule::Side::below;
    CHECK(judge_geometry(plan).empty());
    Recording recording = simulate(plan, 1);
    const Estimate found = Outcome(recording).tracks[1].estimates.back().estimate;
    CHECK(found.position_m.z == Approx(1.0).margin(0.25));
    recording.segments[1].step.position_m.z = 2.0;
    CHECK(Outcome(recording).tracks[1].estimates.back().estimate.position_m == found.position_m);
}

TEST_CASE("placements: the layout is judged before anything is measured") {
    CHECK(judge_geometry(five_point()).empty());
    CHECK_THAT(said(judge_geometry(five_point({"site.points.P5=[90, 0, 0]"})), "poor-geometry"),
               Contains("At P5 the layout magnifies"));
    Plan plan = five_point({"site.anchors.node1.at=[2, 5, 0]", "site.anchors.node3.at=[-2, 5, 0]",
                            "site.anchors.node4.at=[5, 5, 0]"});
    CHECK_THAT(said(judge_geometry(plan), "poor-geometry"), Contains("mirror"));
    plan.side_m = Vec3{};
    CHECK(judge_geometry(plan).empty());
}

}  // namespace
}  // namespace rangerig
