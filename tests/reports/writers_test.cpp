#include "reports/writers/writers.h"

#include <algorithm>
#include <functional>

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/random.h"
#include "reports/verdict/verdict.h"
#include "reports/writers/digest.h"
#include "reports/writers/page.h"
#include "reports/writers/svg/labels.h"
#include "reports/writers/svg/scale.h"
#include "reports/writers/svg/thinning.h"
#include "tests/support/files.h"

using namespace rangerig;
using Catch::Contains;

namespace {

struct Output {
    Recording recording;
    Report report;
    testing::ScratchFolder folder;

    void write() {
        judge(recording, report);
        write_report(recording, report, folder.path());
    }
    [[nodiscard]] std::string file(const std::string& name) const {
        return read_file(folder.path() / name, 50'000'000);
    }
};

/// The page is written to be well-formed XML too, which lets a strict parser check it.
pugi::xml_document parsed(const std::string& text) {
    pugi::xml_document document;
    REQUIRE(document.load_string(text.c_str()));
    return document;
}

std::size_t occurrences(const std::string& text, const std::string& part) {
    std::size_t count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) {
        ++count;
    }
    return count;
}

std::vector<std::string> labels_of(const svg::Scale& scale) {
    std::vector<std::string> labels;
    for (const svg::Tick& tick : scale.ticks) {
        if (!tick.label.empty()) {
            labels.push_back(tick.label);
        }
    }
    return labels;
}

}  // namespace

TEST_CASE("writers: an empty report still has the contract's keys and a test case") {
    Output output;
    output.write();
    const Json json = Json::parse(output.file("report.json"));
    CHECK(json["format"] == 1);
    CHECK(json["source"] == "imported");
    CHECK(json["verdict"] == "none");
    for (const char* list : {"links", "checks", "warnings", "incidents"}) {
        CHECK(json.at(list) == Json::array());
    }
    CHECK(json["calibration"]["anchors"] == Json::object());
    CHECK(json["estimators"] == Json::object());
    CHECK(parsed(output.file("junit.xml")).select_nodes("/testsuites/testsuite/testcase/skipped").size() ==
          1);
    CHECK_FALSE(std::filesystem::exists(output.folder.path() / "calibration.yaml"));
}

TEST_CASE("writers: JUnit has a failure for a fail and an error for the inconclusive") {
    Output output;
    for (const auto& [metric, value] : {std::pair{"mean", 0.1}, {"rms", 0.5}, {"max", no_value}}) {
        output.recording.plan.limits.push_back({.name = "ekf", .metric = metric, .max = 0.3});
        output.report.figures.push_back({.name = "ekf", .metric = metric, .value = value});
    }
    output.write();
    const pugi::xml_document junit = parsed(output.file("junit.xml"));
    CHECK(junit.select_nodes("//testcase").size() == 3);
    CHECK(junit.select_node("//testcase[@name='ekf mean'][not(failure|error|skipped)]"));
    CHECK(junit.select_node("//testcase[@name='ekf rms']/failure"));
    CHECK(junit.select_node("//testcase[@name='ekf max']/error"));
    CHECK(junit.select_node("//testsuite[@tests=3][@failures=1][@errors=1][@skipped=0]"));
    CHECK(Json::parse(output.file("report.json"))["checks"][2]["value"].is_null());
}

TEST_CASE("writers: every output says SIMULATED, and carries the incidents and particulars") {
    Output output;
    output.recording.source = Source::simulated;
    output.recording.incidents = {{12.5, "redo", "P2", "the tag fell over"}};
    output.recording.plan.particulars = {{"serial_number", "SN-0042"}, {"approver", "The approver"}};
    output.recording.plan.files.name = output.folder.path() / "lab.yaml";
    output.report.calibration_yaml = "model: ratio\n";
    output.write();
    for (const char* name : {"report.html", "junit.xml", "calibration.yaml"}) {
        CHECK_THAT(output.file(name), Contains("SIMULATED") && !Contains(output.folder.path().string()));
    }
    CHECK_THAT(terminal_summary(output.recording, output.report), Contains("SIMULATED"));
    CHECK_THAT(output.file("report.html"),
               Contains("the tag fell over") && Contains("SN-0042") && Contains("The approver") &&
                   Contains(recording_digest(output.recording)) && Contains("End of"));
    CHECK(Json::parse(output.file("report.json"))["incidents"][0]["step"] == "P2");
    CHECK(parse_yaml(output.file("calibration.yaml"), "").at("source").text() == "simulated");
}

