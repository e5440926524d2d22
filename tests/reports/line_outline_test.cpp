#include "reports/document/line_outline.h"

#include <algorithm>

#include <catch2/catch.hpp>

namespace rangerig {

TEST_CASE("a line's outline keeps its order, its ends and lone spikes, and all of a short line") {
    const std::size_t count = GENERATE(500, 8000, 8001, 100'000);
    LineOutline outline(count);
    for (std::size_t i = 0; i < count; ++i) {
        outline.add({static_cast<double>(i), i == 301 ? 9.0 : i == 302 ? -9.0 : 1.0});
    }
    const std::vector<Xy> kept = outline.finish();
    CHECK((count <= 8000 ? kept.size() == count : kept.size() < 2100));
    CHECK(kept.front().x == 0.0);
    CHECK(kept.back().x == static_cast<double>(count - 1));
    CHECK(std::ranges::is_sorted(kept, {}, &Xy::x));
    CHECK(std::ranges::max(kept, {}, &Xy::y).x == 301.0);
    CHECK(std::ranges::min(kept, {}, &Xy::y).x == 302.0);
}

}  // namespace rangerig
