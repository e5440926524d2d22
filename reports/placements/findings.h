// What report_placements works out, for the files that turn it into figures, JSON and sections.
#pragma once

#include <array>
#include <map>
#include <optional>

#include "estimators/calibration/anchor_pairs.h"
#include "estimators/calibration/calibrate.h"
#include "reports/accuracy/jackknife.h"
#include "reports/accuracy/track.h"
#include "reports/placements/calibration_file.h"
#include "reports/report.h"

namespace rangerig {

/// One anchor's figures over some links, measured from this recording whatever calibration is applied.
struct AnchorFigures {
    Measured frequency_offset;
    Measured range_offset_m;
    Measured noise_m;
    Measured success_rate;
    std::size_t valid = 0;
    std::size_t failed = 0;
    std::size_t wild = 0;
    bool frozen = false;
};

struct PairLink : RangeSummary {
    std::uint32_t from = 0;
    std::uint32_t to = 0;
    double distance_m = 0.0;
};

struct AnchorPairs {
    std::vector<PairLink> links;  ///< each direction on its own
    PairSolution solution;

    [[nodiscard]] bool solved() const;
};

/// The calibration on all the placements.
struct PlacementFit {
    Model model = Model::none;
    std::vector<AnchorFit> anchors;
    RangeErrors errors;
    std::array<double, model_names.size()> cross_validated_m{};
    std::map<std::string, std::size_t> held_out_models;  ///< at how many points each was applied
    std::size_t held_out_groups = 0;
};

struct Findings {
    enum class Origin { none, placements, pairs, file };

    const Analysis& analysis;
    Placements placements;
    AnchorPairs pairs;
    std::optional<PlacementFit> fit;
    Origin origin = Origin::none;
    StatedCalibration calibration;
    bool in_sample = false;
    std::vector<AnchorFigures> anchors;  ///< overall; empty without any ranges

    [[nodiscard]] const Plan& plan() const { return analysis.recording.plan; }
    [[nodiscard]] const std::string& anchor_name(std::size_t anchor) const {
        return plan().site.anchors[anchor].name;
    }
};

// pairs.cpp
AnchorPairs solve_anchor_pairs(const Recording& recording);
StatedCalibration calibration_from_pairs(const AnchorPairs& pairs, const Plan& plan);
void report_pairs(const Findings& findings, Report& report);

// anchor_figures.cpp
/// `training` holds all the placements' points, and `model` is the one fitted to them.
std::vector<AnchorFigures> measure_anchors(const Placements& placements, const Training& training,
                                           Model model);
std::vector<AnchorFigures> measure_anchors(const AnchorPairs& pairs);
void add_anchor_figures(const Findings& findings, Report& report);

// slip_warnings.cpp
/// With `only_last`, what shows in the last placement, worded for an operator who can still mend it.
std::vector<Warning> slip_warnings(const Plan& plan, const Placements& placements, bool only_last);

// geometry.cpp
std::vector<Warning> geometry_warnings(const Plan& plan, const std::vector<Landmark>& anchors,
                                       const std::vector<Landmark>& spots);
/// Judges the anchors that answered at the points that were measured, and draws the map of dilution.
void report_geometry(const Findings& findings, Report& report);

// placements_json.cpp
void add_placements_json(const Findings& findings, Report& report);

// offset_sections.cpp, calibration_section.cpp and track_sections.cpp
void add_offset_sections(const Findings& findings, Report& report);
void add_calibration_section(const Findings& findings, Report& report);
void add_track_sections(const Findings& findings, const std::vector<Track>& tracks, Report& report);

/// "0.0850 ± 0.0123", or the value alone where there is no uncertainty.
std::string with_uncertainty(const Measured& measured, int decimals);

}  // namespace rangerig
