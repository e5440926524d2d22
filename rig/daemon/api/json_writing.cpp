#include <algorithm>
#include <array>

#include <nlohmann/json.hpp>

#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "rig/daemon/api/json.h"
#include "rig/store/schema.h"

namespace rangerig::serving {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::array phases{"prompt", "measuring", "stalled", "review", "finished", "interrupted"};
constexpr std::array report_states{"none", "writing", "ready", "failed"};
constexpr std::array moments{"reach", "leave", "face", "finish"};
constexpr std::array step_kinds{"place", "survey", "move", "still", "turn", "pairs"};

template <class Names, class Enum>
std::string name_of(const Names& names, Enum value) {
    return names.at(static_cast<std::size_t>(value));
}

/// NaN becomes null.
std::string line(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

template <class Things, class Convert>
Json list(const Things& things, Convert convert) {
    Json all = Json::array();
    for (const auto& thing : things) {
        all.push_back(convert(thing));
    }
    return all;
}

Json text_or_null(const std::string& text) {
    return text.empty() ? Json() : Json(text);
}

Json position(Vec3 at_m) {
    return Json::array({at_m.x, at_m.y, at_m.z});
}

Json warning(const Warning& given) {
    return {{"code", given.code}, {"message", given.message}};
}

Json landmark(const Landmark& given) {
    return {{"name", given.name}, {"at", position(given.position_m)}};
}

Json mark(const Mark& given) {
    const bool on_path = given.moment == Mark::Moment::reach || given.moment == Mark::Moment::leave;
    return {{"name", given.name},
            {"moment", name_of(moments, given.moment)},
            {"at", on_path ? position(given.pose.position_m) : Json()},
            {"heading", given.moment == Mark::Moment::face ? given.pose.heading_rad : no_value}};
}

Json source(const SourceProgress& given) {
    const auto to_a_tenth_of_a_millimetre = [](double range_m) { return std::round(range_m * 1e4) / 1e4; };
    return {{"name", given.name},
            {"anchor", given.is_anchor},
            {"valid", given.valid},
            {"failed", given.failed},
            {"wanted", given.wanted},
            {"done", given.done},
            {"silent", given.silent},
            {"mean_range", given.mean_m},
            {"trace", list(given.trace_m, to_a_tenth_of_a_millimetre)}};
}

Json estimate(const LiveEstimate& given) {
    return {{"estimator", given.estimator},
            {"at", given.estimate ? position(given.estimate->position_m) : Json()},
            {"error", given.error_m}};
}

Json device(const DeviceHealth& given, double now_s) {
    return {{"name", given.name},
            {"driver", given.driver},
            {"port", given.port},
            {"connected", given.connected},
            {"bytes", given.bytes},
            {"good_frames", given.good_frames},
            {"bad_frames", given.bad_frames},
            {"readings", given.readings},
            {"strangers", given.strangers},
            {"last_stranger", text_or_null(printable(given.last_stranger))},
            {"quiet_for", now_s - given.last_frame_s}};
}

Json summary(const Account& account) {
    const SessionStatus& status = account.status;
    const auto complete =
        static_cast<std::size_t>(std::count(status.steps.begin(), status.steps.end(), StepState::complete));
    const bool more_to_do = status.phase == Phase::cut_short || complete < status.steps.size();
    return {{"id", account.id},
            {"name", account.name},
            {"source", account.simulated ? "simulated" : "hardware"},
            {"created", account.created_utc},
            {"phase", name_of(phases, status.phase)},
            {"running", !status.ended()},
            {"resumable", status.ended() && more_to_do && !status.steps.empty()},
            {"instruction", status.instruction},
            {"steps_complete", complete},
            {"steps_total", status.steps.size()},
            {"report", name_of(report_states, account.report)},
            {"verdict", text_or_null(account.verdict)}};
}

Json plan_heading(const PlanEntry& plan) {
    return {{"name", plan.name}, {"title", plan.title}};
}

}  // namespace

const std::vector<std::string>& action_names() {
    static const std::vector<std::string> names{"confirm", "mark", "redo", "skip", "abort"};
    return names;
}

std::string session_json(const Account& account) {
    const SessionStatus& status = account.status;
    const std::vector<std::string>& names = *account.step_names;
    const auto step_name = [&](std::optional<std::size_t> step) {
        return step && !status.ended() ? Json(names.at(*step)) : Json();
    };
    Json json = summary(account);
    json["token"] = status.ended() ? Json() : Json(std::to_string(status.token));
    json["actions"] = list(status.actions, [](Action action) { return name_of(action_names(), action); });
    json["details"] = status.details;
    json["seed"] = account.seed ? Json(*account.seed) : Json();
    json["time"] = status.time_s;
    json["step"] = step_name(status.step);
    json["redo_step"] = step_name(status.redo_step);
    json["measured_step"] = step_name(status.measured_step);
    json["steps"] = Json::array();
    for (std::size_t i = 0; i < status.steps.size(); ++i) {
        const bool under_way =
            i == status.step && (status.phase == Phase::measuring || status.phase == Phase::stalled);
        json["steps"].push_back(
            {{"name", names.at(i)},
             {"state", under_way ? "measuring" : name_of(session_file::states, status.steps[i])}});
    }
    json["next_mark"] = status.next_mark ? mark(*status.next_mark) : Json();
    json["sources"] = list(status.sources, source);
    json["estimates"] = list(status.estimates, estimate);
    json["slips"] = list(status.slips, warning);
    json["warnings"] = list(account.warnings, warning);
    json["devices"] =
        list(status.devices, [&](const DeviceHealth& given) { return device(given, status.time_s); });
    json["messages"] = account.messages;
    return line(json);
}

std::string session_list_json(const std::vector<Account>& accounts) {
    return line({{"sessions", list(accounts, summary)}});
}

std::string devices_json(const std::vector<Account>& running, const std::vector<PortEntry>& ports,
                         const std::vector<std::string>& allowed_ports) {
    Json devices = Json::array();
    for (const Account& account : running) {
        for (const DeviceHealth& health : account.status.devices) {
            devices.push_back(device(health, account.status.time_s));
            devices.back()["session"] = account.id;
        }
    }
    const auto port = [](const PortEntry& entry) -> Json {
        return {{"path", entry.port.path},
                {"stable_name", text_or_null(entry.port.stable_name)},
                {"usb_id", text_or_null(entry.port.usb_id)},
                {"product", text_or_null(entry.port.product)},
                {"permitted", entry.port.permitted},
                {"allowed", entry.allowed}};
    };
    return line({{"devices", devices}, {"ports", list(ports, port)}, {"allowed_ports", allowed_ports}});
}

std::string layout_json(const Plan& plan) {
    const Site& site = plan.site;
    const auto obstacle = [](const Obstacle& given) -> Json {
        return {{"name", given.name},
                {"from", position(given.from_m)},
                {"to", position(given.to_m)},
                {"height", given.height_m}};
    };
    const auto zone = [](const Zone& given) -> Json {
        return {{"name", given.name}, {"from", position(given.low_m)}, {"to", position(given.high_m)}};
    };
    const auto path = [](const Path& given) -> Json {
        return {{"name", given.name}, {"through", list(given.waypoints, landmark)}};
    };
    const auto step = [&](const Step& given) -> Json {
        const bool on_path = given.kind == StepKind::move && index_of(site.paths, given.target);
        const bool placed = on_path || (given.kind != StepKind::move && given.kind != StepKind::pairs &&
                                        given.kind != StepKind::turn && !given.target.empty());
        return {{"name", given.name},
                {"kind", name_of(step_kinds, given.kind)},
                {"target", text_or_null(given.target)},
                {"at", placed ? position(given.position_m) : Json()},
                {"heading", given.start                  ? given.start->heading_rad
                            : given.headings_rad.empty() ? no_value
                                                         : given.headings_rad[0]},
                {"obstacles", given.obstacles}};
    };
    Json floor_plan;
    if (const auto& image = site.floor_plan) {
        floor_plan = {{"origin", position(image->origin_m)},
                      {"width", image->width_px * image->metres_per_pixel},
                      {"height", image->height_px * image->metres_per_pixel}};
    }
    return line({{"anchors", list(site.anchors, landmark)},
                 {"points", list(site.points, landmark)},
                 {"tags", list(site.tags, landmark)},
                 {"obstacles", list(site.obstacles, obstacle)},
                 {"zones", list(site.zones, zone)},
                 {"paths", list(site.paths, path)},
                 {"floor_plan", floor_plan},
                 {"steps", list(plan.steps, step)},
                 {"silence", plan.silence_s}});
}

std::string health_json(std::size_t running) {
    return line(
        {{"status", "ok"}, {"version", std::string(program_version())}, {"sessions_running", running}});
}

std::string error_json(const Refusal& refusal) {
    const SourceLocation& where = refusal.where();
    return line({{"error", refusal.what()},
                 {"code", refusal.code()},
                 {"file", text_or_null(where.file)},
                 {"line", where.line > 0 ? Json(where.line) : Json()},
                 {"column", where.column > 0 ? Json(where.column) : Json()}});
}

std::string plan_json(const PlanEntry& plan) {
    Json json = plan_heading(plan);
    json["text"] = plan.text;
    return line(json);
}

std::string plan_list_json(const std::vector<PlanEntry>& saved, const std::vector<PlanEntry>& templates) {
    return line({{"plans", list(saved, plan_heading)}, {"templates", list(templates, plan_heading)}});
}

std::string check_json(const Plan& plan, const std::vector<Warning>& warnings) {
    const auto planned = [](const DeviceSpec& given) -> Json {
        return {{"name", given.name}, {"driver", given.driver}, {"port", text_or_null(given.port)}};
    };
    return line({{"valid", true},
                 {"title", plan.name},
                 {"anchors", plan.site.anchors.size()},
                 {"steps", plan.steps.size()},
                 {"limits", plan.limits.size()},
                 {"devices", list(plan.devices, planned)},
                 {"warnings", list(warnings, warning)}});
}

std::string file_list_json(const std::vector<std::string>& names) {
    return line({{"files", names}});
}

}  // namespace rangerig::serving
