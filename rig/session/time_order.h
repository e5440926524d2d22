#pragma once

#include <algorithm>
#include <deque>

#include "fixtures/sample.h"

namespace rangerig {

/// Holds samples back until no device can still deliver an earlier one, then gives them in time order.
class TimeOrder {
public:
    explicit TimeOrder(double hold_s = 0.0) : hold_s_(hold_s) {}

    void add(Sample sample) {
        const auto later =
            std::upper_bound(held_.begin(), held_.end(), sample.time_s,
                             [](double time_s, const Sample& other) { return time_s < other.time_s; });
        held_.insert(later, std::move(sample));
    }

    /// A sample that came later than its device promised is given the time of the one before it.
    template <class OnSample>
    void release(double now_s, OnSample&& on_sample) {
        while (!held_.empty() && (hold_s_ == 0.0 || held_.front().time_s <= now_s - hold_s_)) {
            released_s_ = held_.front().time_s = std::max(released_s_, held_.front().time_s);
            on_sample(held_.front());
            held_.pop_front();
        }
    }

private:
    double hold_s_;
    double released_s_ = -std::numeric_limits<double>::infinity();
    std::deque<Sample> held_;
};

}  // namespace rangerig
