#pragma once

#include <map>
#include <string>

#include "fixtures/plan/plan.h"
#include "rig/daemon/settings.h"

namespace rangerig::serving {

/// Holds plans to the files, positioners and ports that the configuration allows. What it does not allow is
/// refused (403) in the same words whether it exists or not.
class Allowance {
public:
    /// Relative file names start from `plans`, which is always allowed. `secret` never is.
    Allowance(Settings settings, std::filesystem::path plans, std::filesystem::path secret);

    /// Reads a plan, with its overrides and the files that it names, and applies `check`.
    [[nodiscard]] Plan parse(PlanFiles files) const;
    [[nodiscard]] std::string read(const std::string& name, std::size_t most_bytes) const;
    /// For what a plan names and only a session uses: the positioner and truth files.
    void check(const Plan& plan) const;
    /// `given` replaces the plan's ports, by device.
    void check_ports(const Plan& plan, const std::map<std::string, std::string>& given) const;

    [[nodiscard]] bool allows_port(const std::string& port) const;
    [[nodiscard]] const std::vector<std::string>& port_patterns() const { return settings_.ports; }

private:
    [[nodiscard]] std::filesystem::path locate(const std::string& name, const SourceLocation& where) const;
    void check_positioner(const Plan& plan) const;

    Settings settings_;
    std::filesystem::path plans_;
    std::filesystem::path secret_;
};

}  // namespace rangerig::serving
