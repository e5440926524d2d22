#include "estimators/particle/gaussian_mixture.h"

#include <algorithm>

namespace rangerig {
namespace {

constexpr std::size_t points_a_component = 5;
constexpr int most_iterations = 30;
constexpr double settled_gain = 1e-3;  // in log likelihood a point

/// Weighted sums about a component's old mean, which keeps them small at UTM coordinates.
struct Moments {
    double weight = 0.0;
    PlanarGaussian sums;

    void add(double w, Vec3 d) {
        weight += w;
        sums = {sums.mean_m + w * d, sums.xx + w * d.x * d.x, sums.xy + w * d.x * d.y,
                sums.yy + w * d.y * d.y};
    }
    [[nodiscard]] PlanarGaussian about(Vec3 origin_m) const {
        const Vec3 m = (1.0 / weight) * sums.mean_m;
        return {origin_m + m, sums.xx / weight - m.x * m.x, sums.xy / weight - m.x * m.y,
                sums.yy / weight - m.y * m.y};
    }
};

std::vector<MixtureComponent> nested_start(std::span<const Vec3> points_m, Vec3 centre_m, std::size_t count,
                                           double least_m) {
    std::vector<double> radii_m;
    for (const Vec3& point_m : points_m) {
        radii_m.push_back(horizontal_length(point_m - centre_m));
    }
    std::sort(radii_m.begin(), radii_m.end());
    std::vector<MixtureComponent> mixture;
    for (std::size_t k = 0; k < count; ++k) {
        const double radius_m = radii_m[(2 * k + 1) * radii_m.size() / (2 * count)];
        mixture.push_back({1.0 / static_cast<double>(count),
                           PlanarGaussian::round(centre_m, std::hypot(radius_m, least_m))});
    }
    return mixture;
}

/// One E step and one M step. Returns the mean log likelihood before them, less a constant.
double improve(std::vector<MixtureComponent>& mixture, std::span<const Vec3> points_m, double least_m) {
    std::vector<Moments> moments(mixture.size());
    std::vector<double> levels;
    for (const MixtureComponent& component : mixture) {
        levels.push_back(std::log(component.share) - 0.5 * std::log(component.gaussian.determinant()));
    }
    std::vector<double> terms(mixture.size());
    double log_likelihood = 0.0;
    for (const Vec3& point_m : points_m) {
        for (std::size_t k = 0; k < mixture.size(); ++k) {
            terms[k] = levels[k] - 0.5 * mixture[k].gaussian.squared_distance(point_m);
        }
        const double peak = *std::max_element(terms.begin(), terms.end());
        double sum = 0.0;
        for (double& term : terms) {
            term = std::exp(std::max(term - peak, -50.0));
            sum += term;
        }
        log_likelihood += peak + std::log(sum);
        for (std::size_t k = 0; k < mixture.size(); ++k) {
            moments[k].add(terms[k] / sum, point_m - mixture[k].gaussian.mean_m);
        }
    }
    const auto count = static_cast<double>(points_m.size());
    for (std::size_t k = 0; k < mixture.size(); ++k) {
        const PlanarGaussian fitted = moments[k].about(mixture[k].gaussian.mean_m);
        // The second term keeps the determinant positive for points far apart on one line.
        mixture[k] = {moments[k].weight / count,
                      fitted.widened(1.0, least_m * least_m + 1e-6 * (fitted.xx + fitted.yy))};
    }
    return log_likelihood / count;
}

}  // namespace

std::vector<MixtureComponent> fit_mixture(std::span<const Vec3> points_m, Vec3 centre_m, std::size_t most,
                                          double least_deviation_m) {
    if (points_m.empty()) {
        return {};
    }
    const std::size_t count = std::clamp<std::size_t>(points_m.size() / points_a_component, 1, most);
    std::vector<MixtureComponent> mixture = nested_start(points_m, centre_m, count, least_deviation_m);
    double before = -std::numeric_limits<double>::infinity();
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
        const double now = improve(mixture, points_m, least_deviation_m);
        if (std::abs(now - before) < settled_gain) {
            break;
        }
        before = now;
    }
    return mixture;
}

}  // namespace rangerig
