#include "drivers/timing/device_clock.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace rangerig {
namespace {

constexpr std::size_t seconds_kept = 120;  // long against delays, short against a warming oscillator
constexpr std::size_t seconds_for_drift = 4;
constexpr double most_drift = 0.03;  // an RC oscillator; a steeper line comes from a backlog
constexpr double jump_s = 0.5;
constexpr double longest_backlog_s = 3.0;

}  // namespace

double DeviceClock::host_time_s(double device_s, double arrival_s) {
    const Gap gap{device_s, arrival_s - device_s};
    if (!least_.empty() && has_jumped(gap, arrival_s)) {
        restart();
    }
    add(gap);
    last_answer_s_ = std::max(last_answer_s_, arrival_s - std::max(0.0, delay_s(gap)));
    return last_answer_s_;
}

void DeviceClock::restart() {
    least_.clear();
    drift_ = 0.0;
    late_since_s_.reset();
}

double DeviceClock::delay_s(Gap gap) const {
    return gap.gap_s - on_line_.gap_s - drift_ * (gap.device_s - on_line_.device_s);
}

/// No delay makes a message early, and messages that were held up come in a rush and are soon on time.
bool DeviceClock::has_jumped(Gap gap, double arrival_s) {
    if (delay_s(gap) <= jump_s) {
        late_since_s_.reset();
        return delay_s(gap) < -jump_s;
    }
    late_since_s_ = late_since_s_.value_or(arrival_s);
    return arrival_s - *late_since_s_ > longest_backlog_s;
}

void DeviceClock::add(Gap gap) {
    if (least_.empty()) {
        on_line_ = gap;
    }
    if (least_.empty() || gap.device_s >= second_began_s_ + 1.0) {
        if (least_.size() >= seconds_for_drift) {
            fit();
        }
        if (least_.size() == seconds_kept) {
            least_.pop_front();
        }
        least_.push_back(gap);
        second_began_s_ = gap.device_s;
    } else if (gap.device_s >= second_began_s_ && delay_s(gap) < delay_s(least_.back())) {
        least_.back() = gap;
    }
    if (delay_s(gap) < 0.0) {
        on_line_ = gap;
    }
}

void DeviceClock::fit() {
    const auto slope = [](Gap from, Gap to) {
        return (to.gap_s - from.gap_s) / (to.device_s - from.device_s);
    };
    std::vector<Gap> hull;
    double mean_s = 0.0;
    for (const Gap gap : least_) {
        while (hull.size() >= 2 && slope(hull[hull.size() - 2], hull.back()) >= slope(hull.back(), gap)) {
            hull.pop_back();
        }
        hull.push_back(gap);
        mean_s += gap.device_s / static_cast<double>(least_.size());
    }
    std::size_t edge = 0;
    while (edge + 2 < hull.size() && hull[edge + 1].device_s < mean_s) {
        ++edge;
    }
    if (const double drift = slope(hull[edge], hull[edge + 1]); std::abs(drift) <= most_drift) {
        drift_ = drift;
    }
    on_line_ = *std::min_element(least_.begin(), least_.end(),
                                 [this](Gap a, Gap b) { return delay_s(a) < delay_s(b); });
}

}  // namespace rangerig
