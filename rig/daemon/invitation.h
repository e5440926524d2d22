// The access token, and how people come by it.
#pragma once

#include <filesystem>
#include <string>

#include "rig/daemon/settings.h"

namespace rangerig::serving {

/// Whether anyone but this machine's own users may reach the daemon, or the configuration asks for one
/// anyway.
bool needs_token(const Settings& settings, const Address& listening);

/// Reads the token, first making the file, for its owner alone, if there is none. Throws InputError.
std::string access_token(const std::filesystem::path& file);

/// The links that let a browser in, and the first as a QR code.
std::string invitation(const Settings& settings, const Address& listening, const std::string& token);

/// Whether standard output goes to systemd's journal, where a token must not.
bool output_is_logged();

}  // namespace rangerig::serving
