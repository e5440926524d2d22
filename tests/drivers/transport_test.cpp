#include <sys/fsuid.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drivers/transport/port_list.h"
#include "tests/drivers/port_checks.h"

namespace rangerig::testing {

using Catch::Contains;

TEST_CASE("transport: a pseudo-terminal through termios") {
    check_local_port();
}

TEST_CASE("transport: a port that will not open is explained") {
    const ScratchFolder folder;
    CHECK_THROWS_WITH(open_port(folder.path() / "ttyUSB9", {}),
                      Contains("ttyUSB9 does not exist") && Contains("rangerig ports"));
    CHECK_THROWS_WITH(open_port(folder.write("log.txt", "x"), {}), Contains("not a serial port"));

    const PseudoTerminal device;
    REQUIRE(chmod(device.path().c_str(), 0) == 0);
    // Root may open anything, so this thread opens it as nobody. For other users the calls do nothing.
    const int user = setfsuid(65534);
    CHECK_THROWS_WITH(open_port(device.path(), {}),
                      Contains("no permission") && Contains("usermod -aG dialout"));
    setfsuid(static_cast<uid_t>(user));
}

TEST_CASE("transport: a port's stable name is its link by identity, else by socket") {
    const ScratchFolder folder;
    const auto link = [&](const std::string& name, const std::string& device) {
        const auto path = folder.path() / "serial" / name;
        std::filesystem::create_directories(path.parent_path());
        std::filesystem::create_symlink("../../" + device, path);
        return path.string();
    };
    link("by-id/usb-gone", "ttyUSB7");
    link("by-path/usb-0:1", "ttyUSB0");
    const std::string by_id = link("by-id/usb-FTDI_A1", "ttyUSB0");
    const std::string by_path = link("by-path/usb-0:2", "ttyUSB1");
    CHECK(stable_name_of(folder.write("ttyUSB0", ""), folder.path() / "serial") == by_id);
    CHECK(stable_name_of(folder.write("ttyUSB1", ""), folder.path() / "serial") == by_path);
    CHECK(stable_name_of(folder.write("ttyS0", ""), folder.path() / "serial").empty());
}

}  // namespace rangerig::testing
