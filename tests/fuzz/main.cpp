// fuzz --list | --target=NAME --seeds=DIR | --target=NAME [libFuzzer's options]
// libFuzzer leaves arguments that start with two hyphens alone.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <span>

#include <fmt/core.h>

#include "fixtures/base/errors.h"
#include "fixtures/base/files.h"
#include "tests/fuzz/targets.h"

namespace rangerig::fuzzing {
namespace {

Target& chosen() {
    static Target target;
    return target;
}

/// A seed that its own parser refuses would leave the fuzzer at the first error message.
void write_seeds(const std::filesystem::path& folder) {
    make_folder(folder);
    std::size_t number = 0;
    for (const std::string& seed : chosen().seeds()) {
        chosen().run(seed);
        write_file(folder / fmt::format("seed-{}", ++number), seed);
    }
}

void take_argument(std::string_view argument) {
    const std::string_view value = argument.substr(argument.find('=') + 1);
    for (const auto& targets : {file_targets(), wire_targets()}) {
        for (const Target& target : targets) {
            if (argument == "--list") {
                fmt::print("{}\n", target.name);
            } else if (argument.starts_with("--target=") && value == target.name) {
                chosen() = target;
            }
        }
    }
    if (argument.starts_with("--seeds=") && chosen().run) {
        write_seeds(value);
        std::exit(0);
    }
    if (argument == "--list") {
        std::exit(0);
    }
}

}  // namespace

void require(bool holds, const char* promise) {
    if (!holds) {
        fmt::print(stderr, "broken promise: {}\n", promise);
        std::abort();
    }
}

}  // namespace rangerig::fuzzing

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
    for (const char* argument : std::span(*arguments, static_cast<std::size_t>(*count))) {
        rangerig::fuzzing::take_argument(argument);
    }
    if (!rangerig::fuzzing::chosen().run) {
        fmt::print(stderr, "Give --target=NAME, with a name from --list.\n");
        std::exit(2);
    }
    return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
    try {
        rangerig::fuzzing::chosen().run({reinterpret_cast<const char*>(bytes), size});
    } catch (const rangerig::InputError& error) {
        rangerig::fuzzing::require(!error.cause().empty(), "a refusal gives its cause");
    }
    return 0;
}
