// What changed between sessions, from their report.json.
#pragma once

#include <string>
#include <vector>

#include "reports/accuracy/jackknife.h"
#include "reports/report.h"

namespace rangerig {

struct ComparedReport {
    std::string name;  ///< for people, and for errors
    std::string json;  ///< the text of its report.json
};

struct Comparison {
    struct Session {
        std::string name;
        std::string source;
        std::string verdict;
        std::string id;
        std::string started;
        std::string unit;
        std::string model;
        std::vector<std::string> warnings;  ///< their codes
    };

    /// One figure in each session, and its change since the first.
    struct Quantity {
        Limit::Subject subject = Limit::Subject::estimator;
        std::string name;
        std::string metric;
        std::vector<Measured> values;
        std::vector<Measured> changes;  ///< no value for the first, or where the two are not comparable

        [[nodiscard]] bool drifted(std::size_t session) const;
        [[nodiscard]] bool drifted() const;
    };

    std::vector<Session> sessions;
    std::vector<Quantity> quantities;
    std::vector<Warning> warnings;

    [[nodiscard]] bool simulated() const;
    [[nodiscard]] std::size_t drifts() const;
};

/// The first report is the baseline. Throws InputError for text that is no report.
Comparison compare(const std::vector<ComparedReport>& reports);

std::string comparison_json(const Comparison& comparison);
std::string comparison_html(const Comparison& comparison);
std::string comparison_text(const Comparison& comparison);

}  // namespace rangerig
