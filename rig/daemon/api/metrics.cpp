#include <ctime>

#include <fmt/core.h>

#include "fixtures/base/version.h"
#include "rig/daemon/api/routes.h"

namespace rangerig::serving {
namespace {

std::string label(const char* name, std::string_view value) {
    std::string text = std::string(name) + "=\"";
    for (const char c : value) {
        text += c == '\n' ? "\\n" : c == '"' ? "\\\"" : c == '\\' ? "\\\\" : std::string(1, c);
    }
    return text + '"';
}

class Exposition {
public:
    /// Names that end in _total are counters, and the others gauges.
    void family(std::string name, const char* help) {
        name_ = std::move(name);
        text_ += fmt::format("# HELP {0} {1}\n# TYPE {0} {2}\n", name_, help,
                             name_.ends_with("_total") ? "counter" : "gauge");
    }
    template <class Number>
    void sample(Number value, const std::string& labels = "") {
        text_ += fmt::format("{}{} {}\n", name_, labels.empty() ? "" : "{" + labels + "}", value);
    }
    [[nodiscard]] const std::string& text() const { return text_; }

private:
    std::string name_;
    std::string text_;
};

void add_devices(Exposition& out, const std::vector<std::shared_ptr<const Snapshot>>& running) {
    const auto family = [&](const char* name, const char* help, auto DeviceHealth::*figure) {
        out.family(name, help);
        for (const auto& snapshot : running) {
            for (const DeviceHealth& device : snapshot->account().status.devices) {
                out.sample(static_cast<std::uint64_t>(device.*figure),
                           label("session", snapshot->account().id) + "," + label("device", device.name));
            }
        }
    };
    family("rangerig_device_connected", "1 while the device's port is open.", &DeviceHealth::connected);
    family("rangerig_device_bytes_total", "Bytes received.", &DeviceHealth::bytes);
    family("rangerig_device_good_frames_total", "Frames understood.", &DeviceHealth::good_frames);
    family("rangerig_device_bad_frames_total", "Frames dropped as damaged.", &DeviceHealth::bad_frames);
    family("rangerig_device_readings_total", "Readings decoded.", &DeviceHealth::readings);
}

}  // namespace

Response metrics(const Rig& rig, const std::map<int, std::uint64_t>& responses) {
    const std::vector<std::shared_ptr<const Snapshot>> running = rig.sessions.running();
    const Sessions::Totals& totals = rig.sessions.totals();
    Exposition out;
    out.family("rangerig_build_info", "The daemon's version.");
    out.sample(1, label("version", program_version()));
    out.family("rangerig_sessions_running", "Sessions that are running now.");
    out.sample(running.size());
    out.family("rangerig_sessions_started_total", "Sessions started or resumed.");
    out.sample(totals.started.load());
    out.family("rangerig_sessions_ended_total", "Sessions ended, by how.");
    out.sample(totals.finished.load(), label("phase", "finished"));
    out.sample(totals.cut_short.load(), label("phase", "interrupted"));
    out.family("rangerig_session_stalled", "1 while a step cannot finish without the operator.");
    for (const auto& snapshot : running) {
        out.sample(snapshot->account().status.phase == Phase::stalled ? 1 : 0,
                   label("session", snapshot->account().id));
    }
    add_devices(out, running);
    out.family("rangerig_viewers", "Open event streams and waiting requests.");
    out.sample(rig.listener.viewers());
    out.family("rangerig_http_responses_total", "Responses, by status.");
    for (const auto& [status, count] : responses) {
        out.sample(count, label("code", std::to_string(status)));
    }
    out.family("process_cpu_seconds_total", "User and system time spent.");
    out.sample(static_cast<double>(std::clock()) / CLOCKS_PER_SEC);
    return {.type = "text/plain; version=0.0.4; charset=utf-8", .body = out.text()};
}

}  // namespace rangerig::serving
