#include <dlfcn.h>

#include "tests/drivers/port_checks.h"

namespace rangerig::testing {

TEST_CASE("transport: a port through libserialport") {
    const auto* modem_requests = static_cast<const int*>(dlsym(RTLD_DEFAULT, "shim_modem_requests"));
    INFO("run this through ctest, which preloads the shim");
    REQUIRE(modem_requests != nullptr);
    const int before = *modem_requests;
    check_local_port();
    CHECK(*modem_requests > before);
}

}  // namespace rangerig::testing
