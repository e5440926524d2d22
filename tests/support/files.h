#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace rangerig::testing {

std::filesystem::path source_folder();

/// A path under RANGERIG_DATA, such as "data/plaza". When it is absent this prints the line that CTest
/// shows as a skip, and the test should return at once.
std::optional<std::filesystem::path> outside_data(std::string_view relative);

/// A temporary folder that is removed with its contents.
class ScratchFolder {
public:
    ScratchFolder();
    ~ScratchFolder();
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    std::filesystem::path write(const std::string& name, std::string_view bytes) const;

private:
    std::filesystem::path path_;
};

}  // namespace rangerig::testing
