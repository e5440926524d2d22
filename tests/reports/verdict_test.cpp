#include "reports/verdict/verdict.h"

#include <catch2/catch.hpp>

#include "fixtures/base/files.h"
#include "reports/verdict/metrics.h"
#include "reports/verdict/wording.h"
#include "tests/support/files.h"

using namespace rangerig;
using Catch::Contains;

namespace {

struct Case {
    Recording recording;
    Report report;

    Case(double value, double uncertainty, DecisionRule rule = DecisionRule::simple) {
        recording.plan.decision_rule = rule;
        recording.plan.limits = {{.name = "ekf", .metric = "rms", .max = 0.30}};
        report.figures = {{.name = "ekf", .metric = "rms", .value = value, .uncertainty = uncertainty}};
    }

    Limit& limit() { return recording.plan.limits.front(); }
    Verdict verdict() {
        judge(recording, report);
        return report.verdict;
    }
    std::vector<std::string> names() {
        verdict();
        return names_of(report.checks);
    }
};

}  // namespace

TEST_CASE("verdict: the guard band has four zones, and limits are inclusive") {
    const auto [value, simple, guarded, reason] = GENERATE(table<double, Verdict, Verdict, const char*>({
        {0.27, Verdict::pass, Verdict::pass, ""},
        {0.28, Verdict::pass, Verdict::pass, ""},
        {0.29, Verdict::pass, Verdict::inconclusive, "conditional pass"},
        {0.30, Verdict::pass, Verdict::inconclusive, "conditional pass"},
        {0.31, Verdict::fail, Verdict::inconclusive, "conditional fail"},
        {0.32, Verdict::fail, Verdict::inconclusive, "conditional fail"},
        {0.33, Verdict::fail, Verdict::fail, "the limit"},
    }));
    CAPTURE(value);
    CHECK(Case(value, 0.02).verdict() == simple);
    Case upper(value, 0.02, DecisionRule::guard_band);
    CHECK(upper.verdict() == guarded);
    CHECK_THAT(upper.report.checks[0].reason, Contains(reason));
    Case lower(-value, 0.02, DecisionRule::guard_band);
    lower.limit().min = -0.30;
    CHECK(lower.verdict() == guarded);
}

TEST_CASE("verdict: what is missing or in doubt never passes") {
    CHECK(Case(no_value, 0.0).verdict() == Verdict::inconclusive);
    CHECK(Case(-std::numeric_limits<double>::infinity(), 0.0).verdict() == Verdict::inconclusive);
    CHECK(Case(0.1, no_value).verdict() == Verdict::pass);
    CHECK(Case(0.1, no_value, DecisionRule::guard_band).verdict() == Verdict::inconclusive);
    Case sound(0.1, 0.01);
    SECTION("no figure") {
        sound.report.figures.clear();
    }
    SECTION("no such placement") {
        sound.limit().placement = "P9";
    }
    SECTION("no setups") {
        sound.limit().setup = "all";
    }
    SECTION("no anchors") {
        sound.limit() = {.subject = Limit::Subject::anchor, .name = "all", .metric = "noise", .max = 1};
    }
    SECTION("a doubted figure") {
        sound.report.figures[0].doubt = "too little data";
    }
    SECTION("a doubted report") {
        sound.report.doubts = {"A reason."};
    }
    SECTION("a wrong point") {
        sound.report.warnings = {{"wrong-point", ""}};
    }
    SECTION("swapped anchors") {
        sound.report.warnings = {{"swapped-anchors", ""}};
    }
    CHECK(sound.verdict() == Verdict::inconclusive);
    CHECK_FALSE(sound.report.checks.at(0).reason.empty());
}

TEST_CASE("verdict: an unfinished session is inconclusive, whatever its limits") {
    Case session(GENERATE(0.1, 0.9), 0.01);
    if (GENERATE(false, true)) {
        session.recording.plan.limits.clear();
        CHECK(session.verdict() == Verdict::none);
    }
    SECTION("stopped") {
        session.recording.finished = false;
    }
    SECTION("a short step") {
        session.recording.segments.push_back({.complete = false});
    }
    SECTION("a skipped step") {
        session.recording.incidents = {{.kind = "skip", .step = "P3"}};
    }
    CHECK(session.verdict() == Verdict::inconclusive);
}

