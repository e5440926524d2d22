#include "reports/accuracy/jackknife.h"

#include <algorithm>
#include <array>
#include <utility>

#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

double half_width(const std::vector<double>& replicates) {
    static const auto factors = [] {
        std::array<double, most_groups> by_degrees{};
        for (std::size_t i = 0; i < by_degrees.size(); ++i) {
            by_degrees[i] = student_t_95(static_cast<double>(i));
        }
        return by_degrees;
    }();
    if (replicates.size() < 2) {
        return no_value;
    }
    const std::size_t degrees = replicates.size() - 1;
    return factors[degrees] * std::sqrt(static_cast<double>(degrees) * variance(replicates));
}

template <class Groups>
Groups cut_into_stretches(std::span<const double> series) {
    const std::size_t stretches = independent_stretches(effective_sample_size(series));
    Groups groups;
    for (std::size_t i = 0; i < series.size(); ++i) {
        groups.add(series[i], i * stretches / series.size());
    }
    return groups;
}

}  // namespace

Measured GroupSums::from_sums(double (*figure)(const Sums&)) const {
    const auto without = [&](const Sums* left_out) {
        Sums total;
        for (const Sums& group : groups_) {
            if (&group != left_out) {
                total = {total.count + group.count, total.values + group.values,
                         total.squares + group.squares};
            }
        }
        return total.count > 0.0 ? figure(total) : no_value;
    };
    std::vector<double> replicates;
    for (const Sums& group : groups_) {
        if (group.count > 0.0) {
            replicates.push_back(without(&group));
        }
    }
    return {without(nullptr), half_width(replicates)};
}

Measured GroupSums::mean() const {
    return from_sums([](const Sums& sums) { return sums.values / sums.count; });
}

Measured GroupSums::rms() const {
    return from_sums([](const Sums& sums) { return std::sqrt(sums.squares / sums.count); });
}

Measured GroupSums::deviation() const {
    return from_sums([](const Sums& sums) {
        const double centre = sums.values / sums.count;
        return std::sqrt(std::max(0.0, sums.squares / sums.count - centre * centre));
    });
}

double Grouped::ranked(std::size_t rank) {
    if (!std::exchange(sorted_, true)) {
        std::sort(members_.begin(), members_.end(), [](Member a, Member b) { return a.value < b.value; });
    }
    return members_.at(rank).value;
}

Measured Grouped::percentile(double share) {
    if (members_.empty()) {
        return {};
    }
    const std::size_t rank = percentile_rank(size(), share);
    const double value = ranked(rank);
    std::array<std::size_t, most_groups> below{};
    for (std::size_t i = 0; i < rank; ++i) {
        ++below[members_[i].group];
    }
    std::vector<double> replicates;
    for (std::size_t group = 0; group < most_groups; ++group) {
        const std::size_t others = size() - count_in(group);
        if (others == size() || others == 0) {
            continue;
        }
        // Walk from the whole sample's rank until the wanted number of the other groups' values lies below.
        const std::size_t wanted = percentile_rank(others, share);
        std::size_t at = rank;
        std::size_t passed = rank - below[group];
        while (passed > wanted) {
            passed -= members_[--at].group != group ? 1 : 0;
        }
        while (passed < wanted || members_[at].group == group) {
            passed += members_[at++].group != group ? 1 : 0;
        }
        replicates.push_back(members_[at].value);
    }
    return {value, std::max({half_width(replicates), reach_of_share(share, below), mean().uncertainty})};
}

double Grouped::reach_of_share(double share, const std::array<std::size_t, most_groups>& below) {
    const std::size_t rank = percentile_rank(size(), share);
    std::vector<double> shares;
    for (std::size_t group = 0; group < most_groups; ++group) {
        const auto others = static_cast<double>(size() - count_in(group));
        if (count_in(group) > 0 && others > 0.0) {
            shares.push_back(static_cast<double>(rank - below[group]) / others);
        }
    }
    // Taken on the log odds, the interval stays short of 1, where a single wild value would set it.
    const double odds_factor = std::exp(half_width(shares) / (share * (1.0 - share)));
    if (!std::isfinite(odds_factor)) {
        return no_value;
    }
    const auto at_odds = [&](double factor) {
        return ranked(percentile_rank(size(), share * factor / (1.0 - share + share * factor)));
    };
    return std::max(at_odds(odds_factor) - at_odds(1.0), at_odds(1.0) - at_odds(1.0 / odds_factor));
}

Measured Grouped::median() {
    Measured middle = percentile(0.5);
    if (!members_.empty()) {
        middle.value = 0.5 * (middle.value + ranked(size() / 2));
    }
    return middle;
}

std::size_t independent_stretches(double effective_samples) {
    // Five correlation times to a stretch leave little correlation between neighbours.
    return static_cast<std::size_t>(std::clamp(effective_samples / 5.0, 4.0, double{most_groups}));
}

Grouped in_stretches(std::span<const double> series) {
    return cut_into_stretches<Grouped>(series);
}

Measured mean_in_stretches(std::span<const double> series) {
    return cut_into_stretches<GroupSums>(series).mean();
}

}  // namespace rangerig
