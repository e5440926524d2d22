#include "reports/verdict/verdict.h"

namespace rangerig {

void judge(const Recording&, Report&) {}
void check_limit_metrics(const Plan&) {}

}  // namespace rangerig
