#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "fixtures/base/errors.h"
#include "rig/daemon/http/address.h"

namespace rangerig::serving {

/// The daemon's own configuration, which nothing that arrives over HTTP can change.
struct Settings {
    Address listen{"127.0.0.1", 8750};
    std::vector<Address> hosts;        ///< further names, such as a reverse proxy's
    std::filesystem::path token_file;  ///< empty for the data folder's own
    /// USB adapters only: another terminal may be somebody's console, and a remote port any service at all.
    std::vector<std::string> ports{"/dev/ttyUSB*", "/dev/ttyACM*", "/dev/serial/by-id/*",
                                   "/dev/serial/by-path/*"};
    std::vector<std::filesystem::path> folders;
    std::vector<std::vector<std::string>> positioners;
};

/// Paths in the file lie relative to it. Throws InputError.
Settings read_settings(const std::filesystem::path& file);

/// HOST:PORT. Throws InputError, naming `where`.
Address listening_address(const std::string& text, const SourceLocation& where);

}  // namespace rangerig::serving
