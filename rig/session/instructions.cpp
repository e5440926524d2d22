#include "rig/session/instructions.h"

#include <algorithm>

#include <fmt/core.h>

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

std::string floor_position(Vec3 position_m) {
    return fmt::format("({:.10g}, {:.10g})", position_m.x, position_m.y);
}

std::string start_of_run(const Plan& plan, const Step& step) {
    const auto path = index_of(plan.site.paths, step.target);
    std::string text = path ? fmt::format("Take the tag to {}, the start of {}",
                                          plan.site.paths[*path].waypoints[0].name, step.target)
                            : fmt::format("Get ready for the run {}", step.target);
    if (step.start) {
        text += fmt::format(", facing {:.4g}° from +x", degrees(step.start->heading_rad));
    }
    return text + ".";
}

}  // namespace

std::string placing_instruction(const Plan& plan, const Step& step) {
    switch (step.kind) {
        case StepKind::place:
        case StepKind::survey:
            return fmt::format("Put the tag at {}.", step.target);
        case StepKind::move:
            return start_of_run(plan, step);
        case StepKind::still:
            return step.target.empty() ? "Set the sensors down where nothing will move them."
                                       : fmt::format("Set the sensors down at {}.", step.target);
        case StepKind::turn:
            return fmt::format("Point the sensors at {:.6g}°, anticlockwise from +x.",
                               degrees(step.headings_rad[0]));
        case StepKind::pairs:
            break;
    }
    return "Set the anchors ranging to each other.";
}

std::vector<std::string> placing_details(const Plan& plan, const Step& step, const Step* before) {
    std::vector<std::string> details;
    if (step.kind == StepKind::place || step.kind == StepKind::survey) {
        details.push_back(fmt::format("{} is at {} m, with the antenna at z = {:.10g} m.", step.target,
                                      floor_position(step.position_m), step.position_m.z));
    }
    for (const std::string& name : step.obstacles) {
        const Obstacle& obstacle = plan.site.obstacles[index_of(plan.site.obstacles, name).value()];
        details.push_back(fmt::format("Set the obstacle {} from {} to {}, {:.10g} m high.", name,
                                      floor_position(obstacle.from_m), floor_position(obstacle.to_m),
                                      obstacle.height_m));
    }
    for (const std::string& name : before != nullptr ? before->obstacles : std::vector<std::string>{}) {
        if (std::find(step.obstacles.begin(), step.obstacles.end(), name) == step.obstacles.end()) {
            details.push_back(fmt::format("Take away the obstacle {}.", name));
        }
    }
    if (before == nullptr && step.obstacles.empty() && !plan.site.obstacles.empty()) {
        details.emplace_back("No obstacles.");
    }
    if (!step.note.empty()) {
        details.push_back(step.note);
    }
    return details;
}

std::string measuring_instruction(const Step& step, const Mark* next_mark) {
    if (next_mark == nullptr) {
        return fmt::format("Measuring {}. {}", step.name,
                           step.kind == StepKind::move ? "Keep moving." : "Keep clear.");
    }
    switch (next_mark->moment) {
        case Mark::Moment::reach:
            return fmt::format("Go straight and steadily to {}, and mark as you reach it.", next_mark->name);
        case Mark::Moment::leave:
            return fmt::format("Mark as you leave {}.", next_mark->name);
        case Mark::Moment::face:
            return fmt::format("Turn to {:.6g}°, hold still for two seconds, then mark.",
                               degrees(next_mark->pose.heading_rad));
        case Mark::Moment::finish:
            break;
    }
    return "Make the run, and mark when it is over.";
}

std::string step_summary(const Step& step, const StepProgress& progress,
                         const std::vector<LiveEstimate>& estimates, bool complete) {
    std::vector<std::string> counts;
    for (std::size_t i = 0; i < progress.size(); ++i) {
        const SourceProgress& source = progress.source(i);
        counts.push_back(fmt::format("{} {}", source.name, source.valid) +
                         (source.failed > 0 ? fmt::format(" ({} failed)", source.failed) : ""));
    }
    std::vector<std::string> errors;
    for (const LiveEstimate& live : estimates) {
        if (!std::isnan(live.error_m)) {
            errors.push_back(fmt::format("{} {:.3f} m", live.estimator, live.error_m));
        }
    }
    return fmt::format("{} {}: {}.", step.name, complete ? "is done" : "is left short", list_names(counts)) +
           (errors.empty() ? "" : " Live error: " + join(errors) + ".");
}

std::string diagnose(const DeviceHealth& device, double now_s, double silence_s) {
    const std::string who = fmt::format("The device {} on {}", device.name, device.port);
    if (!device.connected) {
        return who + " is disconnected. Plug it in again.";
    }
    if (now_s - device.last_frame_s < silence_s) {
        return "";
    }
    if (device.bytes_since_frame == 0) {
        return who + " sends nothing. Check its power, its cable and the port's name.";
    }
    return fmt::format(
        "{} sent {} bytes that {} does not understand, ending \"{}\". Is {} baud the wrong rate? "
        "`rangerig monitor --detect --port {}` tries the others.",
        who, device.bytes_since_frame, device.driver, printable(device.last_bytes), device.baud, device.port);
}

}  // namespace rangerig
