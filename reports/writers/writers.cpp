#include "reports/writers/writers.h"

#include <fmt/core.h>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/tables/encoding.h"
#include "reports/writers/digest.h"
#include "reports/writers/formats.h"

namespace rangerig {
namespace {

constexpr std::string_view calibration_heading = "# Calibration fitted by rangerig";

/// Empty for a file that is absent or cannot be a calibration.
std::string content_of(const std::filesystem::path& file) {
    try {
        return decode_text(read_file(file, input_limits::yaml_bytes), file);
    } catch (const InputError&) {
        return {};
    }
}

void write_calibration(const Recording& recording, const Report& report, const Identity& identity,
                       const std::filesystem::path& folder) {
    const std::filesystem::path file = folder / "calibration.yaml";
    const std::string present = content_of(file);
    std::error_code ignored;
    const bool is_input = !recording.calibration_name.empty() && !present.empty() &&
                          (present == recording.calibration_text ||
                           std::filesystem::equivalent(file, recording.calibration_name, ignored));
    if (!report.calibration_yaml.empty()) {
        write_file(
            is_input ? folder / "calibration-new.yaml" : file,
            fmt::format(
                "{} for report {}. Apply it with --calibration.\n{}format: 1\nsource: {}\n{}",
                calibration_heading, printable(identity.id),
                recording.source == Source::simulated ? "# SIMULATED: it describes no real unit.\n" : "",
                source_name(recording.source), report.calibration_yaml));
    } else if (!is_input && present.starts_with(calibration_heading)) {
        // Left by an earlier report, it would pass for this one's.
        std::filesystem::remove(file, ignored);
        std::filesystem::remove(folder / "calibration.h", ignored);
    }
}

}  // namespace

std::string_view source_name(Source source) {
    return source == Source::hardware ? "hardware" : source == Source::simulated ? "simulated" : "imported";
}

Identity identity_of(const Recording& recording) {
    const std::string sha256 = recording_digest(recording);
    const auto given = recording.plan.particulars.find("id");
    if (given != recording.plan.particulars.end() && !given->second.empty()) {
        return {given->second, sha256};
    }
    return {to_upper(fmt::format("{}-{}-{}", sha256.substr(0, 4), sha256.substr(4, 4), sha256.substr(8, 4))),
            sha256};
}

void write_report(const Recording& recording, const Report& report, const std::filesystem::path& folder) {
    write_report(recording, report, identity_of(recording), folder);
}

void write_report(const Recording& recording, const Report& report, const Identity& identity,
                  const std::filesystem::path& folder) {
    make_folder(folder);
    write_file(folder / "report.json", report_json(recording, report, identity));
    write_file(folder / "junit.xml", report_junit(recording, report, identity));
    write_file(folder / "report.html", report_html(recording, report, identity));
    write_calibration(recording, report, identity, folder);
    for (const OutputFile& file : report.files) {
        write_file(folder / file.name, file.bytes);
    }
}

}  // namespace rangerig
