#include "estimators/particle/particle_cloud.h"

#include <algorithm>
#include <array>

namespace rangerig {
namespace {

constexpr std::uint64_t particle_stream = 0x7066;
constexpr std::size_t most_components = 16;

float narrow(double value) {
    return static_cast<float>(std::clamp(value, -1e18, 1e18));
}

/// `sign` times the Gaussian's exponent, plus `level`.
kernels::Quadratic exponent_of(const PlanarGaussian& g, Vec3 origin_m, double sign, double level) {
    const double k = -0.5 * sign / g.determinant();
    return {narrow(g.mean_m.x - origin_m.x),
            narrow(g.mean_m.y - origin_m.y),
            narrow(k * g.yy),
            narrow(-2.0 * k * g.xy),
            narrow(k * g.xx),
            narrow(level)};
}

void add_likelihood(kernels::Particles particles, Vec3 origin_m, const Likelihood& likelihood) {
    if (!likelihood.mixture.empty()) {
        std::array<kernels::Quadratic, most_components> terms;
        const std::size_t count = std::min(most_components, likelihood.mixture.size());
        for (std::size_t k = 0; k < count; ++k) {
            const auto& [share, gaussian] = likelihood.mixture[k];
            terms[k] = exponent_of(gaussian, origin_m, 1.0,
                                   std::log(share) - 0.5 * std::log(gaussian.determinant()));
        }
        kernels::add_log_sum(particles, terms.data(), count);
        return;
    }
    for (std::size_t k = 0; k < likelihood.ranges.size(); ++k) {
        const RangeTo& to = likelihood.ranges[k];
        const double rise_m = to.anchor_m.z - likelihood.height_m;
        const kernels::Ring ring{narrow(to.anchor_m.x - origin_m.x), narrow(to.anchor_m.y - origin_m.y),
                                 narrow(rise_m * rise_m), narrow(to.range_m),
                                 narrow(1.0 / likelihood.noise_m)};
        if (likelihood.nlos_shares.empty()) {
            kernels::add_gaussian_range(particles, ring);
        } else {
            kernels::add_one_sided_range(particles, ring, narrow(likelihood.nlos_shares[k]),
                                         narrow(likelihood.nlos_excess_m / likelihood.noise_m));
        }
    }
}

}  // namespace

// A sunflower spiral (Vogel, 1979) with Rayleigh's quantiles for radii. Points come in opposite pairs, so
// that the mean is zero, and are scaled to unit variance.
ParticleCloud::ParticleCloud(std::size_t count, std::uint64_t seed)
    : count_(count), random_(seed, particle_stream) {
    const std::size_t padded = (count + kernels::lanes - 1) / kernels::lanes * kernels::lanes;
    for (auto* array : {&unit_x_, &unit_y_, &x_, &y_, &log_weight_, &weight_}) {
        array->resize(padded);
    }
    const std::size_t pairs = count / 2;
    const auto squared_radius = [&](std::size_t i) {
        return -2.0 * std::log((static_cast<double>(i) + 0.5) / static_cast<double>(pairs));
    };
    double variance = 0.0;
    for (std::size_t i = 0; i < pairs; ++i) {
        variance += squared_radius(i) / static_cast<double>(count);
    }
    for (std::size_t i = 0; i < pairs; ++i) {
        const double radius = std::sqrt(squared_radius(i) / variance);
        const double angle_rad = static_cast<double>(i) * std::numbers::pi / std::numbers::phi;
        unit_x_[2 * i] = narrow(radius * std::cos(angle_rad));
        unit_y_[2 * i] = narrow(radius * std::sin(angle_rad));
        unit_x_[2 * i + 1] = -unit_x_[2 * i];
        unit_y_[2 * i + 1] = -unit_y_[2 * i];
    }
}

kernels::Particles ParticleCloud::arrays() {
    return {x_.data(), y_.data(), log_weight_.data(), x_.size()};
}

void ParticleCloud::draw(const PlanarGaussian& gaussian) {
    // The Cholesky factor [a 0; b c] of the covariance, times a rotation.
    const double a = std::sqrt(gaussian.xx);
    const double b = gaussian.xy / a;
    const double c = std::sqrt(std::max(0.0, gaussian.yy - b * b));
    const double angle_rad = random_.uniform(0.0, std::numbers::pi);
    const double cosine = std::cos(angle_rad);
    const double sine = std::sin(angle_rad);
    origin_m_ = gaussian.mean_m;
    kernels::transform(arrays(), unit_x_.data(), unit_y_.data(), narrow(a * cosine), narrow(-a * sine),
                       narrow(b * cosine + c * sine), narrow(c * cosine - b * sine));
    const auto padding = log_weight_.begin() + static_cast<std::ptrdiff_t>(count_);
    std::fill(log_weight_.begin(), padding, 0.0F);
    std::fill(padding, log_weight_.end(), kernels::no_weight);
}

void ParticleCloud::weigh(const Likelihood& likelihood) {
    add_likelihood(arrays(), origin_m_, likelihood);
}

void ParticleCloud::reweigh(const PlanarGaussian& proposal, const PlanarGaussian& prior) {
    kernels::add_quadratic(arrays(), exponent_of(prior, origin_m_, 1.0, 0.0));
    kernels::add_quadratic(arrays(), exponent_of(proposal, origin_m_, -1.0, 0.0));
}

ParticleCloud::Summary ParticleCloud::summarise() {
    const kernels::Sums sums = kernels::sum_up(arrays(), weight_.data());
    return {{origin_m_ + Vec3{sums.mean_x, sums.mean_y}, sums.xx, sums.xy, sums.yy},
            sums.weight * sums.weight / sums.squared_weight};
}

std::vector<Particle> ParticleCloud::particles() const {
    std::vector<Particle> all;
    for (std::size_t i = 0; i < count_; ++i) {
        all.push_back({origin_m_ + Vec3{x_[i], y_[i]}, weight_[i]});
    }
    return all;
}

void log_likelihoods(const Likelihood& likelihood, std::span<const Vec3> points_m, std::span<double> values) {
    for (std::size_t first = 0; first < points_m.size(); first += kernels::lanes) {
        const std::size_t count = std::min(kernels::lanes, points_m.size() - first);
        std::array<float, kernels::lanes> x{}, y{}, log_weight{};
        for (std::size_t i = 0; i < count; ++i) {
            x[i] = narrow(points_m[first + i].x - points_m[first].x);
            y[i] = narrow(points_m[first + i].y - points_m[first].y);
        }
        add_likelihood({x.data(), y.data(), log_weight.data(), kernels::lanes}, points_m[first], likelihood);
        std::copy_n(log_weight.begin(), count, values.begin() + static_cast<std::ptrdiff_t>(first));
    }
}

}  // namespace rangerig
