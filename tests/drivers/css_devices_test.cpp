// The two chirp spread spectrum devices, against frames written out from their protocols.
#include <catch2/catch.hpp>

#include "tests/drivers/harness.h"

namespace rangerig::testing {
namespace {

using Catch::Contains;
using Catch::EndsWith;
using Catch::StartsWith;

const std::string a = "00000000001a";
const std::string b = "00000000001B";
const std::string poll_a = "RATO 0 00000000001A\r\n";
const std::string poll_b = "RATO 0 00000000001B\r\n";
const std::string own_id = "=001122334455\r\n";

/// A module that has been set up and has just been asked for anchor a.
Dialogue polled_module() {
    Dialogue module("swarm-bee", device_setup("", {a, b}));
    module.say("\xFF\xFEswarm bee starting\r\n=0\r\n=00\r\n=4\r\n" + own_id);
    REQUIRE(module.sent() == "EBID 0\r\nSROB 00\r\nNCFG 4\r\nGNID\r\n" + poll_a);
    return module;
}

/// A board that has just been told to range to station 2.
Dialogue ranging_board() {
    Dialogue board("nanoloc", device_setup("", {"2", "003"}));
    board.say("End of chat mode.\r\nnn> dest 2\r\nOk\r\nnn> rang\r\n");
    REQUIRE(board.sent() ==
            "\x1B\r\n"
            "dest 2\r\nrang\r\n");
    return board;
}

}  // namespace

TEST_CASE("swarm-bee polls each anchor in turn and counts failures") {
    Dialogue module = polled_module();
    module.say("=0,001843,-56\r\n");
    CHECK(module.sent() == poll_b);
    module.say("=2,000000,-128\r\n=3\r\n" + own_id + "\x80\x81=0,000010,-40\n");
    CHECK(ranges_text(module.out) == a + "=18.43 " + b + "=failed " + a + "=failed " + b + "=0.1");
    CHECK(readings_of<RangeReading>(module.out)[0].rssi_dbm == -56.0);
    CHECK(module.out.notices.empty());
}

TEST_CASE("swarm-bee passes over notifications and other nodes' results while it polls") {
    Dialogue module = polled_module();
    module.say("*NIN:0000000000FF,04,-70\r\n*RRN:0000000000FF,00000000001A,0,000900,04,-60\r\n");
    module.say("*RRN:001122334455,00000000001A,0,000100,04,-56\r\n=0,000100,-56\r\n");
    module.say("*RRN:00000000001A,00000000001b,0,001000\r\n=0,000200,-56*NIN:0000000000FF\r\n");
    CHECK(ranges_text(module.out) == a + "=1 " + a + ">" + b + "=10 " + b + "=2");
}

TEST_CASE("swarm-bee never takes a reply that was cut short for a distance") {
    Dialogue module = polled_module();
    module.say("=0,0018*RRN:001122334455,00000000001A,0,0018\r\n43,-56\r\n");
    CHECK(ranges_text(module.out) == a + "=failed");
    CHECK(module.out.bad_frames == 4);
}

TEST_CASE("swarm-bee never credits a late reply to the next anchor") {
    Dialogue module = polled_module();
    SECTION("however late it is") {
        module.wait(GENERATE(0.31, 5.0, 600.0));
        const std::string asked = module.sent();
        CHECK_THAT(asked, !Contains("RATO"));
        module.say("=0,000100,-56\r\n");
        for (std::size_t i = 0; i < asked.size(); i += std::string_view("GNID\r\n").size()) {
            module.say(own_id);
        }
        for (std::string command = module.sent(); !command.ends_with(poll_b); command = module.sent()) {
            REQUIRE(!command.empty());
            module.say(command.ends_with("GNID\r\n") ? own_id : "=0\r\n");
        }
        module.say("=0,000200,-56\r\n");
        CHECK(ranges_text(module.out) == a + "=failed " + b + "=2");
    }
    SECTION("when the module answers out of order") {
        module.wait(0.31);
        module.say(own_id);
        CHECK(module.sent() == "GNID\r\n" + poll_b);
        module.say("=0,000100,-56\r\n=0,000200,-56\r\n" + own_id);
        CHECK(module.sent() == "GNID\r\n" + poll_a);
        module.say("=0,000100,-56\r\n");
        CHECK(ranges_text(module.out) == a + "=failed " + a + "=1");
    }
    SECTION("when an ID asked for earlier comes late too") {
        Dialogue slow("swarm-bee", device_setup("", {a, b}));
        slow.say("=0\r\n=0\r\n=4\r\n");
        slow.wait(0.31);
        slow.say(own_id);
        CHECK_THAT(slow.sent(), EndsWith("GNID\r\nGNID\r\n" + poll_a));
        slow.wait(0.31);
        slow.say(own_id + "=0,000100,-56\r\n");
        CHECK_THAT(slow.sent(), !Contains("RATO"));
        slow.say(own_id);
        CHECK(slow.sent() == poll_b);
        CHECK(ranges_text(slow.out) == a + "=failed");
    }
}

TEST_CASE("swarm-bee is not put out of step by a stray reply") {
    Dialogue module = polled_module();
    SECTION("noise that looks like an error code costs one ranging") {
        module.say("=7\r\n=0,000100,-56\r\n" + own_id + "=0,000200,-56\r\n");
        CHECK(ranges_text(module.out) == b + "=2");
        CHECK(module.out.notices.empty());
    }
    SECTION("a repeated reply is found within a second, and reported") {
        // The module stays one reply behind until it is asked for its ID.
        do {
            module.wait(0.1);
            module.say("=0,000100,-56\r\n");
        } while (module.sent() != "GNID\r\n" && module.now_s < 2.0);
        CHECK(module.now_s < 1.15);
        module.say("=0,000100,-56\r\n" + own_id);
        REQUIRE(module.out.notices.size() == 1);
        CHECK(module.out.notices[0].code == "stray-reply");
    }
}

TEST_CASE("swarm-bee carries on after a reply that is lost for good") {
    Dialogue module = polled_module();
    module.wait(0.31);
    module.say(own_id + "=0,000200,-56\r\n" + own_id);
    CHECK(module.sent() == "GNID\r\n" + poll_b + "GNID\r\n" + poll_a);
    CHECK(ranges_text(module.out) == a + "=failed " + b + "=2");
}

TEST_CASE("swarm-bee polls a module that ignores or refuses every other command") {
    const std::string answer = GENERATE("", "=ERR\r\n");
    Dialogue module("swarm-bee", device_setup("", {a, b}));
    bool first = true;
    while (module.out.readings.size() < 4 && module.now_s < 10.0) {
        const std::string command = module.sent();
        if (command == poll_a && std::exchange(first, false)) {
            module.wait(1.0);
            CHECK_THAT(module.sent(), !Contains("RATO"));
        }
        module.say(command == poll_a   ? "=0,000100,-56\r\n"
                   : command == poll_b ? "=0,000200,-56\r\n"
                   : command.empty()   ? ""
                                       : answer);
        module.wait(0.01);
    }
    CHECK(ranges_text(module.out) == a + "=failed " + b + "=2 " + a + "=1 " + b + "=2");
}

TEST_CASE("swarm-bee sets a module up again after a reboot") {
    Dialogue module = polled_module();
    module.say("\r\nswarm bee LE\r\nfirmware 2.1\r\n");
    module.wait(0.31);
    module.say(own_id);
    CHECK(module.sent() == "GNID\r\nEBID 0\r\n");
    REQUIRE(module.out.notices.size() == 1);
    CHECK(module.out.notices[0].code == "reboot");
}

TEST_CASE("swarm-bee listens for the tag's results in either order of IDs") {
    const std::string heard =
        "*RRN:0000000000EE,00000000001A,0,000900,04,-60\r\n*RRN:0000000000FF,00000000001A,0,000123,0004,-"
        "60\r\n"
        "*RRN: 00000000001B,0000000000ff,0,000456\r\n*RRN:0000000000FF,00000000001B,2,000000,00\r\n"
        "*RRN:0000000000FF,0000000000EE,0,000700,04,-60\r\n";
    const auto named =
        decode_any_split("swarm-bee", device_setup("{mode: listen, tag: 0000000000ff}", {a, b}), heard);
    CHECK(ranges_text(named) == a + "=1.23 " + b + "=4.56 " + b + "=failed");
    CHECK_THAT(named.to_send, !Contains("RATO"));

    const auto unnamed = decode_any_split("swarm-bee", device_setup("{mode: listen}", {a, b}), heard);
    CHECK(ranges_text(unnamed) == a + "=9");
    REQUIRE(unnamed.notices.size() == 1);
    CHECK(unnamed.notices[0].code == "several-tags");
}

TEST_CASE("swarm-bee falls back on overheard results when no poll is ever answered") {
    Dialogue module("swarm-bee", device_setup("", {a, b}));
    for (int i = 0; i < 50; ++i) {
        module.say("*RRN:0000000000FF,00000000001A,0,000123,04,-60\r\n");
        module.wait(0.1);
    }
    CHECK_THAT(ranges_text(module.out), StartsWith(a + "=1.23") && !Contains("failed"));
    REQUIRE(module.out.notices.size() == 1);
    CHECK(module.out.notices[0].code == "not-polled");
}

TEST_CASE("swarm-bee decodes a terminal's log") {
    const auto out = decode_any_split("swarm-bee", device_setup("", {a, b}, true),
                                      poll_b + "=0,000200,-56\r\n=0,000300,-56\r\n");
    CHECK(ranges_text(out) == b + "=2");
    CHECK(out.to_send.empty());
}

TEST_CASE("swarm-bee and nanoloc refuse addresses that cannot be on the wire") {
    const auto make = [](const char* driver, const DeviceSetup& setup) {
        device_kind(driver).make_driver(setup);
    };
    CHECK_THROWS_WITH(make("swarm-bee", device_setup("", {"node1"})),
                      Contains("node1") && Contains("12 hex digits"));
    CHECK_THROWS_WITH(make("swarm-bee", device_setup("", {a, "00000000001A"})), Contains("one address"));
    CHECK_THROWS_WITH(make("swarm-bee", device_setup("{tag: 0000000000FF}", {a})), Contains("mode: listen"));
    CHECK_THROWS_WITH(make("nanoloc", device_setup("", {"256"})), Contains("0 to 255"));
}

TEST_CASE("swarm-bee ranges against its emulator") {
    const auto setup = device_setup(GENERATE("{mode: poll}", "{mode: listen}"), {a, b});
    FakeSensors sensors;
    sensors.ranges_m = {{a, 7.071}};
    const auto out = run_emulated("swarm-bee", setup, sensors, 1.0);
    CHECK_THAT(ranges_text(out), StartsWith(a + "=7.07 " + b + "=failed " + a + "=7.07"));
    CHECK(out.readings.size() > 40);
    CHECK(out.bad_frames == 0);
    CHECK(out.notices.empty());

    sensors.pair_m = 10.0;
    CHECK_THAT(ranges_text(run_emulated("swarm-bee", setup, sensors, 0.1)),
               Contains(a + ">" + b + "=10") && Contains(b + ">" + a + "=10"));
}

TEST_CASE("nanoloc takes a burst from each station in turn") {
    Dialogue board = ranging_board();
    board.say(
        "0003.50,000\r\n-001.00,002\r\n0004.00,128\r\n3.50,000\r\nSent 3 range reqs.\r\nEnd of range "
        "test.\r\nnn> ");
    CHECK(board.sent() == "dest 3\r\n");
    board.say("dest 3\r\nnn> ");
    CHECK(board.sent() == "rang\r\n");
    board.say("rang\r\n#0012.25:003:000\r\n#0001.00:009:000\r\n#-001.00:002:004\r\n");
    CHECK(ranges_text(board.out) == "2=3.5 2=failed 2=failed 003=12.25 2=failed");
    CHECK(board.out.bad_frames == 1);
}

TEST_CASE("nanoloc never credits the rest of a stalled burst to the next station") {
    Dialogue board = ranging_board();
    board.say("0003.50,000\r\n");
    board.wait(GENERATE(1.1, 1.5, 30.0));
    board.say("0003.51,000\r\n0003.52,000\r\nSent 3 range reqs.\r\nEnd of range test.\r\nnn> ");
    CHECK_THAT(board.sent(), Contains("dest 3") && !Contains("rang"));
    board.say("dest 3\r\nOk\r\nnn> rang\r\n0009.00,000\r\n");
    CHECK(ranges_text(board.out) == "2=3.5 2=failed 003=9");
}

TEST_CASE("nanoloc reports a refused address and a halted board") {
    Dialogue board("nanoloc", device_setup("", {"2", "3"}));
    board.wait(0.3);
    board.say("dest 2\r\ninvalid value\r\nnn> ErrorHandler: error 5\r\nSystem halted!\r\n");
    board.wait(0.3);
    CHECK_THAT(board.sent(), EndsWith("dest 2\r\ndest 3\r\n"));
    REQUIRE(board.out.notices.size() == 2);
    CHECK_THAT(board.out.notices[1].message, Contains("error 5"));
}

TEST_CASE("nanoloc decodes a terminal's log") {
    const auto out =
        decode_any_split("nanoloc", device_setup("", {}, true),
                         "0001.00,000\r\nnn> dest 7\r\nOk\r\nnn> 0003.50,000\r\n#0002.00:004:000\r\n");
    CHECK(ranges_text(out) == "=1 7=3.5 4=2");
}

TEST_CASE("nanoloc ranges against its emulator") {
    FakeSensors sensors;
    sensors.ranges_m = {{"011", 7.071}};
    const auto out = run_emulated("nanoloc", device_setup("", {"011", "12"}), sensors, 4.5);
    const auto ranges = readings_of<RangeReading>(out);
    REQUIRE(ranges.size() > 200);
    CHECK((ranges[99].anchor == "011" && ranges[99].range_m == 7.07));
    CHECK((ranges[100].anchor == "12" && !ranges[100].range_m));
    CHECK(ranges[200].anchor == "011");
    CHECK(out.bad_frames == 0);
}

}  // namespace rangerig::testing
