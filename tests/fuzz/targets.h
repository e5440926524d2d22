#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace rangerig::fuzzing {

/// A parser under test. It may refuse its input with an InputError; any other exception is a finding.
struct Target {
    std::string name;
    std::function<void(std::string_view)> run;
    /// Well-formed inputs to start from.
    std::function<std::vector<std::string>()> seeds;
};

std::vector<Target> file_targets();
std::vector<Target> wire_targets();

/// Ends the run with a finding unless a promise of the parser holds.
void require(bool holds, const char* promise);

}  // namespace rangerig::fuzzing
