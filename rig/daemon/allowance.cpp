#include "rig/daemon/allowance.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/files.h"
#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"
#include "rig/daemon/http/message.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_path_bytes = 1024;

/// Without "..", whose meaning depends on what exists, and without a zero byte, at which the system would
/// stop reading.
bool is_direct(const std::string& name) {
    const fs::path path = name;
    return name.size() <= most_path_bytes && name.find('\0') == std::string::npos &&
           std::find(path.begin(), path.end(), "..") == path.end();
}

bool lies_in(const fs::path& path, const fs::path& folder) {
    const fs::path relative = path.lexically_relative(folder);
    return !relative.empty() && *relative.begin() != "..";
}

/// "*" stands for one or more characters: digits in a remote port, so that 10.0.0.* admits no host name, and
/// otherwise anything but "/".
bool matches(std::string_view pattern, std::string_view text, bool digits_only) {
    const std::size_t star = pattern.find('*');
    if (star == std::string_view::npos || !text.starts_with(pattern.substr(0, star))) {
        return pattern == text;
    }
    for (std::size_t i = star; i < text.size(); ++i) {
        if (digits_only ? text[i] < '0' || text[i] > '9' : text[i] == '/') {
            break;
        }
        if (matches(pattern.substr(star + 1), text.substr(i + 1), digits_only)) {
            return true;
        }
    }
    return false;
}

}  // namespace

Allowance::Allowance(Settings settings, fs::path plans, fs::path secret)
    : settings_(std::move(settings)), plans_(std::move(plans)), secret_(std::move(secret)) {
    settings_.folders.push_back(plans_);
    for (const fs::path& folder : std::vector(settings_.folders)) {
        settings_.folders.push_back(fs::canonical(folder));
    }
}

fs::path Allowance::locate(const std::string& name, const SourceLocation& where) const {
    const auto allowed = [&](const fs::path& path) {
        return std::any_of(settings_.folders.begin(), settings_.folders.end(),
                           [&](const fs::path& folder) { return lies_in(path, folder); });
    };
    // The name is judged before the disk is asked anything, and then the place to which its links lead.
    if (is_direct(name) && allowed((plans_ / name).lexically_normal())) {
        std::error_code error;
        fs::path real = fs::weakly_canonical(plans_ / name, error);
        bool sound = !error && allowed(real) && !fs::equivalent(real, secret_, error);
        for (fs::path part = real; sound && part.has_relative_path(); part = part.parent_path()) {
            sound = !fs::is_symlink(part, error);  // one that is left leads nowhere yet
        }
        if (sound && (fs::is_regular_file(real, error) || !fs::exists(real, error))) {
            return real;
        }
    }
    throw Refusal(403, "file-not-allowed",
                  fmt::format("the daemon may not read \"{}\". Put the file in its plans folder, or add the "
                              "file's folder to \"folders\" in its configuration.",
                              printable(name.substr(0, most_path_bytes))),
                  where);
}

std::string Allowance::read(const std::string& name, std::size_t most_bytes) const {
    const fs::path file = locate(name, {});
    try {
        return read_file(file, most_bytes);
    } catch (const InputError& error) {
        throw InputError({printable(name)}, error.cause());
    }
}

Plan Allowance::parse(PlanFiles files) const {
    bool refused = false;
    try {
        Plan plan = parse_plan(std::move(files), [&](const std::string& name, std::size_t most_bytes) {
            try {
                return read(name, most_bytes);
            } catch (const Refusal&) {
                refused = true;
                throw;
            }
        });
        check(plan);
        return plan;
    } catch (const InputError& error) {
        // The reader adds the place in the plan, and drops the status.
        if (refused) {
            throw Refusal(403, "file-not-allowed", error.cause(), error.where());
        }
        throw;
    }
}

void Allowance::check(const Plan& plan) const {
    for (const Step& step : plan.steps) {
        if (step.truth == TruthSource::file) {
            static_cast<void>(locate(step.truth_file, step.where));
        }
    }
    if (plan.positioner) {
        check_positioner(plan);
    }
}

void Allowance::check_positioner(const Plan& plan) const {
    const auto& allowed = settings_.positioners;
    if (std::find(allowed.begin(), allowed.end(), plan.positioner->command) == allowed.end()) {
        throw Refusal(
            403, "positioner-not-allowed",
            "the daemon may not run this positioner. Add its whole argument list to \"positioners\" in "
            "the daemon's configuration.",
            plan.positioner->where);
    }
    // These names fill the command's placeholders, where they must pass for neither an option nor a path.
    for (const Step& step : plan.steps) {
        std::vector<std::string> names = step.obstacles;
        names.insert(names.end(), {step.name, step.target, step.setup});
        for (const std::string& name : names) {
            if (name.find_first_of("-.") == 0 || name.find('/') != std::string::npos) {
                throw Refusal(
                    403, "positioner-not-allowed",
                    fmt::format("the positioner could take \"{}\" for an option or a path. Choose a "
                                "name with no \"/\" that starts with neither \"-\" nor \".\".",
                                printable(name)),
                    step.where);
            }
        }
    }
}

bool Allowance::allows_port(const std::string& port) const {
    return is_direct(port) &&
           std::any_of(settings_.ports.begin(), settings_.ports.end(), [&](const std::string& pattern) {
               const bool remote = pattern.find("://") != std::string::npos;
               return remote == (port.find("://") != std::string::npos) && matches(pattern, port, remote);
           });
}

void Allowance::check_ports(const Plan& plan, const std::map<std::string, std::string>& given) const {
    for (const DeviceSpec& device : plan.devices) {
        const bool replaced = given.contains(device.name);
        const std::string& port = replaced ? given.at(device.name) : device.port;
        if (!port.empty() && !allows_port(port)) {
            throw Refusal(
                403, "port-not-allowed",
                fmt::format("the daemon may not open {} for {}. Add it to \"ports\" in the daemon's "
                            "configuration.",
                            printable(port.substr(0, most_path_bytes)), device.name),
                replaced ? SourceLocation{} : device.block.at("port").where);
        }
    }
}

}  // namespace rangerig::serving
