#include "rig/monitor/watch.h"

#include <cerrno>
#include <cstdio>
#include <iostream>

#include <fmt/core.h>

#include "drivers/replay/playback.h"
#include "fixtures/base/text.h"

namespace rangerig::monitor {
namespace {

/// How long a port may give nothing that makes sense before the user is told.
constexpr double hint_after_s = 5.0;

class Watcher {
public:
    Watcher(const Target& target, const WatchOptions& options)
        : target_(target),
          options_(options),
          driver_(target.kind != nullptr ? target.kind->make_driver(target.setup) : nullptr),
          source_(target.open()) {}

    void run() {
        if (driver_) {
            driver_->start(0.0, out_);
        }
        pass_on();
        while (!source_.ended() && !done_ && source_.now_s() < options_.duration_s) {
            const auto due_s = driver_ && source_.live() ? driver_->deadline_s() : std::nullopt;
            take(source_.read(std::min(due_s.value_or(HUGE_VAL), options_.duration_s)));
            if (source_.live() && source_.now_s() > hint_after_s) {
                hint();
            }
        }
        if (driver_ && !source_.live()) {
            pass_time(*driver_, 0.0, quiet_after_capture_s, out_);
            pass_on();
        }
        hint();
        std::cerr << (driver_ ? fmt::format("{} bytes, {} good and {} bad frames, {} samples\n", bytes_,
                                            out_.good_frames, out_.bad_frames, samples_)
                              : fmt::format("{} bytes\n", bytes_));
    }

private:
    void take(const std::string& bytes) {
        // A file has no times, so all of it arrives at once.
        const double now_s = source_.live() ? source_.now_s() : 0.0;
        if (!bytes.empty()) {
            bytes_ += bytes.size();
            first_bytes_ += first_bytes_.size() < 100 ? bytes : "";
            show_raw("received", bytes);
        }
        if (!driver_) {
            done_ = !bytes.empty() && ++samples_ >= options_.count;
        } else if (!bytes.empty()) {
            driver_->receive(bytes, now_s, out_);
        }
        if (driver_ && driver_->deadline_s().value_or(HUGE_VAL) <= now_s) {
            driver_->wake(now_s, out_);
        }
        pass_on();
    }

    void pass_on() {
        for (const Reading& reading : out_.readings) {
            if (samples_ < options_.count) {
                lines_ += reading_line(reading, source_.live(), target_.names) + '\n';
                done_ = ++samples_ == options_.count || done_;
            }
        }
        for (const Warning& notice : out_.notices) {
            std::cerr << notice.code << ": " << printable(notice.message) << '\n';
        }
        const std::string to_send = target_.setup.passive || done_ ? "" : out_.to_send;
        show_raw("sent", to_send);
        out_ = {.good_frames = out_.good_frames, .bad_frames = out_.bad_frames};
        flush();
        source_.send(to_send);
    }

    void show_raw(std::string_view direction, std::string_view bytes) {
        if (!options_.raw || bytes.empty()) {
            return;
        }
        std::string hex;
        for (const char byte : bytes) {
            hex += fmt::format("{}{:02X}", hex.empty() ? "" : " ", static_cast<unsigned char>(byte));
        }
        lines_ += JsonLine("raw")
                      .text("direction", direction)
                      .text("text", bytes)
                      .text("hex", hex)
                      .finish(source_.live() ? std::optional(source_.now_s()) : std::nullopt) +
                  '\n';
    }

    void flush() {
        const bool written =
            std::fwrite(lines_.data(), 1, lines_.size(), stdout) == lines_.size() && std::fflush(stdout) == 0;
        lines_.clear();
        // A reader such as `head` leaves when it has enough.
        if (!written && errno != EPIPE && errno != EINTR) {
            throw Fault("cannot write the output: " + last_system_error() + ".");
        }
        done_ = done_ || !written;
    }

    void hint() {
        if (hinted_ || samples_ > 0) {
            return;
        }
        hinted_ = true;
        const std::string rate = source_.live() ? fmt::format(" at {} baud", target_.line.baud) : "";
        if (bytes_ == 0) {
            std::cerr << (source_.live()
                              ? "Nothing has arrived" + rate + ". Check the wiring, the power and the port.\n"
                              : "The file is empty.\n");
        } else if (out_.good_frames == 0) {
            std::cerr << fmt::format(
                "Nothing that arrived{} is {} output. The baud rate or the driver may be wrong; "
                "`rangerig monitor --detect` tries them all. It began: {}\n",
                rate, target_.kind->name, glimpse(first_bytes_));
        } else if (source_.live() && target_.kind->outputs.ranges && target_.setup.addresses.empty()) {
            std::cerr
                << "The device answers but gives no samples. If it ranges only when asked, name its anchors "
                   "with --address or --plan.\n";
        }
    }

    const Target& target_;
    WatchOptions options_;
    std::unique_ptr<Driver> driver_;
    Source source_;
    DriverOutput out_;
    std::string lines_;
    std::string first_bytes_;
    std::size_t bytes_ = 0;
    std::size_t samples_ = 0;
    bool hinted_ = false;
    bool done_ = false;
};

}  // namespace

void watch(const Target& target, const WatchOptions& options) {
    if (target.kind != nullptr) {
        check_keys(*target.kind, target.setup.block);
    } else if (!options.raw) {
        throw InputError(
            "give --driver, or --raw to see the bytes, or --detect to find the driver. The drivers are " +
            join(names_of(device_kinds())) + ".");
    }
    Watcher(target, options).run();
}

}  // namespace rangerig::monitor
