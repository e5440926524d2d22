// The only file that includes CLI11, which is slow to compile.
#include <algorithm>
#include <iostream>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "fixtures/base/errors.h"
#include "fixtures/base/text.h"
#include "fixtures/base/version.h"
#include "fixtures/site.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

void declare(CLI::App& program, const Command& command) {
    CLI::App* app = program.add_subcommand(command.name, command.summary);
    for (const Option& option : command.options) {
        const bool positional = !option.name.starts_with('-');
        if (!positional && option.value.empty()) {
            app->add_flag(option.name)->description(option.help);
            continue;
        }
        CLI::Option* declared = app->add_option(option.name)->description(option.help);
        declared->type_name(option.value)->required(option.required);
        if (option.repeats) {
            declared->take_all();
        }
        if (option.repeats && positional) {
            declared->expected(1, -1)->allow_extra_args();
        }
    }
}

Arguments given_to(const CLI::App& app, const Command& command) {
    std::map<std::string, std::vector<std::string>> given;
    for (const Option& option : command.options) {
        if (const CLI::Option* declared = app.get_option(option.name); declared->count() > 0) {
            given[option.name] = declared->results();
        }
    }
    return Arguments(std::move(given));
}

ExitCode dispatch(int argc, const char* const* argv) {
    const std::vector<Command> ranked = ranked_commands();
    CLI::App program("A hardware-in-the-loop test rig for indoor positioning hardware.", "rangerig");
    program.set_version_flag("--version", "rangerig " + std::string(program_version()));
    program.require_subcommand(0, 1);
    for (const Command& command : ranked) {
        declare(program, command);
    }
    if (argc > 1 && argv[1][0] != '-' && !index_of(ranked, argv[1])) {
        throw InputError("there is no command \"" + printable(argv[1]) + "\". " +
                         suggest(argv[1], names_of(ranked)));
    }
    try {
        program.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return program.exit(error) == 0 ? ExitCode::passed : ExitCode::bad_input;
    }
    for (const Command& command : ranked) {
        if (const CLI::App* app = program.get_subcommand(command.name); app->parsed()) {
            return command.run(given_to(*app, command));
        }
    }
    std::cerr << program.help();
    return ExitCode::bad_input;
}

}  // namespace

std::vector<Command> ranked_commands() {
    std::vector<Command> ranked = commands();
    std::sort(ranked.begin(), ranked.end(),
              [](const Command& a, const Command& b) { return a.rank < b.rank; });
    return ranked;
}

ExitCode run_command_line(int argc, const char* const* argv) {
    try {
        return dispatch(argc, argv);
    } catch (const InputError& error) {
        std::cerr << (error.where().file.empty() ? "rangerig: " : "") << error.what() << '\n';
        return ExitCode::bad_input;
    } catch (const std::exception& error) {
        std::cerr << "rangerig: " << error.what() << '\n';
        return ExitCode::cut_short;
    }
}

}  // namespace rangerig
