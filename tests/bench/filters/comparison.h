#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <vector>

#include <benchmark/benchmark.h>
#include <fmt/core.h>

namespace rangerig::bench {

// Each checks that its peer gives our answer, and then registers the timings of both.
void compare_kalman_round();
void compare_velocity_filter();
void compare_particle_step();

/// The greater of two differences. One that is no number stays, where std::max might drop it.
inline double worse_of(double a, double b) {
    return std::isnan(a) || a > b ? a : b;
}

/// Puts the difference into the results, or throws if it is too large or no number.
inline void require_agreement(const std::string& name, double difference, double most) {
    if (!(difference <= most)) {
        throw std::runtime_error(fmt::format(
            "{}: the peer's answer differs from ours by {:g}, and {:g} is allowed.", name, difference, most));
    }
    benchmark::AddCustomContext(name, fmt::format("{:.2g}", difference));
}

/// Times `step` of the filter that `make` gives. After the last input a new one starts, and that is timed
/// too.
template <class Input, class Make>
void time_steps(const char* name, std::vector<Input> inputs, Make make) {
    benchmark::RegisterBenchmark(name, [inputs = std::move(inputs), make](benchmark::State& state) {
        while (state.KeepRunningBatch(std::ssize(inputs))) {
            auto filter = make();
            for (const Input& input : inputs) {
                benchmark::DoNotOptimize(filter.step(input));
            }
        }
    });
}

}  // namespace rangerig::bench
