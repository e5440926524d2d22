#include "tests/support/files.h"

namespace rangerig::testing {

// Alone in its file: the path differs between checkouts, and would defeat the compiler cache for the rest.
std::filesystem::path source_folder() {
    return RANGERIG_SOURCE_DIR;
}

}  // namespace rangerig::testing
