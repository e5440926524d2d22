#include <csignal>

#include "rig/cli/command.h"

int main(int argc, char** argv) {
    // A closed socket or a file-size limit must come back as an error that we can report, not end the
    // process.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    return static_cast<int>(rangerig::run_command_line(argc, argv));
}