TEST_CASE("writers: users' text stays text") {
    const std::string odd = "측정</style><b id='x'>&\"]]>\x1b[2J\xff\xef\xbf\xbf\nend";
    Output output;
    output.report.title = odd;
    output.recording.plan.particulars = {{"id", odd}, {"operator", odd}};
    output.recording.plan.site.anchors = {{.name = odd}};
    output.recording.plan.limits = {{.name = odd, .metric = odd, .max = 1}};
    output.recording.incidents = {{0, odd, odd, odd}};
    output.report.warnings = {{odd, odd}};
    output.report.calibration_yaml = "model: none\n";
    const Table table{odd, {odd}, {{odd}}, 1, odd};
    const Chart chart{odd,
                      {.label = odd, .categories = {odd}},
                      {.label = odd},
                      {{.label = odd, .points = {{0, 1}}}},
                      {{1, odd}},
                      {{0, 1, odd}}};
    const SiteMap map{.title = odd, .heat = HeatMap{odd, {0, 0}, {1, 1}, 1, {0.5}}};
    output.report.sections = {{Chapter::map, odd, {Paragraph{odd}, table, Plate{odd, {chart, map}}}}};
    output.report.summary = {table};
    output.write();
    for (const char* name : {"report.html", "junit.xml"}) {
        const std::string text = output.file(name);
        CHECK_FALSE(parsed(text).select_node("//b[@id]"));
        CHECK(text.find_first_of("\x1b\xff") == std::string::npos);
        CHECK(occurrences(text, "\xef\xbf\xbf") == 0);
        CHECK(occurrences(text, "측정") > 0);
    }
    CHECK(occurrences(output.file("report.html"), "</style>") == 1);
    CHECK(Json::accept(output.file("report.json")));
    CHECK(parse_yaml(output.file("calibration.yaml"), "").entries().size() == 3);
    CHECK(terminal_summary(output.recording, output.report).find('\x1b') == std::string::npos);
}

TEST_CASE("writers: a stale calibration goes, but never the one that was given") {
    Output output;
    output.report.calibration_yaml = "model: ratio\n";
    output.write();
    const std::string fitted = output.file("calibration.yaml");
    output.recording.calibration_name = "calibration.yaml";
    output.recording.calibration_text = fitted;
    output.report.calibration_yaml = "gyro: {null: 0.1}\n";
    output.write();
    CHECK_THAT(output.file("calibration-new.yaml"), Contains("gyro"));
    output.report.calibration_yaml.clear();
    output.write();
    CHECK(output.file("calibration.yaml") == fitted);

    output.recording.calibration_text = "model: none\n";
    output.write();
    CHECK_FALSE(std::filesystem::exists(output.folder.path() / "calibration.yaml"));
    output.folder.write("calibration.yaml", "# the user's own\n");
    output.write();
    CHECK(output.file("calibration.yaml") == "# the user's own\n");
}

TEST_CASE("writers: the digest changes with any part of the recording") {
    Recording recording;
    recording.segments.push_back(
        {.samples = std::vector<Sample>(1000, {1.0, Range{0, 0, no_value}}), .truth = {{}}});
    const std::string digest = recording_digest(recording);
    CHECK(digest.size() == 64);
    recording.segments[0].samples[5].value = Range{0, 0, -no_value};
    CHECK(recording_digest(recording) == digest);
    for (const auto& change : std::vector<std::function<void(Recording&)>>{
             [](Recording& r) { r.plan.files.text = "x"; },
             [](Recording& r) { r.plan.site.anchors.emplace_back(); },
             [](Recording& r) { r.segments[0].samples[0].time_s = 1.0 + 1e-12; },
             [](Recording& r) {
                 r.segments[0].samples[999].value = Range{1, 0, no_value};
             },
             [](Recording& r) { r.segments[0].truth[0].pose.position_m.y = 0.001; },
             [](Recording& r) { r.segments[0].step.position_m.x = 0.001; },
             [](Recording& r) { r.incidents.emplace_back(); },
             [](Recording& r) { r.source = Source::hardware; }}) {
        Recording changed = recording;
        change(changed);
        CHECK(recording_digest(changed) != digest);
    }
}

