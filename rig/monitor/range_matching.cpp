#include "rig/monitor/range_matching.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "drivers/devices/line/fields.h"
#include "fixtures/base/text.h"

namespace rangerig::monitor {
namespace {

/// The square of a cost in metres, by anchor and series; infinite where the series cannot be that range.
using Costs = std::vector<std::vector<double>>;
using Choice = std::vector<std::size_t>;

constexpr std::size_t most_failure_texts = 3;

/// Zero, a negative number, or a field filled to the brim.
bool looks_like_failure(double value) {
    for (const double brim :
         {9999.0, 99999.0, 999999.0, 32767.0, 65535.0, 4294967295.0, 99.99, 999.9, 999.99, 99.999}) {
        if (value == brim) {
            return true;
        }
    }
    return value <= 0.0;
}

double median_of(const Series& series) {
    return series.values[series.values.size() / 2];
}

/// Ranges to a standing tag stay together, unlike a counter or a clock; yet they vary a little, unlike an
/// anchor's coordinate.
double oddness_m(const Series& series, double units_a_metre) {
    const double median = median_of(series);
    const double reach = 0.3 * units_a_metre + 0.1 * median;
    const auto strays =
        static_cast<std::size_t>(std::count_if(series.values.begin(), series.values.end(), [&](double value) {
            return std::abs(value - median) > reach;
        }));
    const double stray_share =
        static_cast<double>(strays + series.unreadable) / static_cast<double>(series.lines);
    const bool constant = series.values.size() >= 5 && series.values.front() == series.values.back();
    return stray_share > 0.5 ? HUGE_VAL : 2.0 * stray_share + (constant ? 0.2 : 0.0);
}

Costs costs_of(const std::vector<Series>& series, double units_a_metre,
               const std::vector<ExpectedRange>& expected) {
    Costs costs(expected.size(), std::vector<double>(series.size(), HUGE_VAL));
    for (std::size_t j = 0; j < series.size(); ++j) {
        if (5 * series[j].values.size() < series[j].lines || series[j].values.empty()) {
            continue;
        }
        const double odd_m = oddness_m(series[j], units_a_metre);
        for (std::size_t i = 0; i < expected.size(); ++i) {
            // Wide enough for a device that has not been calibrated yet.
            const double error_m = median_of(series[j]) / units_a_metre - expected[i].distance_m;
            if (std::abs(error_m) <= 0.5 + 0.25 * expected[i].distance_m) {
                costs[i][j] = error_m * error_m + odd_m * odd_m;
            }
        }
    }
    return costs;
}

double cost_m(const Choice& choice, const Costs& costs) {
    double total = choice.size() == costs.size() ? 0.0 : HUGE_VAL;
    for (std::size_t i = 0; i < choice.size(); ++i) {
        total += costs[i][choice[i]];
    }
    return std::sqrt(total / static_cast<double>(costs.size()));
}

template <class Key>
Choice sorted_indices(std::size_t count, Key key) {
    Choice indices(count);
    std::iota(indices.begin(), indices.end(), std::size_t{0});
    std::stable_sort(indices.begin(), indices.end(),
                     [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
    return indices;
}

/// On a line, the matching of least squared error keeps the order of both sides, so it is found by
/// best(i, j) = min(best(i, j - 1), best(i - 1, j - 1) + cost(i, j)) over both sorted by distance.
Choice nearest_choice(const std::vector<Series>& series, const std::vector<ExpectedRange>& expected,
                      const Costs& costs) {
    const Choice anchors =
        sorted_indices(expected.size(), [&](std::size_t i) { return expected[i].distance_m; });
    const Choice ranked = sorted_indices(
        series.size(), [&](std::size_t j) { return series[j].values.empty() ? 0.0 : median_of(series[j]); });
    Costs best(anchors.size() + 1, std::vector<double>(ranked.size() + 1, HUGE_VAL));
    std::fill(best[0].begin(), best[0].end(), 0.0);
    for (std::size_t i = 1; i <= anchors.size(); ++i) {
        for (std::size_t j = 1; j <= ranked.size(); ++j) {
            best[i][j] = std::min(best[i][j - 1], best[i - 1][j - 1] + costs[anchors[i - 1]][ranked[j - 1]]);
        }
    }
    Choice choice(std::isfinite(best.back().back()) ? anchors.size() : 0);
    for (std::size_t i = choice.size(), j = ranked.size(); i > 0; --j) {
        if (best[i][j] < best[i][j - 1]) {
            choice[anchors[--i]] = ranked[j - 1];
        }
    }
    return choice;
}

Choice address_choice(const std::vector<Series>& series, const std::vector<ExpectedRange>& expected) {
    Choice choice;
    for (const ExpectedRange& anchor : expected) {
        const auto named = std::find_if(series.begin(), series.end(), [&](const Series& candidate) {
            return line::plain_address(candidate.id) == line::plain_address(anchor.address);
        });
        if (named == series.end()) {
            return {};
        }
        choice.push_back(static_cast<std::size_t>(named - series.begin()));
    }
    return choice;
}

/// The best of the choices that take the anchors in the plan's order at even steps.
Choice orderly_choice(std::size_t series_count, const Costs& costs) {
    constexpr std::size_t longest_step = 12;
    Choice best;
    for (std::size_t step = 1; step <= longest_step; ++step) {
        for (std::size_t first = 0; first + step * (costs.size() - 1) < series_count; ++first) {
            Choice choice;
            for (std::size_t i = 0; i < costs.size() && std::isfinite(costs[i][first + i * step]); ++i) {
                choice.push_back(first + i * step);
            }
            best = cost_m(choice, costs) < cost_m(best, costs) ? choice : best;
        }
    }
    return best;
}

}  // namespace

Series read_series(const std::vector<std::string_view>& texts, int base) {
    Series series{.lines = texts.size()};
    for (const std::string_view text : texts) {
        const auto value = line::field_number(text, base);
        const bool word =
            !value && text.find_first_of("0123456789") == std::string_view::npos && text == printable(text);
        if (value && !looks_like_failure(*value)) {
            series.values.push_back(*value);
            series.has_hex_letters = series.has_hex_letters || !line::field_number(text, 10);
        } else if ((value || word) && (series.failures.size() < most_failure_texts ||
                                       series.failures.contains(std::string(text)))) {
            series.failures.emplace(text);
        } else {
            ++series.unreadable;
        }
    }
    std::sort(series.values.begin(), series.values.end());
    return series;
}

std::optional<Matching> match_ranges(const std::vector<Series>& series, double units_a_metre,
                                     const std::vector<ExpectedRange>& expected) {
    const Costs costs = costs_of(series, units_a_metre, expected);
    const Choice nearest = nearest_choice(series, expected, costs);
    const double least_m = cost_m(nearest, costs);
    if (!std::isfinite(least_m)) {
        return std::nullopt;
    }
    if (const Choice named = address_choice(series, expected); std::isfinite(cost_m(named, costs))) {
        return Matching{named, least_m, true};
    }
    // Errors can make a shuffled order fit a little better than the true one, which is usually the plan's.
    const Choice orderly = orderly_choice(series.size(), costs);
    return Matching{cost_m(orderly, costs) <= 1.5 * least_m + 0.02 ? orderly : nearest, least_m};
}

}  // namespace rangerig::monitor
