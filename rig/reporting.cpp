#include "rig/reporting.h"

#include <future>
#include <iostream>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/tables/encoding.h"
#include "reports/analyze.h"
#include "reports/writers/writers.h"

namespace rangerig {

void attach_calibration(const std::filesystem::path& file, Recording& recording) {
    recording.calibration_name = file.filename();
    recording.calibration_text = decode_text(read_file(file, input_limits::yaml_bytes), file);
}

ExitCode publish(const Recording& recording, const std::filesystem::path& folder) {
    std::future<Identity> identity = std::async(identity_of, std::cref(recording));
    const Report report = analyze(recording);
    make_folder(folder);
    write_report(recording, report, identity.get(), folder);
    std::cout << terminal_summary(recording, report) << "Report: " << (folder / "report.html").string()
              << std::endl;
    return report.verdict == Verdict::pass || report.verdict == Verdict::none ? ExitCode::passed
                                                                              : ExitCode::failed;
}

}  // namespace rangerig
