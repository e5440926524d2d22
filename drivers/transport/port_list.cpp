#include "drivers/transport/port_list.h"

#include <algorithm>
#include <memory>

#include <fmt/core.h>
#include <libserialport.h>
#include <unistd.h>

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

std::string text_of(const char* text) {
    return text != nullptr ? printable(trim(text)) : "";
}

PortInfo describe(const sp_port* port) {
    PortInfo info{.path = text_of(sp_get_port_name(port))};
    info.stable_name = stable_name_of(info.path);
    info.permitted = access(info.path.c_str(), R_OK | W_OK) == 0;
    int vendor = 0;
    int product = 0;
    if (sp_get_port_usb_vid_pid(port, &vendor, &product) == SP_OK) {
        info.usb_id = fmt::format("{:04x}:{:04x}", vendor, product);
        info.manufacturer = text_of(sp_get_port_usb_manufacturer(port));
        info.product = text_of(sp_get_port_usb_product(port));
        info.serial_number = text_of(sp_get_port_usb_serial(port));
    }
    return info;
}

}  // namespace

std::string stable_name_of(const std::filesystem::path& path, const std::filesystem::path& links) {
    namespace fs = std::filesystem;
    std::error_code error;
    const fs::path device = fs::canonical(path, error);
    for (const char* folder : {"by-id", "by-path"}) {
        for (fs::directory_iterator link(links / folder, error); link != fs::directory_iterator();
             link.increment(error)) {
            if (!device.empty() && fs::canonical(link->path(), error) == device) {
                return link->path();
            }
        }
    }
    return {};
}

std::vector<PortInfo> list_ports() {
    sp_port** found = nullptr;
    // It fails where there is no /sys/class/tty, as in some containers, which have no ports either.
    if (sp_list_ports(&found) != SP_OK) {
        return {};
    }
    const std::unique_ptr<sp_port*, void (*)(sp_port**)> owner(found, sp_free_port_list);
    std::vector<PortInfo> ports;
    for (sp_port** port = found; *port != nullptr; ++port) {
        ports.push_back(describe(*port));
    }
    std::sort(ports.begin(), ports.end(),
              [](const PortInfo& a, const PortInfo& b) { return a.path < b.path; });
    return ports;
}

}  // namespace rangerig
