#include "rig/runner/positioner_run.h"

#include <csignal>
#include <map>
#include <system_error>
#include <vector>

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

/// One pass, so a name that looks like a placeholder stays as it is.
std::string filled(std::string_view word, const std::map<std::string, std::string>& values) {
    std::string result;
    while (!word.empty()) {
        const std::size_t close = word.starts_with('{') ? word.find('}') : std::string_view::npos;
        const auto value = close == std::string_view::npos
                               ? values.end()
                               : values.find(std::string(word.substr(1, close - 1)));
        result += value != values.end() ? std::string_view(value->second) : word.substr(0, 1);
        word.remove_prefix(value != values.end() ? close + 1 : 1);
    }
    return result;
}

std::vector<std::string> command_for(const Positioner& positioner, const Step& step) {
    const std::map<std::string, std::string> values{{"step", step.name},
                                                    {"point", step.target},
                                                    {"setup", step.setup},
                                                    {"obstacles", join(step.obstacles, ",")},
                                                    {"x", fmt::format("{}", step.position_m.x)},
                                                    {"y", fmt::format("{}", step.position_m.y)},
                                                    {"z", fmt::format("{}", step.position_m.z)}};
    std::vector<std::string> words{positioner.command[0]};  // a name from the plan never chooses the program
    for (std::size_t i = 1; i < positioner.command.size(); ++i) {
        words.push_back(filled(positioner.command[i], values));
    }
    return words;
}

/// Returns errno. The child gets default signals, no input, no descriptor of ours, and prints to standard
/// error.
int spawn(std::vector<std::string> words, const std::filesystem::path& folder, pid_t& child) {
    std::vector<char*> argv;
    for (std::string& word : words) {
        argv.push_back(word.data());
    }
    argv.push_back(nullptr);
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    if (!folder.empty()) {
        posix_spawn_file_actions_addchdir_np(&files, folder.c_str());
    }
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    const int error = posix_spawnp(&child, argv[0], &files, &attributes, argv.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return error;
}

}  // namespace

PositionerRun::PositionerRun(const Plan& plan, const Step& step, const std::filesystem::path& folder,
                             double now_s)
    : positioner_(plan.positioner.value()), deadline_s_(now_s + positioner_.timeout_s) {
    if (const int error = spawn(command_for(positioner_, step), folder, child_)) {
        child_ = 0;
        failure_ = "could not be started: " + std::generic_category().message(error);
    }
}

PositionerRun::~PositionerRun() {
    kill_group();
}

void PositionerRun::kill_group() {
    if (child_ > 0) {
        ::kill(-child_, SIGKILL);
        ::waitpid(child_, nullptr, 0);
        child_ = 0;
    }
}

std::optional<std::string> PositionerRun::poll(double now_s) {
    int status = 0;
    if (child_ > 0 && ::waitpid(child_, &status, WNOHANG) == child_) {
        child_ = 0;
        deadline_s_ = now_s + positioner_.settle_s;
        if (!WIFEXITED(status) || WEXITSTATUS(status) != 0) {
            failure_ = WIFEXITED(status) ? fmt::format("failed with exit code {}", WEXITSTATUS(status))
                                         : fmt::format("was ended by signal {}", WTERMSIG(status));
        }
    } else if (child_ > 0 && now_s >= deadline_s_) {
        kill_group();
        failure_ = fmt::format("did not finish within its timeout of {:g} s", positioner_.timeout_s);
    }
    if (!failure_.empty()) {
        return fmt::format("The positioner {} {}.", printable(positioner_.command[0]), failure_);
    }
    return child_ == 0 && now_s >= deadline_s_ ? std::optional<std::string>("") : std::nullopt;
}

}  // namespace rangerig
