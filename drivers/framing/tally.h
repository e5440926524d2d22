#pragma once

#include <cstdint>

namespace rangerig {

/// Counts a fault that may come with every frame, so that its notices stay few.
class Tally {
public:
    /// True when the total has reached 1, 10, 100 and so on.
    bool add(std::uint64_t count = 1) {
        total_ += count;
        const bool due = total_ >= next_notice_;
        while (next_notice_ <= total_) {
            next_notice_ *= 10;
        }
        return due;
    }

    [[nodiscard]] std::uint64_t total() const { return total_; }

private:
    std::uint64_t total_ = 0;
    std::uint64_t next_notice_ = 1;
};

}  // namespace rangerig
