#include "estimators/catalog.h"

#include <algorithm>

#include "fixtures/base/text.h"

namespace rangerig {

const std::vector<EstimatorKind>& estimator_kinds() {
    static const std::vector<EstimatorKind> kinds = [] {
        auto families = estimator_families();
        std::stable_sort(families.begin(), families.end(),
                         [](const auto& a, const auto& b) { return a.rank < b.rank; });
        std::vector<EstimatorKind> all;
        for (const EstimatorFamily& family : families) {
            all.insert(all.end(), family.kinds.begin(), family.kinds.end());
        }
        return all;
    }();
    return kinds;
}

std::vector<Parameter> estimator_parameters() {
    std::vector<Parameter> all;
    for (const EstimatorFamily& family : estimator_families()) {
        all.insert(all.end(), family.parameters.begin(), family.parameters.end());
    }
    return all;
}

const EstimatorKind& estimator_kind(std::string_view name, const SourceLocation& where) {
    if (const auto index = index_of(estimator_kinds(), name)) {
        return estimator_kinds()[*index];
    }
    throw InputError(where, "there is no estimator \"" + printable(name) + "\". " +
                                suggest(name, names_of(estimator_kinds())));
}

}  // namespace rangerig
