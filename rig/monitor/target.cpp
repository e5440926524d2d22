#include "rig/monitor/target.h"

#include <numeric>

#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"

namespace rangerig::monitor {
namespace {

/// The device that is named, else the only one that could be meant. Null if none could.
const DeviceSpec* choose_device(const Plan& plan, const Arguments& arguments) {
    if (arguments.has("--device")) {
        return &device_named(plan, arguments.text("--device"));
    }
    std::vector<std::string> names;
    for (const DeviceSpec& device : plan.devices) {
        const bool described = device.driver == "line" || device.driver == "u-sat";
        if (arguments.has("--driver") ? device.driver == arguments.text("--driver")
                                      : described || !arguments.has("--suggest")) {
            names.push_back(device.name);
        }
    }
    if (names.size() > 1) {
        throw InputError("the plan has several devices. Choose one with --device: " + list_names(names) +
                         ".");
    }
    return names.empty() ? nullptr : &device_named(plan, names.front());
}

void set_key(const std::string& assignment, Config& block) {
    const auto mark = assignment.find('=');
    if (mark == std::string::npos || mark == 0) {
        throw InputError("--set takes KEY=VALUE, such as mode=listen, not \"" + printable(assignment) +
                         "\".");
    }
    // Only lists, maps and quoted text are read as YAML, so that separator=: needs no quotes of its own.
    const std::string text = assignment.substr(mark + 1);
    Config value = text.find_first_of("[{\"") == 0 ? parse_yaml(text, "--set")
                                                   : Config{.shape = Config::Shape::scalar, .value = text};
    value.key = assignment.substr(0, mark);
    std::erase_if(block.children, [&](const Config& entry) { return entry.key == value.key; });
    block.shape = Config::Shape::map;
    block.children.push_back(std::move(value));
}

}  // namespace

const DeviceSpec& device_named(const Plan& plan, const std::string& name) {
    if (const auto index = index_of(plan.devices, name)) {
        return plan.devices[*index];
    }
    throw InputError("the plan has no device \"" + printable(name) + "\". " +
                     suggest(name, names_of(plan.devices)));
}

Target::Target(const Arguments& arguments) {
    if (arguments.has("--port") && arguments.has("--file")) {
        throw InputError("give --port or --file, not both.");
    }
    if (arguments.has("--plan")) {
        plan = load_plan(arguments.text("--plan"));
        anchors.resize(plan->site.anchors.size());
        std::iota(anchors.begin(), anchors.end(), std::size_t{0});
    } else if (arguments.has("--device")) {
        throw InputError("--device names a device of a plan. Add --plan, or give the port with --port.");
    }
    const DeviceSpec* spec = plan ? choose_device(*plan, arguments) : nullptr;
    if (arguments.has("--driver")) {
        kind = &device_kind(arguments.text("--driver"));
    } else if (spec != nullptr) {
        kind = &device_kind(spec->driver, spec->block.at("driver").where);
    }
    line = kind != nullptr ? kind->line : line;
    if (spec != nullptr) {
        device = spec->name;
        anchors = spec->anchors;
        setup.block = spec->block;
        port = spec->port;
        line.baud = spec->baud.value_or(line.baud);
    }
    for (const std::size_t index : anchors) {
        const Landmark& anchor = plan->site.anchors[index];
        names[anchor.address] = anchor.name;
        if (!arguments.has("--address")) {
            setup.addresses.push_back(anchor.address);
        }
    }
    for (const std::string& list : arguments.all("--address")) {
        for (const std::string_view address : split(list, ',')) {
            setup.addresses.emplace_back(trim(address));
        }
    }
    for (const std::string& assignment : arguments.all("--set")) {
        set_key(assignment, setup.block);
    }
    port = arguments.text("--port", port);
    file = arguments.has("--file") ? std::optional(arguments.text("--file")) : std::nullopt;
    line.baud = static_cast<int>(arguments.integer("--baud", 50, 12'000'000).value_or(line.baud));
    setup.passive = file || arguments.has("--listen");
}

Source Target::open() const {
    if (!file && port.empty()) {
        throw InputError("give --port or --file. `rangerig ports` lists the ports.");
    }
    return file ? Source::file(*file) : Source::port(port, line);
}

}  // namespace rangerig::monitor
