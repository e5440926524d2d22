#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "fixtures/base/files.h"

namespace rangerig::serving {

/// The name with ".yaml", unless it has that ending already.
std::string plan_file_name(const std::string& name);

/// Where the daemon keeps things: a folder for each session, plans/ and logs/. No name from a client and no
/// symbolic link leads out of it.
class DataFolder {
public:
    /// Makes it, and keeps other daemons out. Throws InputError.
    explicit DataFolder(const std::filesystem::path& root);

    [[nodiscard]] const std::filesystem::path& root() const { return root_; }
    [[nodiscard]] std::filesystem::path plans() const { return root_ / "plans"; }
    [[nodiscard]] std::filesystem::path logs() const { return root_ / "logs"; }

    [[nodiscard]] std::vector<std::string> plan_names() const;
    /// These two throw Refusal.
    [[nodiscard]] std::string plan_text(const std::string& name) const;
    /// True if the plan is new.
    bool save_plan(const std::string& name, const std::string& text) const;

    [[nodiscard]] std::vector<std::string> session_ids() const;
    /// The folder of a session that exists. Throws Refusal.
    [[nodiscard]] std::filesystem::path session(const std::string& id) const;
    /// `wish` if it is free, or else a new id that ends in `hint`. Throws Refusal for a wish that cannot be
    /// met.
    [[nodiscard]] std::string new_session_id(const std::string& wish, const std::string& hint) const;

private:
    [[nodiscard]] bool has_session(const std::string& id) const;

    std::filesystem::path root_;
    Descriptor lock_;
};

/// Letters, digits, ".", "-" and "_", starting with a letter or a digit.
bool is_plain_name(const std::string& name);
/// A regular file, and not a link to one.
bool is_plain_file(const std::filesystem::path& path);
/// The plain files with plain names, in order.
std::vector<std::string> plain_files(const std::filesystem::path& folder);

}  // namespace rangerig::serving
