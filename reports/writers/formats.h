// The files of an acceptance report, each as text.
#pragma once

#include <string>

#include "fixtures/recording.h"
#include "reports/report.h"

namespace rangerig {

/// What ties a report's files to each other and to their data.
struct Identity {
    std::string id;  ///< the plan's own, else the start of the digest
    std::string sha256;
};

Identity identity_of(const Recording& recording);
std::string_view source_name(Source source);

std::string report_html(const Recording& recording, const Report& report, const Identity& identity);
std::string report_json(const Recording& recording, const Report& report, const Identity& identity);
std::string report_junit(const Recording& recording, const Report& report, const Identity& identity);

}  // namespace rangerig
