#include "reports/inertial/findings.h"

#include <algorithm>

#include <fmt/core.h>

namespace rangerig::inertial {
namespace {

/// The operator holds still for at least this long before a mark.
constexpr double hold_s = 1.0;
/// A hand may wobble, but this much turn in the second before a mark is no pause.
constexpr double most_turn_in_hold_rad = radians(5.0);
constexpr double most_travel_at_rest_m = 0.02;
constexpr std::size_t least_readings = 30;

std::vector<double> headings_between(const Segment& segment, double from_s, double to_s) {
    std::vector<double> headings_rad;
    auto sample = std::lower_bound(segment.samples.begin(), segment.samples.end(), from_s,
                                   [](const Sample& each, double time_s) { return each.time_s < time_s; });
    for (; sample != segment.samples.end() && sample->time_s <= to_s; ++sample) {
        if (const auto* compass = sample->as<Heading>();
            compass != nullptr && std::isfinite(compass->heading_rad)) {
            headings_rad.push_back(compass->heading_rad);
        }
    }
    return headings_rad;
}

double travel_m(const Segment& segment) {
    double position_m = 0.0;
    double farthest_m = 0.0;
    for (const Sample& sample : segment.samples) {
        if (const auto* odometry = sample.as<Odometry>()) {
            position_m += odometry->distance_m;
            farthest_m = std::fmax(farthest_m, std::abs(position_m));
        }
    }
    return farthest_m;
}

class Examiner {
public:
    explicit Examiner(Findings& findings) : found_(findings) {}

    void add_still(const Segment& segment) {
        constexpr double ever = std::numeric_limits<double>::infinity();
        const GyroLog log(segment.samples);
        resting_headings_rad_.push_back(headings_between(segment, -ever, ever));
        StillStep still{segment.step.name, gyro_at_rest(log.rates_rad_s(), log.period_s()),
                        compass_noise_rad({resting_headings_rad_.back()})};
        if (still.gyro.disturbed || travel_m(segment) > most_travel_at_rest_m) {
            still.doubt = "the sensors moved during the still step";
            found_.warnings.push_back(
                {"not-still", fmt::format("The sensors moved or were knocked during \"{}\", which spoils the "
                                          "gyro's null and noise. Repeat the step.",
                                          still.name)});
        } else if (std::max(still.gyro.count, resting_headings_rad_.back().size()) < least_readings) {
            still.doubt = fmt::format("the still step has fewer than {} readings", least_readings);
        }
        found_.stills.push_back(std::move(still));
    }

    /// Doubtful steps count only when there is no other.
    void pool_stills() {
        const bool any_sound = std::any_of(found_.stills.begin(), found_.stills.end(),
                                           [](const StillStep& still) { return still.doubt.empty(); });
        double total = 0.0;
        Measured sum{0.0, 0.0};
        for (std::size_t i = 0; i < found_.stills.size(); ++i) {
            const StillStep& still = found_.stills[i];
            if (any_sound && !still.doubt.empty()) {
                resting_headings_rad_[i].clear();
                continue;
            }
            found_.still_doubt = still.doubt;
            if (still.gyro.count < 2) {
                continue;
            }
            const auto count = static_cast<double>(still.gyro.count);
            total += count;
            sum = {sum.value + count * still.gyro.null_rad_s.value,
                   std::hypot(sum.uncertainty, count * still.gyro.null_rad_s.uncertainty)};
            if (!found_.longest_still || still.gyro.count > found_.stills[*found_.longest_still].gyro.count) {
                found_.longest_still = i;
            }
        }
        if (total > 0.0) {
            found_.null_rad_s = {sum.value / total, sum.uncertainty / total};
        }
        found_.compass_noise_rad = compass_noise_rad(resting_headings_rad_);
    }

    void add_turn(const Segment& segment) {
        const GyroLog log(segment.samples);
        std::vector<GyroMark>& series = gyro_series_.emplace_back();
        bool hasty = false;
        for (const auto& [time_s, pose] : segment.truth) {
            if (std::isnan(pose.heading_rad)) {
                continue;
            }
            held_headings_rad_.push_back(headings_between(segment, time_s - hold_s, time_s));
            const double compass_rad = circular_mean_rad(held_headings_rad_.back());
            // The middle of the pause is safe from a mark that reaches the host late.
            const double middle_s = std::max(time_s - 0.5 * hold_s, segment.start_s);
            if (const double total_rad = log.turn_rad(middle_s); !std::isnan(total_rad)) {
                series.push_back({middle_s, pose.heading_rad, total_rad});
                gyro_rows_.push_back(found_.marks.size());
            }
            const double turn_rad = log.turn_rad(time_s) - log.turn_rad(time_s - hold_s);
            if (std::abs(turn_rad - (found_.has_null() ? found_.null_rad_s.value * hold_s : 0.0)) >
                most_turn_in_hold_rad) {
                hasty = true;
            } else if (!std::isnan(turn_rad)) {
                held_rates_rad_s_.push_back(turn_rad / hold_s);
            }
            found_.marks.push_back(
                {.step = segment.step.name, .true_rad = pose.heading_rad, .compass_rad = compass_rad});
        }
        if (hasty) {
            found_.turn_doubt = "the sensors were still turning at a mark";
            found_.warnings.push_back(
                {"not-still", fmt::format("The sensors were still turning in the second before a mark of "
                                          "\"{}\". Repeat the step, and pause before each mark.",
                                          segment.step.name)});
        }
    }

