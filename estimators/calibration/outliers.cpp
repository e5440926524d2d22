// Outlying links are found in two stages (after Rousseeuw's reweighted least median of squares). A line that
// half the links could not bend marks the suspects. Then every suspect is let back in that least squares
// through the others predicts well enough, by a Student's test that is lenient when points are few.
#include <algorithm>

#include "estimators/calibration/line_fit.h"
#include "estimators/statistics/statistics.h"

namespace rangerig {
namespace {

constexpr double least_spread_m = 0.005;
constexpr double suspect_deviations = 3.0;
constexpr std::size_t least_links = 3;  // of fewer, none can be outvoted
constexpr std::size_t most_trial_lines = 10;

using Links = std::vector<RangeError>;

struct TrialLine {
    AnchorCalibration line;
    double parameters = 1.0;
};

std::vector<TrialLine> trial_lines(const Links& links) {
    std::vector<double> ratios;
    std::vector<double> offsets_m;
    for (const RangeError& link : links) {
        ratios.push_back(link.error_m / std::max(link.distance_m, 0.05));
        offsets_m.push_back(link.error_m);
    }
    // Of two middle values the lower is the likelier to be in the clear.
    std::vector<TrialLine> lines{{{percentile(ratios, 0.5), 0.0}}, {{0.0, percentile(offsets_m, 0.5)}}};
    if (links.size() == least_links) {
        return lines;
    }
    Links sorted = links;
    std::sort(sorted.begin(), sorted.end(),
              [](const auto& a, const auto& b) { return a.distance_m < b.distance_m; });
    const auto through = [&](const RangeError& near, const RangeError& far) {
        if (far.distance_m > 1.05 * near.distance_m) {
            const double slope = (far.error_m - near.error_m) / (far.distance_m - near.distance_m);
            lines.push_back({{slope, near.error_m - slope * near.distance_m}, 2.0});
        }
    };
    const std::size_t count = sorted.size();
    if (count <= 8) {
        for (std::size_t i = 0; i < count; ++i) {
            for (std::size_t j = i + 1; j < count; ++j) {
                through(sorted[i], sorted[j]);
            }
        }
        return lines;
    }
    for (std::size_t i = 0; i < count / 2; i += 1 + count / (2 * most_trial_lines)) {
        through(sorted[i], sorted[i + (count + 1) / 2]);
    }
    return lines;
}

/// The least median residual as a normal deviation, with Rousseeuw's correction for small samples.
double resistant_deviation_m(const Links& links, const std::vector<TrialLine>& lines) {
    std::vector<double> sizes_m(links.size());
    double least_m = std::numeric_limits<double>::infinity();
    for (const TrialLine& trial : lines) {
        std::transform(links.begin(), links.end(), sizes_m.begin(),
                       [&](const RangeError& link) { return std::abs(residual_m(link, trial.line)); });
        const auto middle = sizes_m.begin() + static_cast<std::ptrdiff_t>(links.size() / 2);
        std::nth_element(sizes_m.begin(), middle, sizes_m.end());
        least_m = std::min(
            least_m, *middle * 1.4826 * (1.0 + 5.0 / (static_cast<double>(links.size()) - trial.parameters)));
    }
    return least_m;
}

void mark_suspects(Links& links, const std::vector<TrialLine>& lines, double deviation_m) {
    constexpr double cap = suspect_deviations * suspect_deviations;
    const auto squared = [&](const RangeError& link, const TrialLine& trial) {
        return std::pow(residual_m(link, trial.line), 2) /
               (deviation_m * deviation_m + link.standard_error_m * link.standard_error_m);
    };
    const TrialLine* best = &lines.front();
    double least_cost = std::numeric_limits<double>::infinity();
    for (const TrialLine& trial : lines) {
        // A second parameter must spare nearly an outlier, and a short outlier is less likely than a long
        // one.
        double cost = 0.8 * cap * trial.parameters;
        for (const RangeError& link : links) {
            cost += std::min(squared(link, trial), residual_m(link, trial.line) > 0.0 ? cap : 1.5 * cap);
        }
        if (cost < least_cost) {
            least_cost = cost;
            best = &trial;
        }
    }
    for (RangeError& link : links) {
        link.outlier = squared(link, *best) > cap;
    }
}

/// Returns whether any suspect was let back in.
bool readmit(RangeErrors& errors) {
    std::vector<LineSums> sums;
    std::vector<double> squares_m2;
    double all_squares_m2 = 0.0;
    double freedom = 0.0;
    bool any_suspect = false;
    for (const Links& links : errors) {
        const AnchorCalibration line = sums.emplace_back(links).line(Model::affine);
        squares_m2.push_back(0.0);
        for (const RangeError& link : links) {
            squares_m2.back() += link.outlier ? 0.0 : std::pow(residual_m(link, line), 2);
            any_suspect = any_suspect || link.outlier;
        }
        all_squares_m2 += squares_m2.back();
        freedom += sums.back().freedom(Model::affine);
    }
    if (!any_suspect) {
        return false;
    }
    const double long_limit = student_t_quantile(1.0 - 5e-4, std::max(freedom, 4.0));
    const double short_limit = student_t_quantile(1.0 - 5e-5, std::max(freedom, 4.0));
    bool changed = false;
    for (std::size_t anchor = 0; anchor < errors.size(); ++anchor) {
        const LineSums& own = sums[anchor];
        const double variance_m2 =
            std::max({least_spread_m * least_spread_m, all_squares_m2 / std::max(freedom, 1.0),
                      squares_m2[anchor] / std::max(own.freedom(Model::affine), 1.0)});
        const AnchorCalibration line = own.line(Model::affine);
        for (RangeError& link : errors[anchor]) {
            if (link.outlier) {
                const AnchorCalibration influence = own.influence(Model::affine, link.distance_m);
                const double leverage =
                    influence.frequency_offset * link.distance_m + influence.range_offset_m;
                const double score = residual_m(link, line) / std::sqrt(variance_m2 * (1.0 + leverage) +
                                                                        std::pow(link.standard_error_m, 2));
                link.outlier = score > long_limit || score < -short_limit;
                changed = changed || !link.outlier;
            }
        }
    }
    return changed;
}

}  // namespace

RangeErrors screened_errors(const Survey& survey, const PointSet& points) {
    RangeErrors errors(survey.anchors_m.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
        for (const LinkMean& link : points[i]->links) {
            const double distance_m = distance(points[i]->position_m, survey.anchors_m[link.anchor]);
            errors[link.anchor].push_back({i, distance_m, link.range_m - distance_m, link.standard_error_m});
        }
    }
    std::vector<std::vector<TrialLine>> lines(errors.size());
    std::vector<double> own_m(errors.size());
    std::vector<double> known_m;
    for (std::size_t anchor = 0; anchor < errors.size(); ++anchor) {
        if (errors[anchor].size() >= least_links) {
            lines[anchor] = trial_lines(errors[anchor]);
            own_m[anchor] = resistant_deviation_m(errors[anchor], lines[anchor]);
            known_m.push_back(own_m[anchor]);
        }
    }
    const double typical_m = median(known_m);
    for (std::size_t anchor = 0; anchor < errors.size(); ++anchor) {
        if (!lines[anchor].empty()) {
            mark_suspects(errors[anchor], lines[anchor],
                          std::max({least_spread_m, typical_m, own_m[anchor]}));
        }
    }
    for (int pass = 0; pass < 4 && readmit(errors); ++pass) {
    }
    return errors;
}

}  // namespace rangerig