TEST_CASE("verdict: a redo, or a skip that was made up later, leaves the session finished") {
    Case session(0.1, 0.01);
    session.recording.segments.push_back({.step = {.name = "P3"}});
    session.recording.incidents = {{.kind = "redo", .step = "P3"}, {.kind = "skip", .step = "P3"}};
    CHECK(session.verdict() == Verdict::pass);
}

TEST_CASE("verdict: selectors choose placements, setups and all of a kind") {
    using Names = std::vector<std::string>;
    Case chosen(0.1, 0.01);
    for (const char* placement : {"P1", "P1+screen"}) {
        chosen.report.figures.push_back(
            {.name = "ekf", .metric = "rms", .placement = placement, .value = 0.2});
    }
    chosen.report.figures.push_back({.name = "ekf", .metric = "rms", .setup = "screen", .value = 0.4});
    chosen.report.figures.push_back({.name = "robust", .metric = "rms", .value = 0.1});
    CHECK(chosen.names() == Names{"ekf rms"});
    chosen.limit().placement = "P1";
    CHECK(chosen.names() == Names{"ekf rms at P1"});
    chosen.limit().placement = "all";
    CHECK(chosen.names() == Names{"ekf rms at P1", "ekf rms at P1+screen"});
    chosen.limit() = {.name = "ekf", .metric = "rms", .setup = "screen", .max = 0.3};
    CHECK(chosen.verdict() == Verdict::fail);
    chosen.recording.plan.limits.assign(2, {.name = "all", .metric = "rms", .max = 0.3});
    CHECK(chosen.names() == Names{"ekf rms", "robust rms", "ekf rms (2)", "robust rms (2)"});
}

TEST_CASE("verdict: an anchor without a figure does not drop out of all") {
    Case anchors(0.1, 0.01);
    anchors.recording.plan.site.anchors = {{.name = "A"}, {.name = "B"}};
    anchors.limit() = {
        .subject = Limit::Subject::anchor, .name = "all", .metric = "success_rate", .min = 0.9};
    anchors.report.figures = {
        {.subject = Limit::Subject::anchor, .name = "A", .metric = "success_rate", .value = 1}};
    CHECK(anchors.verdict() == Verdict::inconclusive);
    anchors.report.figures[0].value = 0.5;
    CHECK(anchors.verdict() == Verdict::fail);
}

TEST_CASE("verdict: a failing result is never printed as its limit") {
    Case near(0.300004, 0.02);
    near.verdict();
    CHECK(result_text(near.report.checks[0]) == "0.300004 ± 0.020000 m");
    Case plain(0.08123, 0.0314);
    plain.verdict();
    CHECK(result_text(plain.report.checks[0]) == "0.081 ± 0.031 m");
    CHECK(limit_text(plain.report.checks[0]) == "≤ 0.3 m");
}

TEST_CASE("verdict: an unknown metric is refused with the nearest") {
    Plan plan;
    plan.limits = {{.name = "ekf", .metric = "rmse", .where = {"lab.yaml", 7, 5}}};
    CHECK_THROWS_WITH(check_limit_metrics(plan),
                      Contains("lab.yaml:7:5") && Contains("Did you mean \"rms\""));
    plan.limits = {{.subject = Limit::Subject::sensor, .name = "compass", .metric = "null"}};
    CHECK_THROWS_WITH(check_limit_metrics(plan), Contains("sensor: gyro"));
}

TEST_CASE("verdict: the manual defines every metric") {
    const std::string manual = read_file(testing::source_folder() / "docs/metrics.md", 1'000'000);
    for (const Metric& metric : metric_catalogue()) {
        INFO(metric.name);
        CHECK(manual.find("`" + std::string(metric.name) + "`") != std::string::npos);
    }
}
