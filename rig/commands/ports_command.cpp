#include <algorithm>
#include <array>
#include <iostream>

#include <fmt/core.h>

#include "drivers/replay/json_lines.h"
#include "drivers/transport/port_list.h"
#include "fixtures/base/text.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

void print_table(const std::vector<PortInfo>& ports) {
    using Row = std::array<std::string, 5>;
    std::vector<Row> rows{{"PORT", "USB ID", "DEVICE", "SERIAL NUMBER", "STABLE NAME"}};
    for (const PortInfo& port : ports) {
        rows.push_back({port.path, port.usb_id, std::string(trim(port.manufacturer + " " + port.product)),
                        port.serial_number, printable(port.stable_name)});
    }
    std::array<std::size_t, 5> widths{};
    for (const Row& row : rows) {
        std::transform(
            row.begin(), row.end(), widths.begin(), widths.begin(),
            [](const std::string& cell, std::size_t width) { return std::max(cell.size(), width); });
    }
    for (const Row& row : rows) {
        std::string text;
        for (std::size_t i = 0; i < row.size(); ++i) {
            text += fmt::format("{:<{}}  ", row[i].empty() ? "-" : row[i], widths[i]);
        }
        std::cout << trim(text) << '\n';
    }
}

ExitCode show_ports(const Arguments& arguments) {
    const std::vector<PortInfo> ports = list_ports();
    if (ports.empty()) {
        std::cerr << "No serial ports were found. Plug the device in, or try a plan with `run --simulate`.\n";
    } else if (!arguments.has("--json")) {
        print_table(ports);
    }
    std::vector<std::string> forbidden;
    for (const PortInfo& port : ports) {
        if (arguments.has("--json")) {
            std::cout << JsonLine("port")
                             .text("port", port.path)
                             .text("stable_name", port.stable_name)
                             .text("usb_id", port.usb_id)
                             .text("manufacturer", port.manufacturer)
                             .text("product", port.product)
                             .text("serial_number", port.serial_number)
                             .json("permitted", port.permitted ? "true" : "false")
                             .finish()
                      << '\n';
        }
        if (!port.permitted) {
            forbidden.push_back(port.path);
        }
    }
    if (!forbidden.empty()) {
        std::cerr << "You may not open " << list_names(forbidden)
                  << ". Run `sudo usermod -aG dialout $USER`, then log in again.\n";
    }
    return ExitCode::passed;
}

}  // namespace

Command ports_command() {
    return {"ports",
            30,
            "List serial ports with their USB identity and stable name",
            {{"--json", "", "Print one JSON object a line"}},
            show_ports};
}

}  // namespace rangerig
