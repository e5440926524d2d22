// The position that the unit under test reports, scored like any estimate of ours.
#include "estimators/catalog.h"

namespace rangerig {
namespace {

class ReportedPosition : public Estimator {
public:
    std::optional<Estimate> add(const Sample& sample) override {
        const auto* reported = sample.as<Position>();
        if (reported == nullptr || !std::isfinite(horizontal_length(reported->position_m))) {
            return std::nullopt;
        }
        return Estimate{.time_s = sample.time_s, .position_m = reported->position_m};
    }
};

std::unique_ptr<Estimator> make_device(const EstimatorSetup& /*setup*/) {
    return std::make_unique<ReportedPosition>();
}

}  // namespace

EstimatorFamily device_family() {
    return {.rank = 60,
            .kinds = {{.name = "device",
                       .summary = "The position that the unit under test itself reports",
                       .needs = {.position = true},
                       .on_runs = true,
                       .default_at_placements = true,
                       .default_on_runs = true,
                       .make = make_device}}};
}

}  // namespace rangerig
