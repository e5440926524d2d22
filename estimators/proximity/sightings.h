#pragma once

#include <optional>
#include <vector>

#include "estimators/estimator.h"

namespace rangerig {

inline constexpr Parameter sighting_window{
    "proximity.window", "0.25", "Tags read within this time of each other make one fix (s)", 1e-3, 3600};

struct TagFix {
    double time_s = 0.0;  ///< midway between the first sighting and the last
    Vec3 position_m;      ///< the centroid of the tags, at the reader's height
    std::size_t tags = 0;
};

/// A reader reports one tag a frame, again and again while it is in reach. This gathers the frames of one
/// window of time, in which each tag counts once.
class SightingWindow {
public:
    explicit SightingWindow(const EstimatorSetup& setup);

    /// Takes any sample. One that comes after the open window has ended closes it and gives its fix.
    std::optional<TagFix> add(const Sample& sample);
    std::optional<TagFix> close();
    /// The fix that the open window would give now.
    [[nodiscard]] std::optional<TagFix> so_far() const;

private:
    std::vector<Vec3> tags_m_;
    double height_m_;
    double length_s_;
    std::vector<std::uint32_t> seen_;  ///< sorted
    double first_s_ = 0.0;
    double last_s_ = 0.0;
};

/// The usual distance from a tag to its nearest neighbour; no_value with fewer than two distinct tags.
double tag_spacing_m(const std::vector<Vec3>& tags_m);

}  // namespace rangerig
