#include "fixtures/base/config.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

Config as_config(const std::string& name, const std::string& value) {
    return {.shape = Config::Shape::scalar, .key = name, .value = value};
}

}  // namespace

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
    const auto values = all(name);
    return values.empty() ? fallback : values.back();
}

std::vector<std::string> Arguments::all(const std::string& name) const {
    return has(name) ? given_.at(name) : std::vector<std::string>{};
}

std::optional<double> Arguments::number(const std::string& name, double low, double high) const {
    return has(name) ? std::optional(as_config(name, text(name)).number(low, high)) : std::nullopt;
}

std::optional<long long> Arguments::integer(const std::string& name, long long low, long long high) const {
    return has(name) ? std::optional(as_config(name, text(name)).integer(low, high)) : std::nullopt;
}

}  // namespace rangerig
