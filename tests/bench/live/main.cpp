#include <iostream>

#include "fixtures/base/text.h"
#include "tests/bench/live/live.h"

int main(int argc, char** argv) {
    const std::string_view name = argc == 4 ? argv[1] : "";
    const double duration_s = argc == 4 ? rangerig::parse_number(argv[3]).value_or(0.0) : 0.0;
    if ((name != "latency" && name != "polling") || duration_s < 1.0) {
        std::cerr << "Usage: bench_live latency|polling NEW_FOLDER SECONDS\n";
        return 2;
    }
    try {
        (name == "latency" ? rangerig::bench::measure_latency : rangerig::bench::measure_polling)(argv[2],
                                                                                                  duration_s);
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
    return 0;
}
