// Recorded bytes must decode the same however the reads fall.
#include <cstdlib>
#include <map>

#include <catch2/catch.hpp>

#include "drivers/replay/replay_case.h"
#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "tests/drivers/harness.h"
#include "tests/drivers/port_checks.h"
#include "tests/support/files.h"

namespace rangerig::testing {
namespace {

namespace fs = std::filesystem;

constexpr const char* decarange =
    "{separator: ':', fields: 9, match: {3: RR}, address_field: 5, range_field: 6, unit: mm}";

std::string capture_bytes(const fs::path& path) {
    return read_file(path, 10'000'000);
}

}  // namespace

TEST_CASE("replay: every capture decodes the same wherever it is cut") {
    const auto captures = outside_data("captures");
    if (!captures) {
        return;
    }
    const std::map<std::string, std::string> drivers{
        {"decarange", "line"}, {"nmea-compass", "nmea"}, {"rfid-125khz", "rfid"}};
    std::map<std::string, std::size_t> readings;
    for (const auto& entry : fs::recursive_directory_iterator(*captures)) {
        const fs::path& path = entry.path();
        if (!entry.is_regular_file() || path.extension() == ".md" || path.extension() == ".hex" ||
            path.stem().string().starts_with("LICENSE")) {
            continue;
        }
        const std::string folder = path.parent_path().filename();
        const std::string driver = drivers.contains(folder) ? drivers.at(folder) : folder;
        INFO(path);
        const auto setup = device_setup(driver == "line" ? decarange : "", {}, true);
        readings[driver] += decode_any_split(driver, setup, capture_bytes(path)).readings.size();
    }
    CHECK(readings.size() >= 7);
    for (const auto& [driver, count] : readings) {
        INFO(driver);
        CHECK(count > 0);
    }
}

TEST_CASE("replay: the swarm bee's documented examples give their stated values") {
    if (const auto path = outside_data("captures/swarm-bee/doc-examples.txt")) {
        const auto out = decode("swarm-bee", device_setup("", {}, true), {capture_bytes(*path)});
        CHECK(ranges_text(out) == "1F3CFF322133=18.43 1F3CFF322133=18.43");
        CHECK(readings_of<RangeReading>(out).at(1).rssi_dbm == -56.0);
        CHECK(out.good_frames == 3);
    }
}

TEST_CASE("replay: every stored case gives its expected samples") {
    const char* elsewhere = std::getenv("RANGERIG_REPLAYS");
    std::size_t cases = 0;
    for (const auto& entry : fs::directory_iterator(
             elsewhere != nullptr ? elsewhere : source_folder() / "tests/drivers/replays")) {
        if (entry.path().extension() != ".yaml") {
            continue;
        }
        INFO(entry.path());
        const ReplayCase recorded =
            parse_replay_case(read_file(entry.path(), input_limits::yaml_bytes), entry.path());
        for (const std::size_t piece_bytes : {std::string::npos, std::size_t{1}, std::size_t{7}}) {
            Replay result = replay(recorded, piece_bytes);
            CHECK(result.sent_the_same);
            CHECK(result.lines.size() == recorded.expected.size());
            result.lines.resize(recorded.expected.size());
            for (std::size_t i = 0; i < result.lines.size(); ++i) {
                REQUIRE(result.lines[i] == recorded.expected[i]);
            }
        }
        ++cases;
    }
    CHECK(cases > 0);
}

TEST_CASE("replay: a case keeps any bytes and any text") {
    const ReplayCase written{
        device_setup(R"({driver: line, separator: "', \t", match: {1: "#: null"}})", {"007", "a: b"}, true),
        {{0.25, true, every_byte()}, {0.5, false, R"( \r' )"}},
        {R"({"id":"it's"})"}};
    const ReplayCase read = parse_replay_case(replay_case_text(written), "case.yaml");
    CHECK(read.setup.block.at("separator").text() == "', \t");
    CHECK(read.setup.block.at("match").at("1").text() == "#: null");
    CHECK(read.setup.addresses == written.setup.addresses);
    CHECK(read.setup.passive);
    CHECK((read.transfers.at(0).sent && read.transfers.at(0).bytes == every_byte()));
    CHECK((read.transfers.at(1).time_s == 0.5 && read.transfers.at(1).bytes == R"( \r' )"));
    CHECK(read.expected == written.expected);
}

TEST_CASE("replay: a driver that asks other questions than were recorded is noticed") {
    CHECK_FALSE(replay({device_setup("{driver: swarm-bee}", {"000000000011"}), {{0.0, true, "GSET\r\n"}}})
                    .sent_the_same);
}

}  // namespace rangerig::testing
