#pragma once

#include <filesystem>
#include <string_view>

namespace rangerig::serving {

/// While one lives, the functions below write to standard error and to a rotating file in `folder`. It must
/// outlive every thread that logs.
class Log {
public:
    explicit Log(const std::filesystem::path& folder);
    ~Log();
    Log(const Log&) = delete;
    Log& operator=(const Log&) = delete;
};

/// Neither waits for the disk or the terminal: when those fall behind, the oldest lines are lost.
void log_info(std::string_view message);
void log_warning(std::string_view message);

}  // namespace rangerig::serving
