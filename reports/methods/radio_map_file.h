#pragma once

#include <string>
#include <vector>

#include "estimators/fingerprint/radio_map.h"

namespace rangerig {

inline constexpr const char* radio_map_file_name = "radio-map.yaml";

/// `origin` says where the survey came from, for a comment.
std::string radio_map_text(const std::vector<Fingerprint>& fingerprints, const std::string& origin);

/// Throws InputError with the place in `file`.
std::vector<Fingerprint> parse_radio_map(std::string bytes, const std::string& file);

}  // namespace rangerig
