#include "rig/terminal/operator_input.h"

#include <algorithm>
#include <array>

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

constexpr int look_again_ms = 20;
constexpr std::size_t most_unread_bytes = 4096;

bool allows(const SessionStatus& status, Action action) {
    return std::find(status.actions.begin(), status.actions.end(), action) != status.actions.end();
}

}  // namespace

StopSignals::StopSignals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    // Under nohup the user has asked for the session to outlive its terminal.
    if (struct sigaction hang_up{};
        sigaction(SIGHUP, nullptr, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) {
        sigaddset(&signals, SIGHUP);
    }
    pthread_sigmask(SIG_BLOCK, &signals, &before_);
    descriptor_ = Descriptor(::signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK));
}

StopSignals::~StopSignals() {
    while (take()) {
    }
    pthread_sigmask(SIG_SETMASK, &before_, nullptr);
}

bool StopSignals::take() const {
    signalfd_siginfo signal{};
    return ::read(descriptor(), &signal, sizeof signal) > 0;
}

OperatorInput::OperatorInput(SessionRunner& runner, TerminalView& view, const StopSignals& signals,
                             bool prompts)
    : runner_(runner),
      view_(view),
      signals_(signals),
      prompts_(prompts),
      typed_(::isatty(STDIN_FILENO) != 0),
      ended_(::eventfd(0, EFD_CLOEXEC)),
      thread_([this] { listen(); }) {}

OperatorInput::~OperatorInput() {
    ::eventfd_write(ended_.number(), 1);
    thread_.join();
}

bool OperatorInput::wait_for_input(bool wants_keys) {
    std::array<pollfd, 3> watched{{{ended_.number(), POLLIN, 0},
                                   {signals_.descriptor(), POLLIN, 0},
                                   {wants_keys ? STDIN_FILENO : -1, POLLIN, 0}}};
    ::poll(watched.data(), watched.size(), look_again_ms);
    if (signals_.take()) {
        runner_.stop("The session was interrupted by a signal.");
    }
    if (watched[2].revents != 0) {
        std::array<char, 256> block{};
        const ssize_t count = ::read(STDIN_FILENO, block.data(), block.size());
        unread_.append(block.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
        input_ended_ = count == 0 || (count < 0 && errno != EINTR && errno != EAGAIN);
        if ((input_ended_ && !unread_.empty()) || unread_.size() > most_unread_bytes) {
            unread_ += '\n';
        }
    }
    return watched[0].revents == 0;
}

void OperatorInput::listen() {
    bool asking = false;
    while (wait_for_input(!input_ended_ && (asking || (typed_ && prompts_)) &&
                          unread_.find('\n') == std::string::npos)) {
        const std::optional<SessionStatus> status = view_.latest();
        const bool was_asking = std::exchange(
            asking, status && (allows(*status, Action::confirm) || allows(*status, Action::mark)));
        const std::size_t end = unread_.find('\n');
        if (end != std::string::npos && status && (asking || typed_)) {
            obey(std::string(trim(unread_.substr(0, end))), *status);
            unread_.erase(0, end + 1);
        } else if (asking && status->phase == Phase::review && (input_ended_ || (was_asking && !typed_))) {
            runner_.act(Action::confirm, status->token);
        } else if (asking && input_ended_) {
            runner_.stop(status->phase == Phase::stalled ? join(status->details, " ")
                                                         : "The input ended while the session waited for the "
                                                           "operator. --yes runs without prompts.");
        }
    }
}

void OperatorInput::obey(const std::string& line, const SessionStatus& status) {
    const std::string word = to_lower(line.substr(0, line.find(' ')));
    const std::string name(trim(std::string_view(line).substr(word.size())));
    if (word.empty() || word == "y" || word == "yes") {
        runner_.act(allows(status, Action::mark) ? Action::mark : Action::confirm, status.token);
    } else if (word == "r" || word == "redo") {
        const auto step = index_of(runner_.plan().steps, name);
        if ((!name.empty() && !step) || !runner_.act(Action::redo, status.token, step)) {
            view_.tell("There is no such step to redo.");
        }
    } else if (word == "s" || word == "skip") {
        runner_.act(Action::skip, status.token);
    } else if (word == "q" || word == "quit") {
        runner_.act(Action::abort, std::nullopt);
    } else {
        view_.tell(
            "Press Enter alone, or after r (redo), r STEP (redo an earlier step), s (skip) or q (stop).");
    }
}

}  // namespace rangerig
