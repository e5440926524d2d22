#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "fixtures/plan/plan.h"
#include "reports/document/document.h"
#include "reports/studies/trials.h"

namespace rangerig {

/// One figure of ours, beside the publication's if it gives one.
struct Finding {
    std::string scenario;
    std::string estimator;
    std::string metric;  ///< in metres, unless its name ends in "_share"
    Interval ours;
    double published = no_value;
};

/// Something that the publication does not state, and what we chose.
struct OpenSetting {
    std::string setting;
    std::string choice;
};

/// How one check, or one estimator's error, varied over the simulated sessions of a plan.
struct Spread {
    std::string name;
    std::optional<Limit> limit;
    Interval pass_share;
    std::size_t measured = 0;  ///< sessions in which it had a value
    double least = no_value;
    double p5 = no_value;
    double median = no_value;
    double p95 = no_value;
    double most = no_value;
};

/// A plan's simulated sessions at one value of the swept key.
struct SweepPoint {
    std::string value;
    std::size_t passed = 0;
    std::size_t failed = 0;
    std::size_t inconclusive = 0;
    Interval pass_share;  ///< no_value for a plan without limits
    std::vector<Spread> checks;
    std::vector<Spread> errors;  ///< each estimator's overall RMS
};

struct Study {
    std::string name;
    std::string title;
    std::string publication;  ///< empty for a user's plan
    std::string scenario;     ///< what one trial is
    std::size_t trials = 0;
    std::uint64_t seed = 0;
    Site site;  ///< under the maps

    std::vector<Finding> findings;
    std::vector<std::string> remarks;  ///< on the findings, such as where we differ
    std::vector<OpenSetting> open_settings;
    std::string swept_key;
    std::vector<SweepPoint> sweep;

    std::vector<Table> summary;  ///< for the terminal, and first in the report
    std::vector<Section> sections;
};

struct StudyKind {
    std::string_view name;
    Study (*run)(const StudyOptions&);
};

/// The reproductions of published methods.
const std::vector<StudyKind>& study_kinds();

Study css_offsets_study(const StudyOptions& options);
Study etoa_obstacles_study(const StudyOptions& options);
Study cda_nlos_study(const StudyOptions& options);
Study fingerprint_junctions_study(const StudyOptions& options);
Study rfid_sweep_study(const StudyOptions& options);

/// One plan for each value of a key; one alone, with an empty key, if nothing is swept.
struct Sweep {
    struct Variant {
        std::string value;
        Plan plan;
    };

    std::string key;
    std::vector<Variant> variants;
};

/// Simulates and judges whole sessions. Every variant meets the same seeds.
Study plan_study(const Sweep& sweep, const StudyOptions& options);

/// Writes report.html and report.json.
void write_study(const Study& study, const std::filesystem::path& folder);
/// The tables for standard output.
std::string study_summary(const Study& study);

/// "1.23 to 1.31", in metres or as percentages.
std::string interval_text(const Interval& interval, int decimals);
std::string share_interval_text(const Interval& interval);

}  // namespace rangerig
