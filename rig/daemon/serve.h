#pragma once

#include <filesystem>

#include "rig/daemon/settings.h"

namespace rangerig::serving {

/// Runs the daemon until a signal stops it. Throws InputError if it cannot start.
void serve(const std::filesystem::path& data_folder, const Settings& settings);

/// Prints the link and the QR code that a daemon with these settings accepts.
void show_link(const std::filesystem::path& data_folder, const Settings& settings);

}  // namespace rangerig::serving
