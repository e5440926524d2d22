#include "tests/support/files.h"

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <stdexcept>

namespace rangerig::testing {

std::optional<std::filesystem::path> outside_data(std::string_view relative) {
    const char* given = std::getenv("RANGERIG_DATA");
    auto path = source_folder() / (given != nullptr ? given : "../shared") / relative;
    if (std::filesystem::exists(path)) {
        return path;
    }
    std::cout << "SKIPPED: " << relative << " is not under RANGERIG_DATA\n";
    return std::nullopt;
}

ScratchFolder::ScratchFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "rangerig-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) {
        throw std::runtime_error("cannot make a scratch folder");
    }
    path_ = pattern;
}

ScratchFolder::~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(const std::string& name, std::string_view bytes) const {
    auto file = path_ / name;
    std::filesystem::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << bytes;
    return file;
}

}  // namespace rangerig::testing
