#include "rig/cli/command.h"
#include "rig/daemon/serve.h"

namespace rangerig {
namespace {

ExitCode serve(const Arguments& arguments) {
    serving::Settings settings =
        arguments.has("--config") ? serving::read_settings(arguments.text("--config")) : serving::Settings{};
    if (arguments.has("--listen")) {
        settings.listen = serving::listening_address(arguments.text("--listen"), {});
    }
    (arguments.has("--show-link") ? serving::show_link : serving::serve)(arguments.text("--data"), settings);
    return ExitCode::passed;
}

}  // namespace

Command serve_command() {
    return {"serve",
            110,
            "Run the daemon and its operator page",
            {{"--data", "DIR", "The folder for sessions, plans and logs", true},
             {"--listen", "HOST:PORT", "127.0.0.1:8750 by default; port 0 takes a free one"},
             {"--config", "FILE", "Says which ports, positioners and folders plans may name"},
             {"--show-link", "", "Only print the link and QR code of a daemon with these options"}},
            serve};
}

}  // namespace rangerig
