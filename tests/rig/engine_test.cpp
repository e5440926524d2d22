#include "rig/session/engine.h"

#include <algorithm>

#include <catch2/catch.hpp>

#include "fixtures/base/random.h"
#include "fixtures/base/text.h"
#include "fixtures/bench/device_profiles.h"
#include "fixtures/plan/load.h"

using namespace rangerig;
using Catch::Contains;

namespace {

/// An engine with three anchors, whose tag stands at the origin: 5 m from each.
struct Session {
    explicit Session(const std::string& steps, EngineOptions options = {}, std::vector<StepState> states = {})
        : engine({.plan = parse_plan({.name = "lab.yaml", .text = R"(site:
  anchors: {a: [3, 4], b: [-4, 3], c: [0, -5]}
  points: {P1: [0, 0], P2: [1, 0]}
  obstacles: {screen: {from: [1, 1], to: [2, 1], height: 2}}
  paths: {walk: {through: [P1, P2, [1, 1]]}}
devices: {css: {driver: line}}
estimators: [ekf]
steps: )" + steps})},
                 std::move(states), {{"css", "line", "/dev/x", 9600}}, options) {
        engine.start(now_s);
    }

    void range(const std::string& anchor, std::optional<double> range_m) {
        now_s += 0.01;
        engine.receive(0, "x", {.readings = {{now_s, RangeReading{anchor, range_m}}}, .good_frames = 1},
                       now_s);
    }
    void rounds(int count, std::optional<double> third_m = 5.0) {
        for (int i = 0; i < count; ++i) {
            range("a", 5.0);
            range("b", 5.0);
            range("c", third_m);
        }
    }
    bool act(Action action) { return engine.act(action, now_s); }
    [[nodiscard]] SessionStatus status() const { return engine.status(now_s); }
    template <class Entry>
    long count() {
        return std::count_if(engine.journal().begin(), engine.journal().end(),
                             [](const JournalEntry& entry) { return std::holds_alternative<Entry>(entry); });
    }

    Engine engine;
    double now_s = 0.0;
};

const std::string two_steps = "[{place: P1, samples: 5, obstacles: [screen]}, {place: P2, samples: 5}]";
constexpr EngineOptions unattended{.confirms_itself = true, .attended = false};

}  // namespace

TEST_CASE("a session tells the operator, waits, measures and moves on") {
    Session session(two_steps);
    CHECK(session.status().instruction == "Put the tag at P1.");
    CHECK_THAT(join(session.status().details), Contains("Set the obstacle screen"));
    session.rounds(10);
    CHECK(session.count<Sample>() == 0);

    REQUIRE(session.act(Action::confirm));
    CHECK_FALSE(session.act(Action::confirm));
    session.rounds(2, std::nullopt);
    session.rounds(4);
    CHECK(session.status().sources[2].valid == 4);
    CHECK(session.status().sources[2].failed == 2);
    CHECK(session.status().sources[2].mean_m == 5.0);
    CHECK(session.status().estimates.at(0).error_m == Approx(0.0).margin(1e-6));
    session.rounds(1);
    CHECK(session.status().instruction == "Put the tag at P2.");
    CHECK_THAT(join(session.status().details), Contains("Take away the obstacle screen"));
}

TEST_CASE("a ranging requested before the step began does not count") {
    Session session(two_steps);
    session.now_s = 5.0;
    session.act(Action::confirm);
    session.engine.receive(0, "x", {.readings = {{4.99, RangeReading{"a", 9.0}}}}, 5.01);
    CHECK(session.count<Sample>() == 0);
}

TEST_CASE("a step can be redone while measured, just after, or at the review") {
    Session session(two_steps);
    CHECK_FALSE(session.act(Action::redo));
    session.act(Action::confirm);
    session.rounds(2);
    REQUIRE(session.act(Action::redo));
    session.act(Action::confirm);
    CHECK(session.status().sources[0].valid == 0);
    session.rounds(5);
    REQUIRE(session.act(Action::skip));
    CHECK(session.status().phase == Phase::review);
    CHECK(session.status().steps == std::vector{StepState::complete, StepState::skipped});

    REQUIRE(session.engine.act(Action::redo, session.now_s, 0));
    CHECK(session.status().instruction == "Put the tag at P1.");
    CHECK(session.count<AttemptDiscarded>() == 2);
    CHECK(session.count<Incident>() == 3);
}

TEST_CASE("a silent anchor stalls an attended step, which goes on when it answers") {
    Session session(two_steps);
    session.act(Action::confirm);
    session.rounds(60, std::nullopt);
    REQUIRE(session.status().phase == Phase::stalled);
    CHECK_THAT(join(session.status().details), Contains("anchor c"));
    session.rounds(5);
    CHECK(session.status().steps[0] == StepState::complete);
}

TEST_CASE("an anchor that is never heard leaves an unattended step short") {
    Session session("[{place: P1, samples: 5}]", unattended);
    while (session.now_s < 11.0) {
        session.range("a", 5.0);
        session.range("b", 5.0);
    }
    CHECK(session.status().phase == Phase::finished);
    CHECK(session.status().steps[0] == StepState::short_of_samples);
    CHECK_THAT(join(session.engine.messages()), Contains("anchor c"));
}

TEST_CASE("bytes that make no sense end an unattended session with what arrived") {
    Session session(two_steps, unattended);
    session.engine.receive(0, "\xFE\x80", {.bad_frames = 1}, 1.0);
    session.engine.wake(10.0);
    CHECK(session.status().phase == Phase::cut_short);
    CHECK_THAT(join(session.status().details), Contains("9600 baud") && Contains("\\xFE\\x80"));
}

TEST_CASE("a step with a precision allows for correlated samples") {
    // The mean of n values of an AR(1) series has the variance sd^2 / n * (1 + rho) / (1 - rho).
    const auto [rho, needed] = GENERATE(table<double, double>({{0.0, 100.0}, {0.8, 900.0}}));
    Session session("[{place: P1, precision: 0.01}]", unattended);
    Random random(3);
    double noise_m = 0.0;
    while (!session.engine.ended()) {
        noise_m = rho * noise_m + std::sqrt(1.0 - rho * rho) * random.normal(0.0, 0.1);
        session.range("a", 5.0 + noise_m);
        session.range("b", 5.0 + random.normal(0.0, 0.001));
        session.range("c", 5.0 + random.normal(0.0, 0.001));
    }
    const auto taken = static_cast<double>(session.status().sources[0].valid);
    CHECK(taken > needed / 2);
    CHECK(taken < needed * 2);
}

TEST_CASE("a run takes its truth from the operator's marks") {
    Session session("[{move: walk}]", unattended);
    session.rounds(3);
    CHECK_THAT(session.status().instruction, Contains("P2"));
    REQUIRE(session.act(Action::mark));
    REQUIRE(session.act(Action::mark));
    CHECK(session.count<TruePose>() == 3);
    CHECK(session.status().phase == Phase::finished);
}

TEST_CASE("a resumed session starts at its unfinished step") {
    CHECK(Session(two_steps, {}, {StepState::complete, StepState::interrupted}).status().step == 1);
    CHECK(Session(two_steps, {}, {StepState::skipped, StepState::pending}).status().step == 1);
    CHECK(Session(two_steps, {}, {StepState::skipped, StepState::complete}).status().phase == Phase::prompt);
}

TEST_CASE("samples of several devices are released in time order") {
    TimeOrder order(0.5);
    std::vector<double> released;
    for (const auto& [measured_s, arrived_s] :
         {std::pair{1.0, 1.0}, {1.2, 1.2}, {0.9, 1.3}, {1.1, 1.3}, {2.0, 2.0}}) {
        order.add({measured_s, TurnRate{}});
        order.release(arrived_s, [&](const Sample& sample) { released.push_back(sample.time_s); });
    }
    CHECK(released == std::vector{0.9, 1.0, 1.1, 1.2});
}

TEST_CASE("the bench's profile of each device measures what its driver gives") {
    for (const DeviceKind& kind : device_kinds()) {
        INFO(kind.name);
        const DeviceProfile* profile = device_profile(kind.name);
        REQUIRE(profile != nullptr);
        CHECK((profile->range_s > 0) == kind.outputs.ranges);
        CHECK((profile->odometry_s > 0) == kind.outputs.odometry);
        CHECK((profile->turn_rate_s > 0) == kind.outputs.turn_rate);
        CHECK((profile->bearing_s > 0) == kind.outputs.bearing);
        CHECK((profile->position_s > 0) == kind.outputs.position);
        CHECK((profile->scan_s > 0) == kind.outputs.scans);
        CHECK((profile->tags_s > 0) == kind.outputs.tags);
    }
}