TEST_CASE("writers: ticks are round and distinct for any data") {
    using svg::Direction;
    using Labels = std::vector<std::string>;
    CHECK(labels_of(svg::linear_scale(-0.25, 0.25, 200, Direction::up)) ==
          Labels{"−0.2", "−0.1", "0.0", "0.1", "0.2"});
    CHECK(labels_of(svg::linear_scale(4'100'000.1, 4'100'001.4, 300, Direction::across)) ==
          Labels{"4100000.5", "4100001.0"});
    CHECK(labels_of(svg::scale_for({.logarithmic = true}, {0.01, 100}, 250, Direction::up)) ==
          Labels{"0.01", "0.1", "1", "10", "100"});
    const svg::Extent data =
        GENERATE(svg::Extent{}, svg::Extent{0, 0}, svg::Extent{7.5, 7.5}, svg::Extent{5e6, 5e6},
                 svg::Extent{1e-9, 3e-9}, svg::Extent{-1e30, 1e30});
    const svg::Scale scale = svg::scale_for({.logarithmic = GENERATE(false, true)}, data, 400, Direction::up);
    Labels labels = labels_of(scale);
    CAPTURE(data.low, labels);
    CHECK(scale.low < scale.high);
    CHECK(labels.size() >= 2);
    CHECK(std::adjacent_find(labels.begin(), labels.end()) == labels.end());
}

TEST_CASE("writers: thinning keeps spikes, breaks and outliers") {
    std::vector<Xy> line;
    line.reserve(100'000);
    for (int i = 0; i < 100'000; ++i) {
        line.push_back({i / 1000.0, i == 31'337 ? 99.0 : i == 31'338 ? -99.0 : i == 70'001 ? no_value : 0.0});
    }
    for (const auto& kept : {svg::thin_line(line, 100), svg::thin_cloud(line, 1.0)}) {
        CHECK(kept.size() <= 502);
        CHECK(std::count_if(kept.begin(), kept.end(), [](Xy p) { return std::abs(p.y) == 99.0; }) == 2);
    }
    const auto kept = svg::thin_line(line, 100);
    CHECK(std::count_if(kept.begin(), kept.end(), [](Xy p) { return std::isnan(p.y); }) == 1);
}

TEST_CASE("writers: a label that has no room is left out") {
    svg::LabelLayout layout(200, 200);
    int placed = 0;
    for (int i = 0; i < 20; ++i) {
        placed += layout.place({100, 100}, "node1", 6, "").empty() ? 0 : 1;
    }
    CHECK(placed >= 2);
    CHECK(placed <= 8);
    CHECK(svg::LabelLayout(20, 20).place({10, 10}, "a long name", 6, "").empty());
}

TEST_CASE("writers: degenerate plots give finite, well-formed SVG") {
    const double infinity = std::numeric_limits<double>::infinity();
    Plate plate{.across = 3};
    for (const auto& points : std::vector<std::vector<Xy>>{
             {}, {{1, 1}}, {{0, no_value}, {infinity, 2}}, {{-1e300, 0}, {1e300, 1e-300}}}) {
        for (int style = 0; style < 7; ++style) {
            const Series series{"", static_cast<Series::Style>(style), 18, points, {1.0, no_value}};
            plate.panels.emplace_back(Chart{.series = {series}, .levels = {{no_value}}});
            plate.panels.emplace_back(
                Chart{.x = {.logarithmic = true}, .y = {.logarithmic = true}, .series = {series}});
            plate.panels.emplace_back(
                SiteMap{.series = {series}, .close_up = style % 2 == 0, .heat = HeatMap{}});
        }
    }
    const pugi::xml_document page = parsed(html_page({.sections = {{.blocks = {plate, Plate{}, Table{}}}}}));
    CHECK(page.select_nodes("//svg[@role]").size() == plate.panels.size());
    CHECK(page.select_nodes("//svg//@*[contains(., 'nan') or contains(., 'inf')]").empty());
}

TEST_CASE("writers: a page stays under 5 MB, with the largest floor plan in it once") {
    Site site;
    site.floor_plan = FloorPlan{"image/png", std::string(input_limits::image_bytes, 'x'), 100, 100, 0.1};
    Random random(1);
    Series cloud{.style = Series::Style::dots};
    for (int i = 0; i < 20'000; ++i) {
        cloud.points.push_back({random.uniform(0, 10), random.uniform(0, 10)});
    }
    Table table{.columns = {"Row"}, .rows = std::vector<std::vector<Cell>>(5000, {std::string(300, 'x')})};
    const std::string page =
        html_page({.site = &site,
                   .sections = {{.blocks = {Plate{.panels = {12, SiteMap{.series = {cloud}}}}, table}}}});
    CHECK(page.size() < 5'000'000);
    CHECK(occurrences(page, "base64,eHh4") == 1);
    CHECK(occurrences(page, "<use ") > 1);
    CHECK(occurrences(page, "rows are left out") == 1);
}
