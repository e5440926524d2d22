#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "estimators/estimator.h"

namespace rangerig {

/// Feeds an estimator and tells it where rounds end. Live and offline runs both go through here, which is
/// why they agree.
class Tracker {
public:
    Tracker(std::unique_ptr<Estimator> estimator, std::size_t anchor_count)
        : estimator_(std::move(estimator)), anchor_count_(anchor_count) {}

    template <class OnEstimate>
    void add(const Sample& sample, OnEstimate&& on_estimate) {
        const auto* range = sample.as<Range>();
        if (range != nullptr && range->round != round_) {
            end_round(on_estimate);
        }
        pass_on(estimator_->add(sample), on_estimate);
        if (range != nullptr) {
            round_ = range->round;
            last_range_s_ = sample.time_s;
            if (++ranges_in_round_ == anchor_count_) {
                end_round(on_estimate);
            }
        }
    }

    template <class OnEstimate>
    void finish(OnEstimate&& on_estimate) {
        end_round(on_estimate);
        pass_on(estimator_->finish(), on_estimate);
    }

    [[nodiscard]] Estimator& estimator() const { return *estimator_; }

private:
    template <class OnEstimate>
    static void pass_on(const std::optional<Estimate>& estimate, OnEstimate& on_estimate) {
        if (estimate) {
            on_estimate(*estimate);
        }
    }

    template <class OnEstimate>
    void end_round(OnEstimate& on_estimate) {
        if (std::exchange(ranges_in_round_, 0) > 0) {
            pass_on(estimator_->end_round(last_range_s_), on_estimate);
        }
    }

    std::unique_ptr<Estimator> estimator_;
    std::size_t anchor_count_;
    std::size_t ranges_in_round_ = 0;
    std::uint32_t round_ = 0;
    double last_range_s_ = 0.0;
};

}  // namespace rangerig
