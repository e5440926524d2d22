#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "drivers/replay/replay_case.h"
#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "fixtures/bench/bench_settings.h"
#include "fixtures/plan/image_size.h"
#include "fixtures/plan/load.h"
#include "fixtures/tables/encoding.h"
#include "fixtures/tables/folders.h"
#include "fixtures/tables/track.h"
#include "reports/inertial/findings.h"
#include "reports/methods/radio_map_file.h"
#include "reports/placements/calibration_file.h"
#include "tests/fuzz/targets.h"
#include "tests/support/files.h"

namespace rangerig::fuzzing {
namespace {

using namespace std::string_literals;
using Seeds = std::vector<std::string>;

/// Parts an input that holds several files, or a plan and its overrides.
constexpr char next_part = '\f';

/// Each part is a file's name on a line, and then its bytes. Names cannot leave the scratch folder.
Recording import_parts(std::string_view input) {
    const testing::ScratchFolder folder;
    for (const std::string_view part : split(input, next_part)) {
        const std::string name(part.substr(0, part.find('\n')));
        const bool plain =
            to_lower(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-./") == std::string::npos;
        if (plain && name.size() < std::min<std::size_t>(part.size(), 60) &&
            name.find('.') == name.size() - 4 && name.size() > 4 && name.rfind('/') + 1 < name.size() - 4 &&
            !name.starts_with('/')) {
            folder.write(name, part.substr(name.size() + 1));
        }
    }
    return import_tables(folder.path(), {});
}

void fuzz_tables(std::string_view input) {
    const Recording recording = import_parts(input);
    const Site& site = recording.plan.site;
    for (const Segment& segment : recording.segments) {
        require(std::ranges::is_sorted(segment.samples, {}, &Sample::time_s), "samples are in time order");
        for (const Sample& sample : segment.samples) {
            require(std::isfinite(sample.time_s), "times are finite");
            if (const Range* range = sample.as<Range>()) {
                require(range->anchor < site.anchors.size() && !std::isinf(range->range_m),
                        "ranges are finite and to known anchors");
            }
        }
    }
}

Seeds table_seeds() {
    const std::string anchors = "anchors.csv\nanchor,x,y,z\nA,3,4,0\nB,-6,8,0\n노드,0,-7,0\n\f";
    const std::string site =
        anchors + "points.csv\nplacement;x (mm);y (mm);condition\nP1;0;0;clear\nP2;3000,5;0;\"a;b\"\n\f";
    Seeds seeds{site +
                    "ranges.csv\nTitle\n\nplacement,time,anchor,range\n,s,,m\nP1,2024-01-31T10:00:00.5+09:00,"
                    "A,5.1\n# remark\n"
                    "P2,31/01/2024 1:00:01 PM,B,-1\n\fpairs.csv\nfrom to range\nA B 9.8\n",
                site +
                    "ranges.txt\nplacement\tA\tB [cm]\nP1\t5,1\t1 "
                    "000,5\nP1\tnan\t\n\fpositions.csv\nplacement,x,y\nP1,0.1,0\n",
                site + "P1/A.txt\n5.1\n-1\n\fP2_B.txt\nrange (mm)\n12000\n",
                anchors +
                    "ranges.csv\ntime,anchor,range\n1,A,5\n2,B,9\n\fodometry.csv\ntime,distance,turn\n1,0.1,"
                    "0\n2,0.1,0.1\n"
                    "\ftruth.csv\ntime,x,y,heading\n0,0,0,0\n3,1,0,0\n\ftags.csv\ntag,x,y\nT,0,"
                    "0\n\fsightings.csv\ntime,tag\n1,T\n",
                "survey.csv\npoint,time,x,y,z,AP1,AP2\nS1,,0,0,0,-50,\n\f"s +
                    "test.csv\ntrack,time,x,y,AP1 (dBm)\nw,0,1,1,-60\n",
                "gyro.csv\ntime,wz\n23:59:59,0.1\n00:00:01,0.2\n\f"s +
                    "headings.csv\ntime,heading (deg)\n1,90\n\fmarks.csv\ntime,heading\n1,0\n"};
    for (const std::string& seed : Seeds(seeds)) {
        const testing::ScratchFolder folder;
        std::string parts;
        for (const auto& file : export_tables(import_parts(seed), folder.path())) {
            parts += fmt::format("{}\n{}{}", file.lexically_relative(folder.path()).string(),
                                 read_file(file, 100'000), next_part);
        }
        seeds.push_back(parts);
    }
    return seeds;
}

void fuzz_encodings(std::string_view input) {
    const std::string text = decode_text(std::string(input), "input");
    require(text.find_first_of("\r\0"s) == std::string::npos, "text has no CR or NUL");
    std::string code_page;
    decode_text("\n" + text, "input", code_page);
    require(code_page.empty(), "text is valid UTF-8");
}

void fuzz_tracks(std::string_view input) {
    const TrackFile track = parse_track_file(std::string(input), "input");
    require(std::ranges::is_sorted(track.poses, {}, &TimedPose::time_s), "poses are in time order");
    require(track.orientations.empty() || track.orientations.size() == track.poses.size(),
            "each pose has its orientation");
    for (const TimedPose& row : track.poses) {
        require(std::isfinite(row.time_s + length(row.pose.position_m)), "poses are finite");
    }
}

void fuzz_yaml(std::string_view input) {
    const std::string name = printable(input.substr(0, 100));
    try {
        require(parse_yaml("key: " + yaml_quoted(name), "quoted").at("key").value == name,
                "quoted text reads back");
    } catch (const InputError&) {
        require(false, "quoted text is YAML");
    }
    parse_yaml(decode_text(std::string(input), "input"), "input");
}

/// The plan, then the one file that every name in it stands for, then overrides.
void fuzz_plans(std::string_view input) {
    const auto parts = split(input, next_part);
    PlanFiles files{.name = "plan.yaml", .text = std::string(parts[0])};
    for (std::size_t i = 2; i < parts.size(); ++i) {
        files.overrides.emplace_back(parts[i]);
    }
    const Plan plan = parse_plan(
        files, [&](const std::string&, std::size_t) { return std::string(parts[parts.size() > 1 ? 1 : 0]); });
    read_bench_settings(plan);
}

Seeds plan_seeds() {
    Seeds seeds{
        "site: site.yaml\nsteps: [{place: P}]\n\fanchors: {A: [0, 0, 0]}\npoints: {P: [1, "
        "1]}\n\fsteps.*.samples=5\fknn.k=3"};
    for (const std::string& name : template_names()) {
        seeds.push_back(template_text(name));
    }
    return seeds;
}

void fuzz_calibrations(std::string_view input) {
    const Site site{.anchors = {{"A", {}, "A"}, {"B", {}, "B"}}};
    const Config file = parse_yaml(decode_text(std::string(input), "input"), "input");
    if (const auto calibration = read_calibration(file, site)) {
        require(std::isfinite(calibration->applied.of(0).corrected_m(10.0)), "a calibrated range is finite");
        calibration_yaml(*calibration, site);
    }
    InertialCalibration gyro_and_compass;
    inertial::read_calibration(file, gyro_and_compass);
}

Target with_seeds(std::string name, std::function<void(std::string_view)> run, const Seeds& seeds) {
    return {std::move(name), std::move(run), [seeds] { return seeds; }};
}

}  // namespace

std::vector<Target> file_targets() {
    return {
        {"tables", fuzz_tables, table_seeds},
        with_seeds("encodings", fuzz_encodings,
                   {"a,\xB3\xEB\xB5\xE5\r\n", "Caf\xE9\r",
                    "\xFF\xFE"
                    "a\0\n\0"s,
                    "\0a\0b\0\n"s, "\uFEFF노드😀"}),
        with_seeds(
            "tracks", fuzz_tracks,
            {"# timestamp tx ty tz qx qy qz qw\n2 1 2 3 0 0 0.6 0.8\n1 0 0 0 0 0 0 1\n", "1 0 0 0 0 0 0 1\n",
             "Log\nTime;X (mm);Y (mm);heading [deg]\n\"1/31/2024 10:00:00,5\";1.234,5;2;90\n31 Jan 2024 "
             "10:00:01Z;;;\n"}),
        with_seeds("yaml", fuzz_yaml, {"a: &x {b: [1, \"two\\n\", ~]}\nc: *x\nd: |\n  text\n"}),
        {"plans", fuzz_plans, plan_seeds},
        with_seeds("images", [](std::string_view input) { image_size(input); },
                   {"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\0\0\0\x10\0\0\0\x10\x08\x02\0\0\0"s,
                    "\xFF\xD8\xFF\xE0\0\x04\0\0\xFF\xC0\0\x0B\x08\0\x10\0\x10\x01\x01\x11\0"s}),
        with_seeds("calibrations", fuzz_calibrations,
                   {"format: 1\nmodel: affine\nanchors:\n  A: {frequency_offset: 0.08, range_offset: 0.1}\n  "
                    "B: {frequency_offset: 0}\n"
                    "fitted_on: [\"0a1b2c3d\"]\ngyro: {null_rate: 0.01, scale: 1.02}\ncompass: {deviation: "
                    "[0, 0.1, 0, 0, 0]}\n"}),
        with_seeds("radio-maps",
                   [](std::string_view input) {
                       radio_map_text(parse_radio_map(std::string(input), "input"), "here");
                   },
                   {"format: 1\nfingerprints:\n  - {point: S1, at: [0, 1, 2], scans: 9, signals: {AP1: "
                    "[-61.5, 8]}}\n"}),
        with_seeds("replay-cases",
                   [](std::string_view input) {
                       replay_case_text(parse_replay_case(decode_text(std::string(input), "input"), "input"));
                   },
                   {"format: 1\ndevice: {driver: nmea}\naddresses: [A]\ntransfers:\n  - [0.5, received, "
                    "'$GP\\x00\\r\\n']\nexpected: []\n"}),
    };
}

}  // namespace rangerig::fuzzing
