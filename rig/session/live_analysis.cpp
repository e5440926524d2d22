#include "rig/session/live_analysis.h"

#include "drivers/catalog.h"
#include "reports/analyze.h"
#include "reports/placements/placements.h"

namespace rangerig {
namespace {

constexpr std::size_t rounds_before_slip_check = 25;

/// Enough for a live calibration. A turn needs all its samples, but is short.
std::size_t samples_kept(const Step& step, const Site& site) {
    constexpr std::size_t rounds = 400;
    constexpr std::size_t inertial_samples = 200'000;
    if (step.kind == StepKind::still || step.kind == StepKind::turn) {
        return inertial_samples;
    }
    return step.kind == StepKind::move ? 0 : rounds * std::max<std::size_t>(site.anchors.size(), 4);
}

}  // namespace

LiveAnalysis::LiveAnalysis(Recording so_far) : so_far_(std::move(so_far)) {
    for (const DeviceSpec& device : plan().devices) {
        const DeviceKind& kind = device_kind(device.driver);
        inputs_.add({kind.outputs.ranges, kind.outputs.odometry, kind.outputs.scans, kind.outputs.tags,
                     kind.outputs.position});
        most_delay_s_ = std::max(most_delay_s_, kind.most_delay_s);
    }
    for (Segment& segment : so_far_.segments) {
        segment.samples.resize(std::min(segment.samples.size(), samples_kept(segment.step, plan().site)));
        segment.samples.shrink_to_fit();
    }
    prepare(plan().steps.at(0));
}

void LiveAnalysis::prepare(const Step& step) {
    analysis_.emplace(prepare_analysis(so_far_, step.kind == StepKind::place ? inputs_ : Inputs{},
                                       step.kind == StepKind::move ? inputs_ : Inputs{}));
    analysis_->calibration = live_calibration(*analysis_, step);
}

void LiveAnalysis::begin(const Step& step, double now_s) {
    forget(step);
    prepare(step);
    current_ = {.step = step, .start_s = now_s, .complete = false};
    // Only a moving tag makes the order matter, and only several devices can disturb it.
    order_ = TimeOrder(step.kind == StepKind::move && plan().devices.size() > 1 ? most_delay_s_ : 0.0);
    rounds_ = {};
    next_slip_check_ = rounds_before_slip_check * std::max<std::size_t>(plan().site.anchors.size(), 1);
    trackers_.clear();
    estimates_.clear();
    const EstimatorSetup setup = analysis_->setup_for(step);
    for (const std::size_t index : analysis_->estimators_for(step.kind, inputs_)) {
        const EstimatorKind& kind = *analysis_->estimators[index];
        trackers_.emplace_back(kind.make(setup), plan().site.anchors.size());
        estimates_.push_back({std::string(kind.name)});
    }
}

void LiveAnalysis::add(const Sample& sample, double now_s) {
    order_.add(sample);
    order_.release(now_s, [this](Sample& next) { feed(next); });
}

void LiveAnalysis::feed(Sample& sample) {
    if (auto* range = std::get_if<Range>(&sample.value)) {
        range->round = rounds_.round_of(range->anchor);
    }
    for (std::size_t i = 0; i < trackers_.size(); ++i) {
        trackers_[i].add(sample, [&](const Estimate& estimate) { show(i, estimate); });
    }
    if (current_.samples.size() < samples_kept(current_.step, plan().site)) {
        current_.samples.push_back(sample);
        current_.end_s = sample.time_s;
        if (current_.samples.size() == next_slip_check_) {
            next_slip_check_ *= 3;
            look_for_slips();
        }
    }
}

void LiveAnalysis::show(std::size_t estimator, const Estimate& estimate) {
    estimates_[estimator].estimate = estimate;
    if (current_.step.kind == StepKind::place) {
        estimates_[estimator].error_m = horizontal_length(estimate.position_m - current_.step.position_m);
    }
}

void LiveAnalysis::look_for_slips() {
    if (current_.step.kind == StepKind::place) {
        slips_ = live_slips(*analysis_, current_);
    }
}

void LiveAnalysis::end(double now_s) {
    order_.release(std::numeric_limits<double>::infinity(), [this](Sample& next) { feed(next); });
    for (std::size_t i = 0; i < trackers_.size(); ++i) {
        trackers_[i].finish([&](const Estimate& estimate) { show(i, estimate); });
    }
    current_.end_s = now_s;
    current_.complete = true;
    look_for_slips();
    so_far_.segments.push_back(std::move(current_));
}

void LiveAnalysis::forget(const Step& step) {
    std::erase_if(so_far_.segments, [&](const Segment& segment) { return segment.step.name == step.name; });
    slips_.clear();
}

}  // namespace rangerig
