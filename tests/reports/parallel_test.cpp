#include "reports/parallel.h"

#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include <catch2/catch.hpp>

namespace rangerig {

TEST_CASE("work on several threads visits each index once, and nested work stays on its thread") {
    std::vector<int> visits(100);
    for_each_index(10, 4, [&](std::size_t outer) {
        const auto own = std::this_thread::get_id();
        for_each_index(10, 4, [&](std::size_t inner) {
            visits[10 * outer + inner] += std::this_thread::get_id() == own ? 1 : 100;
        });
    });
    CHECK(visits == std::vector<int>(100, 1));
}

TEST_CASE("of several failures on threads, the lowest index's is thrown") {
    const auto fail_from_seven = [](std::size_t index) {
        if (index >= 7) {
            throw std::runtime_error(std::to_string(index));
        }
    };
    CHECK_THROWS_WITH(for_each_index(50, 4, fail_from_seven), "7");
}

}  // namespace rangerig
