#include "rig/monitor/detect.h"

#include <algorithm>
#include <iostream>
#include <tuple>

#include <fmt/core.h>

#include "drivers/replay/playback.h"

namespace rangerig::monitor {
namespace {

constexpr std::size_t most_listened_bytes = 65536;

bool better(const DriverFit& a, const DriverFit& b) {
    return std::tuple(a.samples > 0, a.good_frames) > std::tuple(b.samples > 0, b.good_frames);
}

/// An 8-bit checksum or a short line is met by chance now and then, so a few frames among much noise prove
/// nothing. A log can hold more foreign sentences than ours, though.
bool beyond_chance(const DriverFit& fit, std::size_t bytes) {
    constexpr std::size_t most_bytes_a_frame = 1000;
    return fit.good_frames >= (fit.samples > 0 ? 1 : 2) && fit.good_frames * most_bytes_a_frame >= bytes &&
           fit.good_frames * (fit.samples > 0 ? 4 : 1) >= fit.bad_frames;
}

bool beyond_doubt(const std::optional<DriverFit>& fit) {
    return fit && fit->samples > 0 && fit->good_frames >= 3 && fit->good_frames >= 2 * fit->bad_frames;
}

/// The commonest first, then the drivers' usual rates, then their others.
std::vector<int> rates_to_try() {
    std::vector<int> rates{115200, 9600};
    const auto add = [&](int baud) {
        if (std::find(rates.begin(), rates.end(), baud) == rates.end()) {
            rates.push_back(baud);
        }
    };
    for (const DeviceKind& kind : device_kinds()) {
        add(kind.line.baud);
    }
    for (const DeviceKind& kind : device_kinds()) {
        std::for_each(kind.other_bauds.begin(), kind.other_bauds.end(), add);
    }
    return rates;
}

class Detection {
public:
    Detection(const Target& target, double dwell_s) : source_(target.open()), dwell_s_(dwell_s) {}

    void run(const std::vector<int>& rates) {
        if (!source_.set_line({.baud = rates.front()})) {
            fit_ = listen();
            return;
        }
        for (const int baud : rates) {
            const auto fit = listen_at(baud);
            if (fit && (!fit_ || better(*fit, *fit_))) {
                fit_ = fit;
                baud_ = baud;
            }
            if (beyond_doubt(fit_) || source_.ended()) {
                break;
            }
        }
        // A USB device may work at any rate, and is then best given its usual one.
        if (fit_ && rates.size() > 1 && baud_ != fit_->kind->line.baud && !source_.ended()) {
            const auto usual = listen_at(fit_->kind->line.baud);
            if (usual && usual->kind == fit_->kind && (beyond_doubt(usual) || !beyond_doubt(fit_))) {
                baud_ = fit_->kind->line.baud;
            }
        }
    }

    [[nodiscard]] ExitCode report() const {
        if (!fit_) {
            std::cerr
                << (heard_.empty()
                        ? "Nothing arrived. Check the wiring and the power. A device that speaks only when "
                          "asked cannot be found by listening: give its --driver.\n"
                        : "No driver fits what arrived: " + glimpse(heard_) +
                              "\nIf that is text with ranges in it, try `rangerig monitor --suggest`.\n");
            return ExitCode::failed;
        }
        const DeviceKind& kind = *fit_->kind;
        std::cout << JsonLine("detected")
                         .text("driver", kind.name)
                         .number("baud", baud_ ? *baud_ : no_value)
                         .number("usual_baud", kind.line.baud)
                         .number("samples", static_cast<double>(fit_->samples))
                         .number("good_frames", static_cast<double>(fit_->good_frames))
                         .number("bad_frames", static_cast<double>(fit_->bad_frames))
                         .finish()
                  << '\n';
        std::cerr << fmt::format("Use driver: {}, baud: {}. {}.\n", kind.name, baud_.value_or(kind.line.baud),
                                 kind.summary);
        return ExitCode::passed;
    }

private:
    std::optional<DriverFit> listen_at(int baud) {
        try {
            source_.set_line({.baud = baud});
        } catch (const PortError& error) {
            std::cerr << error.what() << '\n';
            source_.read(0.0);  // throws if the port is lost, rather than short of this rate
            return std::nullopt;
        }
        std::cerr << fmt::format("Listening at {} baud\n", baud);
        // An adapter may still hold bytes that it took at the rate before.
        source_.gather(0.05, most_listened_bytes);
        return listen();
    }

    std::optional<DriverFit> listen() {
        constexpr double look_every_s = 0.2;
        const double until_s = source_.now_s() + dwell_s_;
        std::string bytes;
        std::optional<DriverFit> fit;
        do {
            bytes += source_.gather(std::min(look_every_s, dwell_s_), most_listened_bytes);
            fit = best_fit(bytes);
        } while (!beyond_doubt(fit) && !source_.ended() && source_.now_s() < until_s &&
                 bytes.size() < most_listened_bytes);
        heard_ = bytes.size() > heard_.size() ? bytes : heard_;
        return fit;
    }

    Source source_;
    double dwell_s_;
    std::optional<DriverFit> fit_;
    std::optional<int> baud_;
    std::string heard_;
};

}  // namespace

std::optional<DriverFit> best_fit(std::string_view bytes) {
    std::optional<DriverFit> best;
    for (const DeviceKind& kind : device_kinds()) {
        if (kind.name == "line") {
            continue;  // it has no format of its own
        }
        const auto driver = kind.make_driver({.passive = true});
        DriverOutput out;
        driver->start(0.0, out);
        driver->receive(bytes, 0.0, out);
        pass_time(*driver, 0.0, quiet_after_capture_s, out);
        const DriverFit fit{&kind, out.readings.size(), out.good_frames, out.bad_frames};
        if (beyond_chance(fit, bytes.size()) && (!best || better(fit, *best))) {
            best = fit;
        }
    }
    return best;
}

ExitCode detect(const Target& target, bool one_rate, double dwell_s) {
    Detection search(target, dwell_s);
    search.run(one_rate ? std::vector{target.line.baud} : rates_to_try());
    return search.report();
}

}  // namespace rangerig::monitor
