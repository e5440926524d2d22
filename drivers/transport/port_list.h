#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace rangerig {

/// A serial port of this machine. What is not known is empty.
struct PortInfo {
    std::string path;
    std::string stable_name;  ///< a link that outlasts a replug: by identity if there is one, else by socket
    std::string usb_id;       ///< vendor and product, as "0403:6001"
    std::string manufacturer;
    std::string product;
    std::string serial_number;
    bool permitted = false;  ///< this user may read and write it
};

/// In order of path.
std::vector<PortInfo> list_ports();

/// The link in `links`/by-id, else in `links`/by-path, that leads to `path`; empty if there is none.
std::string stable_name_of(const std::filesystem::path& path,
                           const std::filesystem::path& links = "/dev/serial");

}  // namespace rangerig
