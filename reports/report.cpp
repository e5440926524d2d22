#include "reports/report.h"

#include <nlohmann/json.hpp>

namespace rangerig {

Report::Report() : data(std::make_unique<Json>(Json::object())) {}
Report::Report(Report&&) noexcept = default;
Report& Report::operator=(Report&&) noexcept = default;
Report::~Report() = default;

}  // namespace rangerig
