// Uncertainty from sampling, by leaving out one independent group of values at a time:
// u² = (G - 1) / G * sum (f_g - mean f)², f_g being the figure without group g (Efron and Tibshirani, An
// Introduction to the Bootstrap, chapter 11). The half-width is u times Student's t with G - 1 degrees.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "fixtures/base/geometry.h"

namespace rangerig {

struct Measured {
    double value = no_value;
    double uncertainty = no_value;  ///< half the width of its 95 % interval
};

/// More groups would narrow no interval by much, and each costs a pass through the values.
inline constexpr std::size_t most_groups = 20;

/// The sums of values, each in one of up to `most_groups` groups that are independent of each other.
class GroupSums {
public:
    /// Ignores a value that is not finite.
    void add(double value, std::size_t group) {
        if (std::isfinite(value)) {
            Sums& sums = groups_.at(group);
            sums.count += 1.0;
            sums.values += value;
            sums.squares += value * value;
        }
    }

    [[nodiscard]] std::size_t count_in(std::size_t group) const {
        return static_cast<std::size_t>(groups_.at(group).count);
    }
    [[nodiscard]] Measured mean() const;
    [[nodiscard]] Measured rms() const;
    /// Divides by N.
    [[nodiscard]] Measured deviation() const;

private:
    struct Sums {
        double count = 0.0;
        double values = 0.0;
        double squares = 0.0;
    };

    [[nodiscard]] Measured from_sums(double (*figure)(const Sums&)) const;

    std::array<Sums, most_groups> groups_{};
};

/// The same with the values themselves, which order statistics need.
class Grouped : private GroupSums {
public:
    explicit Grouped(std::size_t room = 0) { members_.reserve(room); }

    /// Ignores a value that is not finite.
    void add(double value, std::size_t group) {
        if (std::isfinite(value)) {
            GroupSums::add(value, group);
            Member& member = members_.emplace_back();
            member.value = value;
            member.group = group;
            sorted_ = false;
        }
    }

    [[nodiscard]] std::size_t size() const { return members_.size(); }
    using GroupSums::deviation;
    using GroupSums::mean;
    using GroupSums::rms;
    /// The order statistic of rank ceil(share * N); the maximum for a share of 1. Its own jackknife rests on
    /// a few neighbours and can vanish by chance, so its uncertainty is at least the mean's, and at least
    /// what the doubt in the share below it spans (Woodruff's interval).
    [[nodiscard]] Measured percentile(double share);
    [[nodiscard]] Measured median();
    /// The value of this rank, from 0.
    [[nodiscard]] double ranked(std::size_t rank);

private:
    struct Member {
        double value;
        std::size_t group;
    };

    /// How far the value moves over the interval of `share`; no_value for the maximum. `below` counts each
    /// group's values under it.
    [[nodiscard]] double reach_of_share(double share, const std::array<std::size_t, most_groups>& below);

    std::vector<Member> members_;
    bool sorted_ = true;
};

/// How many stretches of a series in time order may be taken as independent: 4 to `most_groups`.
std::size_t independent_stretches(double effective_samples);

/// A series in time order, cut into such stretches.
Grouped in_stretches(std::span<const double> series);
/// Their mean alone, which is quicker.
Measured mean_in_stretches(std::span<const double> series);

}  // namespace rangerig
