#include "drivers/catalog.h"

#include "fixtures/base/text.h"
#include "fixtures/site.h"

namespace rangerig {

const DeviceKind& device_kind(std::string_view name, const SourceLocation& where) {
    if (const auto index = index_of(device_kinds(), name)) {
        return device_kinds()[*index];
    }
    throw InputError(
        where, "there is no driver \"" + printable(name) + "\". " + suggest(name, names_of(device_kinds())));
}

void check_keys(const DeviceKind& kind, const Config& block) {
    std::vector<std::string> keys{"driver", "port", "baud", "anchors"};
    keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
    block.allow_only(keys);
}

}  // namespace rangerig
