// What a gyro's readings say of it: at rest, and turned to known headings.
#pragma once

#include <span>
#include <vector>

#include "estimators/inertial/measured.h"
#include "fixtures/sample.h"

namespace rangerig::inertial {

/// The turn that a gyro measured, added up over time: from the odometry if there is any, else from the rates.
class GyroLog {
public:
    explicit GyroLog(const std::vector<Sample>& samples);

    [[nodiscard]] bool empty() const { return times_s_.size() < 2; }
    /// Interpolated; no_value more than a sample outside the log.
    [[nodiscard]] double turn_rad(double time_s) const;
    /// Evenly spaced rates. Odometry that spans lost frames counts once for each.
    [[nodiscard]] const std::vector<double>& rates_rad_s() const { return rates_rad_s_; }
    [[nodiscard]] double period_s() const { return period_s_; }

private:
    void read_odometry(const std::vector<Sample>& samples, double usual_s);
    void read_rates(const std::vector<Sample>& samples);

    std::vector<double> times_s_;
    std::vector<double> turns_rad_;
    std::vector<double> rates_rad_s_;
    double period_s_ = no_value;
};

struct AllanPoint {
    double tau_s = 0.0;
    double plain_rad_s = no_value;
    Measured overlapping_rad_s;
};

struct GyroAtRest {
    std::size_t count = 0;
    double period_s = no_value;
    Measured null_rad_s;
    Measured noise_rad_s;           ///< the deviation of one reading
    std::vector<AllanPoint> allan;  ///< at 1, 2, 4 ... readings
    Measured allan_at_1_s;
    Measured bias_instability_rad_s;
    bool floor_reached = false;  ///< else the curve still falls, and the bias instability is an upper bound
    bool disturbed = false;      ///< some readings stand far out, as when the sensor is knocked
};

GyroAtRest gyro_at_rest(std::span<const double> rates_rad_s, double period_s);

/// The gyro's total at a mark.
struct GyroMark {
    double time_s = 0.0;
    double true_rad = 0.0;  ///< not wrapped
    double measured_rad = 0.0;
};

/// Measured over true turn: the slope of the totals, less the null's share, against the true headings, each
/// series of marks with its own intercept. `walk_rad` is the Allan deviation at 1 s, times 1 s.
Measured gyro_scale(const std::vector<std::vector<GyroMark>>& series, Measured null_rad_s, double walk_rad);

}  // namespace rangerig::inertial
