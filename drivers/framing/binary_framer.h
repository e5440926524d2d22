#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace rangerig {

/// Finds frames in a stream that escapes nothing, so a header may also turn up inside data. Where no good
/// frame starts it moves on by one byte.
class BinaryFramer {
public:
    /// The length of the good frame that starts the bytes, or one of the two answers below.
    using Fit = std::optional<std::size_t>;
    static constexpr Fit no_frame = std::nullopt;
    static constexpr Fit unfinished = 0;

    /// A run of noise counts as one bad frame for each `usual_bytes` begun.
    explicit BinaryFramer(std::size_t usual_bytes) : usual_bytes_(usual_bytes) {}

    /// `fit` judges the waiting bytes, which are never empty; it must not stay undecided without bound. It
    /// sees them grow one at a time, so the way in which reads were split cannot matter. Returns the count
    /// of bad frames.
    template <class FitOf, class OnFrame>
    std::size_t feed(std::string_view bytes, FitOf&& fit, OnFrame&& on_frame) {
        std::size_t bad_frames = 0;
        for (const char byte : bytes) {
            waiting_ += byte;
            while (!waiting_.empty()) {
                const Fit length = fit(std::string_view(waiting_));
                if (!length) {
                    bad_frames += noise_bytes_++ % usual_bytes_ == 0 ? 1 : 0;
                    waiting_.erase(0, 1);
                } else if (*length == 0) {
                    break;
                } else {
                    on_frame(std::string_view(waiting_).substr(0, *length));
                    waiting_.erase(0, *length);
                    noise_bytes_ = 0;
                }
            }
        }
        return bad_frames;
    }

private:
    std::size_t usual_bytes_;
    std::size_t noise_bytes_ = 0;
    std::string waiting_;
};

/// Whether `bytes` and `header` agree as far as both go.
inline bool may_start_with(std::string_view bytes, std::string_view header) {
    return header.starts_with(bytes.substr(0, header.size()));
}

}  // namespace rangerig