    void fit_gyro() {
        double walk_rad =
            found_.longest_still ? found_.stills[*found_.longest_still].gyro.allan_at_1_s.value : no_value;
        if (std::isnan(walk_rad)) {
            walk_rad = held_rates_rad_s_.size() > 1 ? std::sqrt(sample_variance(held_rates_rad_s_)) : 0.0;
        }
        if (!found_.has_null() && held_rates_rad_s_.size() > 1) {
            const auto count = static_cast<double>(held_rates_rad_s_.size());
            found_.null_rad_s = {mean(held_rates_rad_s_),
                                 student_t_95(count - 1.0) * walk_rad / std::sqrt(count)};
        }
        const Measured null_rad_s = found_.has_null() ? found_.null_rad_s : Measured{0.0};
        found_.gyro_scale = gyro_scale(gyro_series_, null_rad_s, walk_rad);
        std::size_t row = 0;
        for (const std::vector<GyroMark>& series : gyro_series_) {
            for (const GyroMark& mark : series) {
                found_.marks[gyro_rows_[row++]].gyro_error_rad =
                    mark.measured_rad - series[0].measured_rad -
                    null_rad_s.value * (mark.time_s - series[0].time_s) -
                    (mark.true_rad - series[0].true_rad);
            }
        }
        if (found_.gyro_scale.value < 0.5 || found_.gyro_scale.value > 2.0) {
            found_.warnings.push_back(
                {"gyro-scale",
                 fmt::format("The gyro measured {} times the marked turns. Check that it is level and the "
                             "right way up, and that the turns went anticlockwise for rising headings.",
                             fixed(found_.gyro_scale.value, 2))});
        }
    }

    void fit_compass() {
        std::vector<CompassMark> heard;
        for (const TurnMark& mark : found_.marks) {
            if (!std::isnan(mark.compass_rad)) {
                heard.push_back({mark.true_rad, mark.compass_rad});
            }
        }
        found_.compass = fit_deviation(heard);
        std::size_t next = 0;
        for (TurnMark& mark : found_.marks) {
            if (!std::isnan(mark.compass_rad)) {
                mark.deviation_rad = found_.compass.deviations_rad[next];
                mark.residual_rad = found_.compass.residuals_rad[next++];
            }
        }
        if (std::isnan(found_.compass_noise_rad.value)) {
            found_.compass_noise_rad = compass_noise_rad(held_headings_rad_);
        }
        if (found_.compass.terms > 0 && !found_.has_curve()) {
            found_.warnings.push_back(
                {"compass-fit",
                 fmt::format(
                     "No deviation curve fits the compass: it misses the marks by {}° RMS, and is not "
                     "applied. Check that the compass is level, the right way up and away from motors.",
                     fixed(degrees(found_.compass.residual_rad.value), 0))});
        }
    }

private:
    Findings& found_;
    std::vector<std::vector<double>> resting_headings_rad_;
    std::vector<std::vector<double>> held_headings_rad_;
    std::vector<double> held_rates_rad_s_;
    std::vector<std::vector<GyroMark>> gyro_series_;
    std::vector<std::size_t> gyro_rows_;  ///< for each gyro mark in turn, its place among all marks
};

}  // namespace

InertialCalibration Findings::calibration() const {
    return {.gyro_null_rad_s = has_null() ? null_rad_s.value : 0.0,
            .gyro_scale = has_scale() ? gyro_scale.value : 1.0,
            .deviation_rad = has_curve() ? compass.coefficients_rad : std::array<double, 5>{}};
}

Findings examine(const Recording& recording) {
    Findings findings;
    Examiner examiner(findings);
    for (const Segment& segment : recording.segments) {
        if (segment.step.kind == StepKind::still) {
            examiner.add_still(segment);
        }
    }
    examiner.pool_stills();
    for (const Segment& segment : recording.segments) {
        if (segment.step.kind == StepKind::turn) {
            examiner.add_turn(segment);
        }
    }
    examiner.fit_gyro();
    examiner.fit_compass();
    return findings;
}

}  // namespace rangerig::inertial
