#include "rig/daemon/serve.h"

#include <algorithm>
#include <array>
#include <iostream>

#include <fmt/core.h>
#include <poll.h>
#include <systemd/sd-daemon.h>

#include "fixtures/base/version.h"
#include "rig/daemon/api/api.h"
#include "rig/daemon/invitation.h"
#include "rig/daemon/log.h"
#include "rig/terminal/operator_input.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr double tidy_period_s = 1.0;

fs::path token_file(const fs::path& data_folder, const Settings& settings) {
    return settings.token_file.empty() ? data_folder / "token" : settings.token_file;
}

/// The watchdog is fed from the loop that accepts clients, and only after it has had the sessions' lock, so
/// it starves if either hangs.
void listen_until_signalled(Listener& listener, Api& api, Sessions& sessions, const StopSignals& signals) {
    std::uint64_t watchdog_us = 0;
    const bool watched = sd_watchdog_enabled(0, &watchdog_us) > 0;
    const double period_s =
        watched ? std::min(tidy_period_s, static_cast<double>(watchdog_us) / 3e6) : tidy_period_s;
    for (double next_s = 0.0; !signals.take();) {
        std::array<pollfd, 2> wanted{{{listener.descriptor(), POLLIN, 0}, {signals.descriptor(), POLLIN, 0}}};
        ::poll(wanted.data(), wanted.size(),
               static_cast<int>(std::max(0.0, next_s - monotonic_s()) * 1e3) + 1);
        listener.tidy();
        if (wanted[0].revents != 0) {
            listener.accept(api);
        }
        if (monotonic_s() >= next_s) {
            next_s = monotonic_s() + period_s;
            sessions.tidy();
            if (watched) {
                sd_notify(0, "WATCHDOG=1");
            }
        }
    }
}

}  // namespace

void serve(const fs::path& data_folder, const Settings& settings) {
    const StopSignals signals;
    const DataFolder data(data_folder);
    const Log log(data.logs());
    Listener listener(settings.listen);
    const Address address = listener.address();
    const fs::path secret = token_file(data.root(), settings);
    const std::string token = needs_token(settings, address) ? access_token(secret) : "";

    const Allowance allowance(settings, data.plans(), secret);
    Sessions sessions(data, allowance);
    std::vector<Address> hosts = settings.hosts;
    if (settings.listen.host != address.host) {
        hosts.push_back({settings.listen.host, address.port});
    }
    Api api({data, allowance, sessions, listener}, Gate(address, hosts, token));

    std::cout << "Listening on http://" << address.text() << "/\n";
    if (!token.empty()) {
        std::cout << (output_is_logged()
                          ? "Add --show-link to this command for the link with the access token.\n"
                          : invitation(settings, address, token));
    }
    std::cout << std::flush;
    log_info(
        fmt::format("rangerig {} serves {} on {}.", program_version(), data.root().string(), address.text()));
    sd_notify(0, "READY=1");

    listen_until_signalled(listener, api, sessions, signals);

    sd_notify(0, "STOPPING=1");
    sessions.stop_all();
    listener.close();
    log_info("Stopped.");
}

void show_link(const fs::path& data_folder, const Settings& settings) {
    if (!needs_token(settings, settings.listen)) {
        std::cout << "http://" << settings.listen.text() << "/\n";
        return;
    }
    // Making the file here would give it to whoever asks, who may not be the daemon's user.
    const fs::path file = token_file(data_folder, settings);
    if (std::error_code error; !fs::exists(file, error) && !error) {
        throw InputError({file}, "there is no access token yet. Start the daemon first.");
    }
    std::cout << invitation(settings, settings.listen, access_token(file));
}

}  // namespace rangerig::serving
