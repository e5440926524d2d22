#include <cerrno>
#include <filesystem>

#include <fcntl.h>
#include <fmt/core.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "drivers/transport/local_port.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

std::string owning_group(const std::string& path) {
    struct stat status {};
    group entry{};
    group* found = nullptr;
    std::string strings(16384, '\0');
    if (stat(path.c_str(), &status) == 0 && status.st_gid != 0 && (status.st_mode & S_IRGRP) != 0) {
        getgrgid_r(status.st_gid, &entry, strings.data(), strings.size(), &found);
    }
    return found != nullptr ? found->gr_name : "dialout";
}

[[noreturn]] void throw_busy(const std::string& shown) {
    throw PortError(fmt::format(
        "{0} is busy: another rig, a terminal program or ModemManager holds it. Close that program; "
        "`fuser -v {0}` names it.",
        shown));
}

[[noreturn]] void throw_not_a_port(const std::string& shown) {
    throw PortError(shown +
                    " is not a serial port. `rangerig ports` lists the ports; `rangerig monitor --file` "
                    "reads a capture.");
}

[[noreturn]] void throw_unopened(const std::string& name, int error) {
    const std::string shown = printable(name);
    switch (error) {
        case ENOENT:
        case ENOTDIR:
        case ENODEV:
        case ENXIO:
            throw PortError(shown +
                            " does not exist. Check that the device is plugged in; `rangerig ports` lists "
                            "the ports.");
        case EACCES:
        case EPERM:
            throw PortError(fmt::format(
                "no permission to open {}. Join the group that may use it with `sudo usermod -aG {} $USER`, "
                "then log in again.",
                shown, owning_group(name)));
        case EBUSY:
            throw_busy(shown);
        default:
            throw PortError(fmt::format("cannot open {}: {}. `rangerig ports` lists the ports.", shown,
                                        std::generic_category().message(error)));
    }
}

}  // namespace

LockedTerminal lock_terminal(const std::string& name) {
    // Resolved at every call: after a replug the same link leads to another device file.
    std::error_code error;
    const std::string path = std::filesystem::canonical(name, error);
    if (error) {
        throw_unopened(name, error.value());
    }
    if (!std::filesystem::is_character_file(path, error)) {
        throw_not_a_port(printable(name));
    }
    Descriptor descriptor(open(path.c_str(), O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC));
    if (!descriptor) {
        throw_unopened(name, errno);
    }
    if (isatty(descriptor.number()) == 0) {
        throw_not_a_port(printable(name));
    }
    // The kernel lets root past another program's exclusive mode, so ask. flock binds root too, and ends
    // with its holder, however that dies.
    int exclusive = 0;
    ioctl(descriptor.number(), TIOCGEXCL, &exclusive);
    if (exclusive != 0 || flock(descriptor.number(), LOCK_EX | LOCK_NB) != 0) {
        throw_busy(printable(name));
    }
    return {name, path, std::move(descriptor)};
}

}  // namespace rangerig
