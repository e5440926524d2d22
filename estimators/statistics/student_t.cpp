// Alone in its file, because Boost.Math is slow to compile.
#include <algorithm>

#include <boost/math/distributions/students_t.hpp>

#include "estimators/statistics/statistics.h"
#include "fixtures/base/geometry.h"

namespace rangerig {

double student_t_quantile(double probability, double degrees_of_freedom) {
    if (!(degrees_of_freedom > 0.0 && probability > 0.0 && probability < 1.0)) {
        return no_value;
    }
    namespace policies = boost::math::policies;
    using Policy =
        policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>>;
    return quantile(boost::math::students_t_distribution<double, Policy>(std::min(degrees_of_freedom, 1e9)),
                    probability);
}

}  // namespace rangerig
