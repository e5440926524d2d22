// The map-aware Kalman filter on fingerprint fixes, along a walk through two junctions.
#include <array>

#include <fmt/core.h>

#include "estimators/fingerprint/fix_smoother.h"
#include "fixtures/base/random.h"
#include "reports/studies/scoring.h"
#include "reports/studies/study.h"

namespace rangerig {
namespace {

constexpr double fix_period_s = 1.0 / 3.0;
constexpr double mean_fix_error_m = 1.51;

constexpr Vec3 pixel(double x, double y) {
    return 0.1407 * Vec3{x, y};
}

struct Walk {
    double speed_m_s;
    double filter_step_s;
    const char* name;
};

constexpr std::array<Walk, 4> walks{{{1.2, fix_period_s, "1.2 m/s, step 1/3"},
                                     {0.8, fix_period_s, "0.8 m/s, step 1/3"},
                                     {1.2, 1.0, "1.2 m/s, step 1"},
                                     {0.8, 1.0, "0.8 m/s, step 1"}}};

struct Filter {
    std::string name;
    double published_m;
    bool knows_zones = false;
    Parameters parameters;
};

Parameters published_settings(const char* r, const char* q) {
    Parameters parameters;
    parameters.set("knn-kf.r", r);
    parameters.set("knn-kf.q", q);
    parameters.set("knn-kf.p0", "100");
    parameters.set("knn-kf-map.q", q);
    parameters.set("knn-kf-map.zone_r", "0.001");
    parameters.set("knn-kf-map.zone_q", "1");
    parameters.set("knn-kf-map.recover", "false");
    return parameters;
}

const std::array<Filter, 4>& filters() {
    static const std::array<Filter, 4> all{
        {{"knn-kf, small R", 1.51, false, published_settings("0.001", "1")},
         {"knn-kf, large R", 0.77, false, published_settings("1", "0.001")},
         {"knn-kf-map, published settings", 0.67, true, published_settings("1", "0.001")},
         {"knn-kf-map, our defaults", no_value, true, {}}}};
    return all;
}

std::vector<Zone> junctions() {
    return {{"junction 1", pixel(280, 60), pixel(328, 97)}, {"junction 2", pixel(280, 138), pixel(328, 159)}};
}

std::vector<Vec3> true_walk_m(double speed_m_s) {
    constexpr std::array corners_m{pixel(52, 78), pixel(304, 78), pixel(304, 148), pixel(600, 148)};
    std::vector<Vec3> points_m;
    double along_m = 0.0;
    for (std::size_t leg = 0; leg + 1 < corners_m.size(); ++leg) {
        const Vec3 leg_m = corners_m[leg + 1] - corners_m[leg];
        for (; along_m < length(leg_m); along_m += speed_m_s * fix_period_s) {
            points_m.push_back(corners_m[leg] + along_m / length(leg_m) * leg_m);
        }
        along_m -= length(leg_m);
    }
    return points_m;
}

/// The fixes, then each filter's track.
std::vector<std::vector<Vec3>> tracks_of(const Walk& walk, const std::vector<Vec3>& truth_m,
                                         std::uint64_t seed) {
    const double deviation_m = mean_fix_error_m / std::sqrt(std::numbers::pi / 2.0);  // Rayleigh's mean
    Random random(seed);
    std::vector<std::vector<Vec3>> tracks(1 + filters().size());
    for (const Vec3& point_m : truth_m) {
        tracks[0].push_back(point_m + Vec3{random.normal(0, deviation_m), random.normal(0, deviation_m)});
    }
    for (std::size_t f = 0; f < filters().size(); ++f) {
        FixSmoother smoother(filters()[f].parameters,
                             filters()[f].knows_zones ? junctions() : std::vector<Zone>{});
        for (std::size_t i = 0; i < truth_m.size(); ++i) {
            tracks[f + 1].push_back(
                smoother.add(static_cast<double>(i) * walk.filter_step_s, tracks[0][i]).position_m);
        }
    }
    return tracks;
}

using WalkErrors = std::array<std::array<double, 5>, walks.size()>;

WalkErrors walk_trial(std::uint64_t seed) {
    WalkErrors errors_m{};
    for (std::size_t w = 0; w < walks.size(); ++w) {
        const std::vector<Vec3> truth_m = true_walk_m(walks[w].speed_m_s);
        const auto tracks = tracks_of(walks[w], truth_m, seed);
        for (std::size_t t = 0; t < tracks.size(); ++t) {
            for (std::size_t i = 0; i < truth_m.size(); ++i) {
                errors_m[w][t] += distance(tracks[t][i], truth_m[i]) / static_cast<double>(truth_m.size());
            }
        }
    }
    return errors_m;
}

Table settled_covariance() {
    Table table{
        .caption = "Where the covariance settles with R = 1 and Q = 0.001.",
        .columns = {"Source", "Position", "Cross", "Velocity"},
        .rows = {{"Published", "0.2241", "0.0279", "0.008"}},
        .note = "The published values belong to a time step of 1, although the fixes come three a second."};
    for (const double step_s : {1.0, fix_period_s}) {
        VelocityFilter filter({}, {100.0, 0.0, 100.0});
        for (int i = 0; i < 1000; ++i) {
            filter.predict(step_s, 0.001, 0.001);
            filter.update({}, 1.0);
        }
        const auto& p = filter.covariance();
        table.rows.push_back({step_s == 1.0 ? "Ours, step 1" : "Ours, step 1/3", fixed(p.position, 4),
                              fixed(p.cross, 4), fixed(p.velocity, 4)});
    }
    return table;
}

Plate walk_plate(std::uint64_t seed) {
    const std::vector<Vec3> truth_m = true_walk_m(walks[0].speed_m_s);
    const auto tracks = tracks_of(walks[0], truth_m, seed);
    Plate plate{.caption = fmt::format("The first trial at {}.", walks[0].name)};
    for (std::size_t f = 1; f < filters().size(); ++f) {
        plate.panels.emplace_back(
            SiteMap{.title = filters()[f].name,
                    .series = {path_series("Fixes", Series::Style::dots, Series::faint, tracks[0]),
                               path_series("True walk", Series::Style::dashed, Series::truth, truth_m),
                               path_series("Filtered", Series::Style::line, 0, tracks[f + 1])}});
    }
    return plate;
}

}  // namespace

Study fingerprint_junctions_study(const StudyOptions& options) {
    Study study{
        .name = "fingerprint-junctions",
        .title = "A map-aware Kalman filter on Wi-Fi fingerprints",
        .publication = "the map-aware Kalman filter of Yim and Jeong",
        .scenario =
            "Each trial is one walk of 87 m with a turn in each of two junction zones, and three fixes a "
            "second. The fixes are the true position plus white noise, scaled to the published mean error of "
            "knn.",
        .trials = options.trials.value_or(1000),
        .seed = options.seed,
        .site = {.zones = junctions()},
        .remarks = {"The published settings make R small inside a zone, so the filter follows the noise "
                    "there and leaves the zone with a wrong velocity. Our defaults keep R = 1 and raise only "
                    "Q, from 0.00001 to 0.03.",
                    "Real fingerprint errors are correlated from fix to fix, so every filter gains less on "
                    "real scans than it does here."},
        .open_settings = {
            {"The walk",
             "Pixels (52, 78), (304, 78), (304, 148), (600, 148) of the floor plan, at 1.2 or 0.8 m/s"},
            {"The scans", "None: white Gaussian fix errors with a mean length of 1.51 m"},
            {"The filter's time step",
             "1/3, the time between fixes, or 1, which the published covariance implies"},
            {"When the walker is in a zone", "When the predicted position is"},
            {"The first state",
             "The first fix, at rest, and not the origin, which UTM coordinates would rule out"}}};
    const auto outcomes = run_trials(study.trials, options, walk_trial);
    for (std::size_t w = 0; w < walks.size(); ++w) {
        for (std::size_t t = 0; t <= filters().size(); ++t) {
            const Interval error_m =
                mean_interval(column(outcomes, [&](const WalkErrors& errors) { return errors[w][t]; }));
            study.findings.push_back({walks[w].name, t == 0 ? "knn" : filters()[t - 1].name, "mean", error_m,
                                      t == 0 ? mean_fix_error_m : filters()[t - 1].published_m});
        }
    }
    study.summary.push_back(settled_covariance());
    study.sections.push_back({.title = "One walk", .blocks = {walk_plate(trial_seed(options.seed, 0))}});
    return study;
}

}  // namespace rangerig
