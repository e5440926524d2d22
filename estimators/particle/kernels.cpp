// Built with -O3 -fno-math-errno -fno-trapping-math, so that the loops vectorise, and -ffp-contract=off.
// Without fused multiply-adds, library calls or reordered sums, every clone does the same arithmetic.
#include "estimators/particle/kernels.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

// The thread sanitizer is not yet running when the loader picks a clone.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__) && \
    !defined(RANGERIG_NO_CLONES)
#define RANGERIG_CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define RANGERIG_CLONED
#endif

namespace rangerig::kernels {
namespace {

constexpr float ln_2 = 0.69314718F;
using Lanes = std::array<float, lanes>;

[[gnu::always_inline]] inline float at_least(float value, float low) {
    return value > low ? value : low;  // NaN gives `low`
}

/// exp(t) for t <= 0, to a few parts in a million: 2^n exp(f) with Taylor's series for |f| <= ln 2 / 2. It
/// stops at exp(-40), whose square is still a normal float: denormal ones are a hundred times slower.
[[gnu::always_inline]] inline float exp_of_negative(float t) {
    t = at_least(t, -40.0F);
    const auto n = static_cast<std::int32_t>(t * (1.0F / ln_2) - 0.5F);
    const float f = t - static_cast<float>(n) * ln_2;
    const float series = 1.0F + f * (1.0F + f * (0.5F + f * (1.0F / 6 + f * (1.0F / 24 + f * (1.0F / 120)))));
    return series * std::bit_cast<float>((n + 127) << 23);
}

/// log(value) for a normal, positive value: n ln 2 + 2 artanh((m - 1) / (m + 1)), m lying about 1.
[[gnu::always_inline]] inline float log_of(float value) {
    constexpr std::int32_t root_half = 0x3F3504F3;
    const std::int32_t n = (std::bit_cast<std::int32_t>(value) - root_half) >> 23;
    const auto m = std::bit_cast<float>(std::bit_cast<std::int32_t>(value) - n * (1 << 23));
    const float s = (m - 1.0F) / (m + 1.0F);
    const float s2 = s * s;
    return static_cast<float>(n) * ln_2 + s * (2.0F + s2 * (2.0F / 3 + s2 * (2.0F / 5 + s2 * (2.0F / 7))));
}

[[gnu::always_inline]] inline float value_of(const Quadratic& term, float x, float y) {
    const float dx = x - term.x;
    const float dy = y - term.y;
    return term.level + dx * (term.xx * dx + term.xy * dy) + term.yy * dy * dy;
}

[[gnu::always_inline]] inline float residual_of(const Ring& ring, float x, float y) {
    constexpr float most = 1e6F;
    const float dx = x - ring.x;
    const float dy = y - ring.y;
    const float z = (ring.range - std::sqrt(dx * dx + dy * dy + ring.squared_dz)) * ring.inverse_noise;
    return -at_least(-at_least(z, -most), -most);
}

[[gnu::always_inline]] inline float clear(float z) {
    return 0.39894228F * exp_of_negative(-0.5F * z * z);
}

// The switch is 1 / (2 + z^2) for z < 0, and one less that for z > 0.
[[gnu::always_inline]] inline float blocked(float z, float tail) {
    const float square = z * z;
    const float reach = tail + at_least(z, 0.0F);
    return (z > 0.0F ? 1.0F + square : 1.0F) * tail / ((2.0F + square) * reach * reach);
}

[[gnu::always_inline]] inline double total(const Lanes& partial) {
    double sum = 0.0;
    for (const float value : partial) {
        sum += value;
    }
    return sum;
}

}  // namespace

float clear_density(float z) {
    return clear(z);
}

float blocked_density(float z, float tail) {
    return blocked(z, tail);
}

RANGERIG_CLONED void transform(Particles particles, const float* u, const float* v, float a, float b, float c,
                               float d) {
    for (std::size_t i = 0; i < particles.count; ++i) {
        particles.x[i] = a * u[i] + b * v[i];
    }
    for (std::size_t i = 0; i < particles.count; ++i) {
        particles.y[i] = c * u[i] + d * v[i];
    }
}

RANGERIG_CLONED void add_quadratic(Particles particles, Quadratic term) {
    for (std::size_t i = 0; i < particles.count; ++i) {
        particles.log_weight[i] += value_of(term, particles.x[i], particles.y[i]);
    }
}

RANGERIG_CLONED void add_log_sum(Particles particles, const Quadratic* terms, std::size_t count) {
    for (std::size_t first = 0; first < particles.count; first += lanes) {
        const float* x = particles.x + first;
        const float* y = particles.y + first;
        Lanes greatest;
        greatest.fill(no_weight);
        for (std::size_t k = 0; k < count; ++k) {
#pragma GCC unroll 1
            for (std::size_t i = 0; i < lanes; ++i) {
                greatest[i] = at_least(value_of(terms[k], x[i], y[i]), greatest[i]);
            }
        }
        Lanes sum{};
        for (std::size_t k = 0; k < count; ++k) {
#pragma GCC unroll 1
            for (std::size_t i = 0; i < lanes; ++i) {
                sum[i] += exp_of_negative(value_of(terms[k], x[i], y[i]) - greatest[i]);
            }
        }
#pragma GCC unroll 1
        for (std::size_t i = 0; i < lanes; ++i) {
            particles.log_weight[first + i] += greatest[i] + log_of(sum[i]);
        }
    }
}

RANGERIG_CLONED void add_gaussian_range(Particles particles, Ring ring) {
    for (std::size_t i = 0; i < particles.count; ++i) {
        const float z = residual_of(ring, particles.x[i], particles.y[i]);
        particles.log_weight[i] -= 0.5F * z * z;
    }
}

RANGERIG_CLONED void add_one_sided_range(Particles particles, Ring ring, float nlos_share, float tail) {
    for (std::size_t i = 0; i < particles.count; ++i) {
        const float z = residual_of(ring, particles.x[i], particles.y[i]);
        particles.log_weight[i] += log_of((1.0F - nlos_share) * clear(z) + nlos_share * blocked(z, tail));
    }
}

// Each lane keeps its own partial sums, which fixes the order of the additions whatever the vector width.
RANGERIG_CLONED Sums sum_up(Particles particles, float* __restrict weight) {
    Lanes greatest;
    greatest.fill(no_weight);
    for (std::size_t first = 0; first < particles.count; first += lanes) {
#pragma GCC unroll 1
        for (std::size_t i = 0; i < lanes; ++i) {
            greatest[i] = at_least(particles.log_weight[first + i], greatest[i]);
        }
    }
    float peak = no_weight;
    for (const float value : greatest) {
        peak = at_least(value, peak);
    }
    Lanes w{}, ww{}, wx{}, wy{};
    for (std::size_t first = 0; first < particles.count; first += lanes) {
#pragma GCC unroll 1
        for (std::size_t i = 0; i < lanes; ++i) {
            const float value = exp_of_negative(particles.log_weight[first + i] - peak);
            weight[first + i] = value;
            w[i] += value;
            ww[i] += value * value;
            wx[i] += value * particles.x[first + i];
            wy[i] += value * particles.y[first + i];
        }
    }
    const double sum = total(w);
    const auto mean_x = static_cast<float>(total(wx) / sum);
    const auto mean_y = static_cast<float>(total(wy) / sum);
    Lanes xx{}, xy{}, yy{};
    for (std::size_t first = 0; first < particles.count; first += lanes) {
#pragma GCC unroll 1
        for (std::size_t i = 0; i < lanes; ++i) {
            const float dx = particles.x[first + i] - mean_x;
            const float dy = particles.y[first + i] - mean_y;
            xx[i] += weight[first + i] * dx * dx;
            xy[i] += weight[first + i] * dx * dy;
            yy[i] += weight[first + i] * dy * dy;
        }
    }
    return {
        sum, total(ww), total(wx) / sum, total(wy) / sum, total(xx) / sum, total(xy) / sum, total(yy) / sum};
}

}  // namespace rangerig::kernels
