#pragma once

#include <memory>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "fixtures/plan/plan.h"
#include "reports/document/document.h"

namespace rangerig {

using Json = nlohmann::ordered_json;

/// A measured value that a limit can bound. With `placement` and `setup` both empty it is the overall one.
struct Figure {
    Limit::Subject subject = Limit::Subject::estimator;
    std::string name;
    std::string metric;
    std::string placement;
    std::string setup;
    double value = no_value;
    double uncertainty = no_value;  ///< half the width of its 95 % interval, from survey and sampling
    std::string doubt;              ///< why it cannot support a pass, such as too little data; else empty
};

enum class Verdict { none, pass, fail, inconclusive };

/// One limit held against one figure.
struct Check {
    std::string name;  ///< unique in the report
    Limit limit;
    Figure figure;
    Verdict verdict = Verdict::inconclusive;
    std::string reason;  ///< for any verdict but a pass
};

struct OutputFile {
    std::string name;
    std::string bytes;
};

/// What the analyses found. Each adds its own part; the writers turn the whole into files.
struct Report {
    Report();
    Report(Report&&) noexcept;
    Report& operator=(Report&&) noexcept;
    ~Report();

    std::string title;
    std::vector<Figure> figures;
    std::vector<Warning> warnings;
    std::vector<std::string> doubts;  ///< reasons why the whole cannot pass, such as an unfinished session
    std::vector<Check> checks;
    Verdict verdict = Verdict::none;

    std::vector<Section> sections;
    std::vector<Table> summary;        ///< the few short tables that the terminal shows
    std::vector<std::string> methods;  ///< sentences for the report's statement of method
    std::unique_ptr<Json> data;  ///< the analyses' keys of report.json; never null. NaN is written as null
    std::string
        calibration_yaml;  ///< the top-level blocks of calibration.yaml, each analysis appending its own
    std::vector<OutputFile> files;  ///< further files for the output folder
};

}  // namespace rangerig
