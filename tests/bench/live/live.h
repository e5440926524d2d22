// The real session runner on pseudo-terminals, beside the least that a program could do on them.
// Each benchmark prints its figures as "NAME VALUE" lines and keeps its session in `folder`.
#pragma once

#include <chrono>
#include <filesystem>
#include <string>
#include <string_view>
#include <thread>

#include <fmt/core.h>
#include <poll.h>

#include "fixtures/plan/load.h"
#include "rig/runner/session_runner.h"

namespace rangerig::bench {

void measure_latency(const std::filesystem::path& folder, double duration_s);
void measure_polling(const std::filesystem::path& folder, double duration_s);

class SilentView : public SessionView {
public:
    void show(const SessionStatus& /*status*/) override {}
    void tell(const std::string& /*message*/) override {}
};

inline SessionRequest unattended_session(const std::string& plan, const std::filesystem::path& folder) {
    return {.plan = parse_plan({.name = "plan.yaml", .text = plan}), .folder = folder, .no_prompts = true};
}

inline void sleep_until_s(double time_s) {
    std::this_thread::sleep_for(std::chrono::duration<double>(time_s - monotonic_s()));
}

/// False if nothing came within a second.
inline bool await_input(int descriptor) {
    pollfd readable{descriptor, POLLIN, 0};
    return ::poll(&readable, 1, 1000) > 0;
}

inline void print_figure(std::string_view name, double value) {
    fmt::print("{} {}\n", name, value);
}

}  // namespace rangerig::bench
