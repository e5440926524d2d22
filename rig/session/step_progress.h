#pragma once

#include <array>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "drivers/catalog.h"
#include "rig/session/status.h"

namespace rangerig {

/// Counts what one attempt at a step has gathered, and tells when it has enough or never will.
class StepProgress {
public:
    StepProgress(const Plan& plan, const Step& step, double start_s);

    void add(std::size_t device, const Sample& sample, double now_s);
    /// Notices silence. Returns the sources that have just fallen silent.
    std::vector<std::size_t> watch(double now_s);

    /// Whether any device of the plan gives what this step is for.
    [[nodiscard]] bool has_sources() const { return !sources_.empty(); }
    [[nodiscard]] bool complete() const;
    [[nodiscard]] bool any_valid() const;
    [[nodiscard]] bool any_done() const;
    /// Everything that is not done is silent.
    [[nodiscard]] bool stuck() const;
    /// The sources that are silent and not done, or that gave nothing at all.
    [[nodiscard]] std::vector<std::size_t> wanting() const;

    [[nodiscard]] std::size_t size() const { return sources_.size(); }
    [[nodiscard]] const SourceProgress& source(std::size_t index) const { return sources_[index].shown; }
    [[nodiscard]] std::size_t device_of(std::size_t index) const { return sources_[index].device; }
    /// What is wrong with a wanting source, in a sentence that names it.
    [[nodiscard]] std::string complaint(std::size_t index, double now_s) const;

private:
    struct Source {
        SourceProgress shown;
        std::size_t device = 0;
        std::string address;
        bool counted = true;  ///< the step waits for it
        double last_valid_s = 0.0;
        std::size_t failures_in_a_row = 0;
        std::size_t turns_at_last_valid = 0;
        std::size_t ranges_at_last_valid = 0;
        std::vector<double> series_m;  ///< kept for `precision` only
        std::size_t next_precision_check = 0;
        std::array<std::size_t, std::variant_size_v<Measurement>> by_kind{};
    };

    void add_sources_of(std::size_t device, const DeviceSpec& spec, double start_s);
    void count_range(Source& source, double range_m, double now_s);
    void count_pair(const PairRange& pair, double now_s);
    void count_other(Source& source, const Sample& sample, double now_s);
    [[nodiscard]] bool is_silent(const Source& source, double now_s) const;
    /// A unit set to report its position alone never gives the ranges that its driver could.
    [[nodiscard]] bool awaited(const Source& source) const;

    const Plan& plan_;
    const Step& step_;
    std::vector<Source> sources_;
    std::vector<std::optional<std::size_t>> source_of_anchor_;
    std::vector<std::optional<std::size_t>> source_of_device_;
    std::vector<bool> device_ranges_;  ///< by device: a range has come from it
    std::vector<std::map<std::size_t, std::size_t>> valid_by_partner_;
    std::size_t ranges_ = 0;
    std::size_t turns_ = 0;  ///< how often the ranges have passed from one anchor to another
    std::uint32_t last_anchor_ = 0;
    double last_range_s_;
};

}  // namespace rangerig
