#include <iostream>

#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"
#include "rig/cli/command.h"

namespace rangerig {
namespace {

ExitCode init(const Arguments& arguments) {
    std::cout << template_text(arguments.text("TEMPLATE", "five-point"));
    return ExitCode::passed;
}

}  // namespace

Command init_command() {
    return {"init",
            10,
            "Print a commented plan to start from",
            {{"TEMPLATE", "", "One of " + join(template_names()) + "; five-point if left out"}},
            init};
}

}  // namespace rangerig
