#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "fixtures/plan/plan.h"
#include "rig/store/session_reader.h"

namespace rangerig {

struct SessionRequest {
    Plan plan;
    std::filesystem::path folder;
    std::filesystem::path plan_folder;  ///< where truth files lie and the positioner starts
    bool resume = false;
    bool simulate = false;  ///< a resumed session stays what it was
    std::optional<std::uint64_t> seed;
    double speed = 0.0;                        ///< of the simulated bench, in times real time; 0 for flat out
    std::map<std::string, std::string> ports;  ///< by device, in place of the plan's
    std::string calibration_name;
    std::string calibration_text;
    bool no_prompts = false;  ///< nobody is asked to place the tag, to decide on a stall or to review
};

/// The port that each of the plan's devices will use. Throws InputError for one that is missing or shared.
std::vector<std::string> ports_of(const Plan& plan, const std::map<std::string, std::string>& given);

/// What the session starts from: an empty one, or the stored one if the request resumes it. Throws InputError
/// if the request differs from the stored session, saying how.
StoredSession starting_point(const SessionRequest& request);

}  // namespace rangerig
