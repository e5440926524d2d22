// The only file that includes spdlog, which is slow to compile.
#include "rig/daemon/log.h"

#include <spdlog/async_logger.h>
#include <spdlog/details/thread_pool.h>
#include <spdlog/sinks/rotating_file_sink.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "fixtures/base/errors.h"
#include "fixtures/base/text.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t file_bytes = 5'000'000;
constexpr std::size_t older_files = 4;
constexpr std::size_t queued_lines = 4096;
constexpr std::size_t line_bytes = 2000;

std::shared_ptr<spdlog::details::thread_pool> writer;
std::shared_ptr<spdlog::logger> logger;

void log(spdlog::level::level_enum level, std::string_view message) {
    if (logger) {
        // Escaped, so that a name from a request cannot forge a line.
        const std::string line = printable(message.substr(0, line_bytes));
        logger->log(spdlog::source_loc{}, level, spdlog::string_view_t(line));
    }
}

}  // namespace

Log::Log(const std::filesystem::path& folder) {
    std::vector<spdlog::sink_ptr> sinks{std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    try {
        sinks.push_back(std::make_shared<spdlog::sinks::rotating_file_sink_mt>(folder / "rangerig.log",
                                                                               file_bytes, older_files));
    } catch (const spdlog::spdlog_ex& error) {
        throw InputError({folder}, std::string("cannot keep the log here: ") + error.what() + ".");
    }
    writer = std::make_shared<spdlog::details::thread_pool>(queued_lines, 1);
    logger = std::make_shared<spdlog::async_logger>("rangerig", sinks.begin(), sinks.end(), writer,
                                                    spdlog::async_overflow_policy::overrun_oldest);
    logger->set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v", spdlog::pattern_time_type::utc);
    logger->flush_on(spdlog::level::info);
}

Log::~Log() {
    // The writer's thread drains its queue and ends first, so the sinks are closed on this thread alone.
    writer.reset();
    logger.reset();
}

void log_info(std::string_view message) {
    log(spdlog::level::info, message);
}

void log_warning(std::string_view message) {
    log(spdlog::level::warn, message);
}

}  // namespace rangerig::serving
