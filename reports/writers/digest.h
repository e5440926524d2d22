#pragma once

#include <string>

#include "fixtures/recording.h"

namespace rangerig {

/// SHA-256, in hexadecimal, of all that a report depends on: the plan and its files, the site, every sample,
/// the truth, the incidents and the given calibration. The names of files and folders do not enter it.
std::string recording_digest(const Recording& recording);

}  // namespace rangerig
