#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace rangerig {

enum class ExitCode { passed = 0, failed = 1, bad_input = 2, cut_short = 3 };

struct Option {
    std::string name;   ///< "--out", or "PLAN" for a positional argument
    std::string value;  ///< its value's name in the help, such as "DIR"; empty for a flag or a positional
    std::string help;
    bool required = false;
    bool repeats = false;
};

/// What the user gave, by Option::name.
class Arguments {
public:
    explicit Arguments(std::map<std::string, std::vector<std::string>> given) : given_(std::move(given)) {}

    [[nodiscard]] bool has(const std::string& name) const { return given_.contains(name); }
    [[nodiscard]] std::string text(const std::string& name, const std::string& fallback = {}) const;
    [[nodiscard]] std::vector<std::string> all(const std::string& name) const;
    /// Both throw InputError for what is not such a number.
    [[nodiscard]] std::optional<double> number(const std::string& name, double low, double high) const;
    [[nodiscard]] std::optional<long long> integer(const std::string& name, long long low,
                                                   long long high) const;

private:
    std::map<std::string, std::vector<std::string>> given_;
};

/// The build lists the function `NAME_command` of each commands/NAME_command.cpp. A command writes results
/// to standard output and progress to standard error; an InputError exits 2 and a Fault exits 3.
struct Command {
    std::string name;
    int rank = 0;  ///< its place in the help
    std::string summary;
    std::vector<Option> options;
    ExitCode (*run)(const Arguments&) = nullptr;
};

const std::vector<Command>& commands();

/// The same, in the order of the help.
std::vector<Command> ranked_commands();

/// Parses the command line, runs the command and reports its errors.
ExitCode run_command_line(int argc, const char* const* argv);

}  // namespace rangerig
