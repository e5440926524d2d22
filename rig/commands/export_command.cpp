#include <iostream>

#include "fixtures/base/files.h"
#include "fixtures/tables/folders.h"
#include "rig/cli/command.h"
#include "rig/store/session_reader.h"

namespace rangerig {
namespace {

ExitCode export_session(const Arguments& arguments) {
    const Recording recording = read_session(arguments.text("SESSION")).recording;
    make_folder(arguments.text("--out"));
    for (const auto& file : export_tables(recording, arguments.text("--out"))) {
        std::cout << file.string() << '\n';
    }
    return ExitCode::passed;
}

}  // namespace

Command export_command() {
    return {
        "export",
        80,
        "Write a session as tables",
        {{"SESSION", "", "A session's folder", true}, {"--out", "DIR", "Where to write the tables", true}},
        export_session};
}

}  // namespace rangerig
