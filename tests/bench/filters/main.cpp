// Our filters beside Orocos BFL's and OpenCV's. Takes Google Benchmark's options.
#include <iostream>

#include "tests/bench/filters/comparison.h"

int main(int argc, char** argv) {
    benchmark::Initialize(&argc, argv);
    try {
        rangerig::bench::compare_kalman_round();
        rangerig::bench::compare_velocity_filter();
        rangerig::bench::compare_particle_step();
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
    benchmark::RunSpecifiedBenchmarks();
    benchmark::Shutdown();
    return 0;
}
