#include "reports/methods/methods.h"

#include <algorithm>

#include <catch2/catch.hpp>

#include "fixtures/bench/simulate.h"
#include "fixtures/plan/load.h"
#include "reports/analyze.h"
#include "reports/methods/radio_map_file.h"

using namespace rangerig;
using Catch::Contains;

namespace {

Segment scans_at(StepKind kind, const std::string& name, Vec3 at_m, const std::vector<Scan>& scans) {
    Segment segment{
        .step = {.kind = kind, .name = name, .target = name, .position_m = at_m, .setup = "clear"}};
    for (const Scan& scan : scans) {
        segment.samples.push_back({static_cast<double>(segment.samples.size()), scan});
    }
    return segment;
}

Scan level(double rssi_dbm) {
    return {{{"ap", rssi_dbm}}};
}

/// Fingerprints at x = 0, 10 and 20, and K = 1.
Recording corridor() {
    Recording recording{.segments = {scans_at(StepKind::survey, "A", {0, 0}, {level(-40)}),
                                     scans_at(StepKind::survey, "B", {10, 0}, {level(-48)}),
                                     scans_at(StepKind::survey, "C", {20, 0}, {level(-60)}),
                                     scans_at(StepKind::survey, "B", {10, 0}, {level(-52)})}};
    recording.plan.parameters.set("knn.k", "1");
    return recording;
}

bool warns(const Report& report, const std::string& code) {
    return std::any_of(report.warnings.begin(), report.warnings.end(),
                       [&](const Warning& warning) { return warning.code == code; });
}

double figure(const Report& report, const std::string& metric, const std::string& placement = {}) {
    for (const Figure& f : report.figures) {
        if (f.name == "knn" && f.metric == metric && f.placement == placement && f.setup.empty()) {
            return f.value;
        }
    }
    return no_value;
}

}  // namespace

TEST_CASE("methods: steps that survey one point make one fingerprint, and test scans none") {
    Recording recording = corridor();
    recording.segments.push_back(scans_at(StepKind::place, "T", {4, 0}, {level(-44)}));
    const auto map = radio_map_of(recording);
    REQUIRE(map->fingerprints().size() == 3);
    CHECK(map->fingerprints()[1].scans == 2);
    CHECK(map->fingerprints()[1].signals.at("ap").mean_dbm == -50.0);
    CHECK_FALSE(radio_map_of({}));
}

TEST_CASE("methods: a radio map comes back from its file, whatever the names") {
    std::vector<Fingerprint> prints{{"복도: \"1\" #a", {500'000.123, 5'400'000.456, 1.2}}, {"silent"}};
    prints[0].add({{{"aa:bb:cc:dd:ee:ff", -61.25}, {"no", -70}, {"[x], y\\", -80}}});
    prints[0].add({});
    prints[1].add({});
    const std::string text = radio_map_text(prints, "here\nformat: 2");
    const auto read = parse_radio_map(text, "map.yaml");
    REQUIRE(read.size() == 2);
    CHECK(read[0].name == prints[0].name);
    CHECK(read[0].position_m == prints[0].position_m);
    CHECK(read[0].scans == 2);
    CHECK(read[0].signals.at("[x], y\\").heard == 1);
    CHECK(read[0].signals.at("aa:bb:cc:dd:ee:ff").mean_dbm == -61.25);
    CHECK(read[1].signals.empty());
}

TEST_CASE("methods: a faulty radio map is refused with its place") {
    const auto parse = [](const std::string& format, const std::string& signal) {
        return parse_radio_map(
            "format: " + format +
                "\nfingerprints:\n  - point: A\n    at: [0, 0]\n    scans: 5\n    signals:\n      ap: " +
                signal + "\n",
            "map.yaml");
    };
    CHECK(parse("1", "[-50, 5]").size() == 1);
    CHECK_THROWS_WITH(parse("2", "[-50, 5]"), Contains("map.yaml:1:") && Contains("format 1"));
    CHECK_THROWS_WITH(parse("1", "[-50, 6]"), Contains("map.yaml:7:"));
    CHECK_THROWS_WITH(parse("1", "-50"), Contains("map.yaml:7:") && Contains("mean dBm"));
    CHECK_THROWS_WITH(parse_radio_map("point,x,y\nA,0,0\n", "map.csv"), Contains("not a radio map"));
}

TEST_CASE("methods: coverage counts test points, and one without a fix is not covered") {
    Recording recording = corridor();
    recording.plan.parameters.set("coverage.within", "3");
    recording.segments.push_back(
        scans_at(StepKind::place, "near", {2, 0}, {level(-41), level(-42), level(-41)}));
    recording.segments.push_back(scans_at(StepKind::place, "far", {14, 0}, {level(-51)}));
    recording.segments.push_back(scans_at(StepKind::place, "deaf", {20, 0}, {Scan{{{"other", -50}}}}));
    const Report report = analyze(recording);
    CHECK(figure(report, "mean") == Approx((3 * 2.0 + 4.0) / 4));
    CHECK(figure(report, "coverage") == Approx(1.0 / 3));
    CHECK(figure(report, "coverage", "near") == 1.0);
    CHECK(figure(report, "coverage", "deaf") == 0.0);
    CHECK(warns(report, "unmatched-scans"));
}

TEST_CASE("methods: scans without a radio map, and a K as large as the map, are pointed out") {
    const Segment test = scans_at(StepKind::place, "T", {2, 0}, {level(-41)});
    CHECK(warns(analyze({.segments = {test}}), "no-radio-map"));
    Recording recording = corridor();
    recording.segments.push_back(test);
    CHECK_FALSE(warns(analyze(recording), "small-radio-map"));
    recording.plan.parameters.set("knn.k", "20");
    CHECK(warns(analyze(recording), "small-radio-map"));
}

TEST_CASE("methods: a tag on the route that never answers is named") {
    Recording recording = simulate(parse_plan({.name = "rfid", .text = template_text("rfid")}), 1);
    CHECK_FALSE(warns(analyze(recording), "silent-tag"));
    constexpr std::uint32_t dead = 2 * 13 + 9;  // at (4.5, 1), under the first leg
    for (Segment& segment : recording.segments) {
        std::erase_if(segment.samples, [&](const Sample& sample) {
            return sample.as<TagSighting>() != nullptr && sample.as<TagSighting>()->tag == dead;
        });
    }
    const Report report = analyze(recording);
    REQUIRE(report.warnings.size() == 1);
    CHECK(report.warnings[0].code == "silent-tag");
    CHECK_THAT(report.warnings[0].message, Contains(recording.plan.site.tags[dead].name + ","));
}
