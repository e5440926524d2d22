#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rangerig {

/// Gathers bytes into lines that end in CR, LF or both. Empty lines are passed over. A line longer than
/// `most_bytes` is noise: it is dropped whole, so memory stays bounded.
class LineFramer {
public:
    explicit LineFramer(std::size_t most_bytes = 1024) : most_bytes_(most_bytes) {}

    /// Calls `on_line` for each line that `bytes` completes. Returns how many lines were dropped.
    template <class OnLine>
    std::size_t feed(std::string_view bytes, OnLine&& on_line) {
        std::size_t dropped = 0;
        for (const char byte : bytes) {
            if (byte == '\r' || byte == '\n') {
                if (!overlong_ && !line_.empty()) {
                    on_line(std::string_view(line_));
                }
                clear();
            } else if (line_.size() < most_bytes_) {
                line_ += byte;
            } else if (!overlong_) {
                overlong_ = true;
                ++dropped;
            }
        }
        return dropped;
    }

    /// The line so far, which is where a prompt shows.
    [[nodiscard]] std::string_view unfinished() const { return line_; }
    void clear() {
        line_.clear();
        overlong_ = false;
    }

private:
    std::size_t most_bytes_;
    std::string line_;
    bool overlong_ = false;
};

}  // namespace rangerig
