#include "estimators/inertial/gyro.h"

#include <algorithm>

#include "estimators/inertial/allan.h"

namespace rangerig::inertial {
namespace {

/// Flicker noise of instability B flattens the Allan deviation at sqrt(2 ln 2 / pi) B.
constexpr double flicker_floor = 0.6642824702679601;
/// A point of the curve needs so many groups to count towards its floor.
constexpr std::size_t least_groups = 9;
constexpr double most_lost_frames = 100.0;
constexpr double least_turn_rad = radians(30.0);

bool usable(const Odometry* odometry) {
    return odometry != nullptr && odometry->duration_s > 0.0 && std::isfinite(odometry->turn_rad);
}

/// Whether any reading lies beyond eight deviations. The deviation comes from the readings' 90 % point, so
/// that a coarse converter's flickering last bit is no disturbance.
bool stands_out(std::span<const double> rates_rad_s) {
    const double centre = median({rates_rad_s.begin(), rates_rad_s.end()});
    std::vector<double> sizes;
    double least_step = std::numeric_limits<double>::infinity();
    for (const double rate : rates_rad_s) {
        sizes.push_back(std::abs(rate - centre));
        least_step = sizes.back() > 1e-9 ? std::min(least_step, sizes.back()) : least_step;
    }
    const double largest = *std::max_element(sizes.begin(), sizes.end());
    return largest > 8.0 * std::max(percentile(std::move(sizes), 0.9) / 1.645, least_step);
}

}  // namespace

GyroLog::GyroLog(const std::vector<Sample>& samples) {
    std::vector<double> durations_s;
    for (const Sample& sample : samples) {
        if (const auto* odometry = sample.as<Odometry>(); usable(odometry)) {
            durations_s.push_back(odometry->duration_s);
        }
    }
    if (durations_s.empty()) {
        read_rates(samples);
    } else {
        read_odometry(samples, median(std::move(durations_s)));
    }
}

void GyroLog::read_odometry(const std::vector<Sample>& samples, double usual_s) {
    double total_s = 0.0;
    for (const Sample& sample : samples) {
        const auto* odometry = sample.as<Odometry>();
        if (!usable(odometry)) {
            continue;
        }
        if (times_s_.empty()) {
            times_s_.push_back(sample.time_s - odometry->duration_s);
            turns_rad_.push_back(0.0);
        }
        times_s_.push_back(sample.time_s);
        turns_rad_.push_back(turns_rad_.back() + odometry->turn_rad);
        const double frames = std::max(std::round(odometry->duration_s / usual_s), 1.0);
        if (frames <= most_lost_frames) {
            rates_rad_s_.insert(rates_rad_s_.end(), static_cast<std::size_t>(frames),
                                odometry->turn_rad / odometry->duration_s);
            total_s += odometry->duration_s;
        }
    }
    period_s_ = total_s / static_cast<double>(rates_rad_s_.size());
}

void GyroLog::read_rates(const std::vector<Sample>& samples) {
    for (const Sample& sample : samples) {
        const auto* rate = sample.as<TurnRate>();
        if (rate == nullptr || !std::isfinite(rate->rate_rad_s)) {
            continue;
        }
        turns_rad_.push_back(times_s_.empty()
                                 ? 0.0
                                 : turns_rad_.back() + 0.5 * (rate->rate_rad_s + rates_rad_s_.back()) *
                                                           (sample.time_s - times_s_.back()));
        times_s_.push_back(sample.time_s);
        rates_rad_s_.push_back(rate->rate_rad_s);
    }
    // Stamps may come in bursts, so the period is the mean one.
    if (!empty()) {
        period_s_ = (times_s_.back() - times_s_.front()) / static_cast<double>(times_s_.size() - 1);
    }
}

double GyroLog::turn_rad(double time_s) const {
    if (empty() || time_s < times_s_.front() - period_s_ || time_s > times_s_.back() + period_s_) {
        return no_value;
    }
    const auto after = static_cast<std::size_t>(std::upper_bound(times_s_.begin(), times_s_.end(), time_s) -
                                                times_s_.begin());
    if (after == 0 || after == times_s_.size()) {
        return after == 0 ? turns_rad_.front() : turns_rad_.back();
    }
    return std::lerp(turns_rad_[after - 1], turns_rad_[after],
                     (time_s - times_s_[after - 1]) / (times_s_[after] - times_s_[after - 1]));
}

GyroAtRest gyro_at_rest(std::span<const double> rates_rad_s, double period_s) {
    GyroAtRest gyro{.count = rates_rad_s.size(), .period_s = period_s};
    if (gyro.count < 2) {
        return gyro;
    }
    const double independent = effective_sample_size(rates_rad_s);
    gyro.null_rad_s = {mean(rates_rad_s), student_t_95(independent - 1.0) * standard_error(rates_rad_s)};
    gyro.noise_rad_s = measured_deviation(std::sqrt(variance(rates_rad_s)), independent - 1.0);
    gyro.disturbed = stands_out(rates_rad_s);
    if (!(period_s > 0.0)) {
        return gyro;
    }

    const AllanSeries series(rates_rad_s);
    const auto overlapping = [&](std::size_t m) {
        return measured_deviation(series.overlapping(m), series.degrees_of_freedom(m));
    };
    Measured least;
    std::size_t sound = 0;
    for (std::size_t m = 1; 2 * m <= gyro.count; m *= 2) {
        gyro.allan.push_back({static_cast<double>(m) * period_s, series.plain(m), overlapping(m)});
        if (m * least_groups <= gyro.count) {
            sound = gyro.allan.size();
            least = least.value < gyro.allan.back().overlapping_rad_s.value
                        ? least
                        : gyro.allan.back().overlapping_rad_s;
        }
    }
    gyro.bias_instability_rad_s = {least.value / flicker_floor, least.uncertainty / flicker_floor};
    // Over three octaves, white noise alone falls to 0.35.
    gyro.floor_reached = sound > 3 && gyro.allan[sound - 1].overlapping_rad_s.value >=
                                          0.7 * gyro.allan[sound - 4].overlapping_rad_s.value;

    // A second is seldom a whole number of readings; white noise's slope carries the nearest to it.
    if (const double readings = std::round(1.0 / period_s);
        readings >= 1.0 && 2.0 * readings <= static_cast<double>(gyro.count)) {
        const Measured nearest = overlapping(static_cast<std::size_t>(readings));
        const double factor = std::sqrt(readings * period_s);
        gyro.allan_at_1_s = {factor * nearest.value, factor * nearest.uncertainty};
    }
    return gyro;
}

Measured gyro_scale(const std::vector<std::vector<GyroMark>>& series, Measured null_rad_s, double walk_rad) {
    double true_true = 0.0;
    double true_measured = 0.0;
    double measured_measured = 0.0;
    double true_time = 0.0;
    double walk_gain = 0.0;
    double freedom = -1.0;
    for (const std::vector<GyroMark>& marks : series) {
        GyroMark centre;
        const auto count = static_cast<double>(marks.size());
        for (const GyroMark& mark : marks) {
            centre = {centre.time_s + mark.time_s / count, centre.true_rad + mark.true_rad / count,
                      centre.measured_rad + mark.measured_rad / count};
        }
        double earlier_rad = 0.0;
        for (std::size_t i = 0; i < marks.size(); ++i) {
            const double true_rad = marks[i].true_rad - centre.true_rad;
            const double time_s = marks[i].time_s - centre.time_s;
            const double measured_rad =
                marks[i].measured_rad - centre.measured_rad - null_rad_s.value * time_s;
            true_true += true_rad * true_rad;
            true_measured += true_rad * measured_rad;
            measured_measured += measured_rad * measured_rad;
            true_time += true_rad * time_s;
            // The walk between two marks shifts all the later ones together.
            walk_gain += i > 0 ? earlier_rad * earlier_rad * (marks[i].time_s - marks[i - 1].time_s) : 0.0;
            earlier_rad += true_rad;
        }
        freedom += std::max(count - 1.0, 0.0);
    }
    if (true_true < 0.5 * least_turn_rad * least_turn_rad) {
        return {};
    }
    const double scale = true_measured / true_true;
    const double scatter_rad2 = std::max(measured_measured - scale * true_measured, 0.0) / freedom;
    return {scale, std::hypot(student_t_95(freedom) * std::sqrt(scatter_rad2 / true_true),
                              null_rad_s.uncertainty * true_time / true_true,
                              normal_95 * walk_rad * std::sqrt(walk_gain) / true_true)};
}

}  // namespace rangerig::inertial
