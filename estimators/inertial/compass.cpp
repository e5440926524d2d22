#include "estimators/inertial/compass.h"

#include <algorithm>

#include <Eigen/Cholesky>

#include "estimators/inertial/inertial_calibration.h"

namespace rangerig::inertial {
namespace {

using Terms = Eigen::Matrix<double, 5, 1>;

/// Marks in one sector of this width are at one heading, and are held out together.
constexpr int sector_deg = 5;
constexpr int sectors = 360 / sector_deg;

int sector_of(const CompassMark& mark) {
    return (static_cast<int>(std::lround(degrees(wrap_angle(mark.true_rad)) / sector_deg)) + sectors) %
           sectors;
}

/// One heading more than there are terms lets each be held out, and no wide arc may be left to guesswork.
int terms_for(const std::vector<int>& headings) {
    int widest_gap = headings.front() + sectors - headings.back();
    for (std::size_t i = 1; i < headings.size(); ++i) {
        widest_gap = std::max(widest_gap, headings[i] - headings[i - 1]);
    }
    if (headings.size() >= 6 && widest_gap * sector_deg <= 75) {
        return 5;
    }
    return headings.size() >= 4 && widest_gap * sector_deg <= 135 ? 3 : 1;
}

InertialCalibration fit(const std::vector<CompassMark>& marks, const DeviationCurve& curve, int left_out) {
    Eigen::Matrix<double, 5, 5> normal = 1e-12 * Eigen::Matrix<double, 5, 5>::Identity();
    Terms right = Terms::Zero();
    for (std::size_t i = 0; i < marks.size(); ++i) {
        if (sector_of(marks[i]) != left_out) {
            Terms row(InertialCalibration::deviation_terms(marks[i].compass_rad).data());
            row.tail(5 - curve.terms).setZero();
            normal += row * row.transpose();
            right += curve.deviations_rad[i] * row;
        }
    }
    InertialCalibration fitted;
    Terms::Map(fitted.deviation_rad.data()) = normal.llt().solve(right);
    return fitted;
}

}  // namespace

double circular_mean_rad(std::span<const double> headings_rad) {
    double sines = 0.0;
    double cosines = 0.0;
    for (const double heading_rad : headings_rad) {
        sines += std::sin(heading_rad);
        cosines += std::cos(heading_rad);
    }
    return headings_rad.empty() ? no_value : std::atan2(sines, cosines);
}

Measured compass_noise_rad(const std::vector<std::vector<double>>& groups_rad) {
    std::vector<double> errors_rad;
    double groups = 0.0;
    for (const std::vector<double>& group : groups_rad) {
        const double centre_rad = circular_mean_rad(group);
        for (const double heading_rad : group) {
            errors_rad.push_back(wrap_angle(heading_rad - centre_rad));
        }
        groups += group.empty() ? 0.0 : 1.0;
    }
    const auto count = static_cast<double>(errors_rad.size());
    if (count <= groups) {
        return {};
    }
    const double free_share = 1.0 - groups / count;
    return measured_deviation(root_mean_square(errors_rad) / std::sqrt(free_share),
                              free_share * effective_sample_size(errors_rad));
}

DeviationCurve fit_deviation(const std::vector<CompassMark>& marks) {
    DeviationCurve curve;
    if (marks.empty()) {
        return curve;
    }
    std::vector<int> headings;
    for (const CompassMark& mark : marks) {
        curve.deviations_rad.push_back(mark.compass_rad - mark.true_rad);
        headings.push_back(sector_of(mark));
    }
    // A compass mounted backwards has deviations on both sides of half a turn.
    const double centre_rad = circular_mean_rad(curve.deviations_rad);
    double largest_rad = 0.0;
    for (double& deviation_rad : curve.deviations_rad) {
        deviation_rad = centre_rad + wrap_angle(deviation_rad - centre_rad);
        largest_rad = std::max(largest_rad, std::abs(deviation_rad));
    }
    std::sort(headings.begin(), headings.end());
    headings.erase(std::unique(headings.begin(), headings.end()), headings.end());
    curve.terms = terms_for(headings);

    const InertialCalibration whole = fit(marks, curve, -1);
    curve.coefficients_rad = whole.deviation_rad;
    for (int heading_deg = 0; heading_deg < 360; ++heading_deg) {
        largest_rad = std::max(largest_rad, std::abs(whole.deviation_at(radians(heading_deg))));
    }
    std::array<InertialCalibration, sectors> held_out{};
    for (const int heading : headings) {
        held_out[static_cast<std::size_t>(heading)] = fit(marks, curve, heading);
    }
    double scatter_rad2 = 0.0;
    for (std::size_t i = 0; i < marks.size(); ++i) {
        const double foretold_rad =
            held_out[static_cast<std::size_t>(sector_of(marks[i]))].deviation_at(marks[i].compass_rad);
        curve.residuals_rad.push_back(headings.size() > 1 ? curve.deviations_rad[i] - foretold_rad
                                                          : no_value);
        scatter_rad2 += std::pow(curve.deviations_rad[i] - whole.deviation_at(marks[i].compass_rad), 2.0);
    }
    const double freedom = static_cast<double>(marks.size()) - curve.terms;
    curve.largest_rad = {largest_rad, student_t_95(freedom) * std::sqrt(scatter_rad2 / freedom)};
    if (headings.size() > 1) {
        curve.residual_rad = measured_deviation(root_mean_square(curve.residuals_rad), freedom);
    }
    return curve;
}

}  // namespace rangerig::inertial
