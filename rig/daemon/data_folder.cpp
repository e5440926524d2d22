#include "rig/daemon/data_folder.h"

#include <algorithm>
#include <array>
#include <ctime>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>

#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/tables/encoding.h"
#include "rig/daemon/http/message.h"
#include "rig/store/schema.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_name_bytes = 100;
constexpr std::string_view plan_ending = ".yaml";

fs::file_type type_of(const fs::path& path) {
    std::error_code ignored;
    return fs::symlink_status(path, ignored).type();
}

std::vector<std::string> names_in(const fs::path& folder) {
    std::vector<std::string> names;
    std::error_code ignored;
    if (type_of(folder) == fs::file_type::directory) {
        for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
            names.push_back(entry.path().filename());
        }
    }
    std::sort(names.begin(), names.end());
    return names;
}

void check_name(const std::string& name) {
    if (!is_plain_name(name)) {
        throw Refusal(
            400, "bad-name",
            fmt::format("a name is up to {} letters, digits, \".\", \"-\" and \"_\", and starts with "
                        "a letter or a digit.",
                        most_name_bytes));
    }
}

}  // namespace

std::string plan_file_name(const std::string& name) {
    return name.ends_with(plan_ending) ? name : name + std::string(plan_ending);
}

bool is_plain_name(const std::string& name) {
    return !name.empty() && name.size() <= most_name_bytes && name.find_first_of(".-_") != 0 &&
           to_lower(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") == std::string::npos;
}

bool is_plain_file(const fs::path& path) {
    return type_of(path) == fs::file_type::regular;
}

std::vector<std::string> plain_files(const fs::path& folder) {
    std::vector<std::string> names = names_in(folder);
    std::erase_if(names, [&](const std::string& name) {
        return !is_plain_name(name) || !is_plain_file(folder / name);
    });
    return names;
}

DataFolder::DataFolder(const fs::path& root) {
    make_folder(root);
    root_ = fs::canonical(root);
    for (const fs::path& folder : {plans(), logs()}) {
        make_folder(folder);
        if (type_of(folder) != fs::file_type::directory) {
            throw InputError({folder}, "this must be a folder of its own, not a link to one.");
        }
    }
    lock_ = Descriptor(::open(logs().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (lock_ && ::flock(lock_.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        throw InputError({root},
                         "another daemon serves this folder. Stop that one, or choose another folder.");
    }
}

std::vector<std::string> DataFolder::plan_names() const {
    std::vector<std::string> names;
    for (const std::string& file : plain_files(plans())) {
        if (file.ends_with(plan_ending)) {
            names.push_back(file.substr(0, file.size() - plan_ending.size()));
        }
    }
    return names;
}

std::string DataFolder::plan_text(const std::string& name) const {
    const std::string file = plan_file_name(name);
    if (!is_plain_name(file) || type_of(plans()) != fs::file_type::directory ||
        !is_plain_file(plans() / file)) {
        const std::vector<std::string> saved = plan_names();
        throw Refusal(
            404, "no-such-plan",
            fmt::format("no plan is saved as \"{}\". {}", printable(name.substr(0, most_name_bytes)),
                        saved.empty() ? "Save one first, or give a \"template\"."
                                      : "The saved plans are " + list_names(saved) + "."));
    }
    return decode_text(read_file(plans() / file, input_limits::yaml_bytes), file);
}

bool DataFolder::save_plan(const std::string& name, const std::string& text) const {
    check_name(plan_file_name(name));
    const fs::path file = plans() / plan_file_name(name);
    const bool fresh = type_of(file) == fs::file_type::not_found;
    if (type_of(plans()) != fs::file_type::directory || !(fresh || is_plain_file(file))) {
        throw Refusal(409, "name-taken", "something that is not a plan has this name. Choose another.");
    }
    write_file(file, text);
    return fresh;
}

bool DataFolder::has_session(const std::string& id) const {
    return is_plain_name(id) && type_of(root_ / id) == fs::file_type::directory &&
           is_plain_file(root_ / id / session_file::name);
}

std::vector<std::string> DataFolder::session_ids() const {
    std::vector<std::string> ids = names_in(root_);
    std::erase_if(ids, [&](const std::string& id) { return !has_session(id); });
    return ids;
}

fs::path DataFolder::session(const std::string& id) const {
    if (!has_session(id)) {
        throw Refusal(404, "no-such-session", "there is no such session.");
    }
    return root_ / id;
}

std::string DataFolder::new_session_id(const std::string& wish, const std::string& hint) const {
    const auto is_free = [&](const std::string& id) {
        return id != "token" && type_of(root_ / id) == fs::file_type::not_found;
    };
    if (!wish.empty()) {
        check_name(wish);
        if (!is_free(wish)) {
            throw Refusal(
                409, "name-taken",
                fmt::format("{} is taken, and a session is never overwritten. Choose another id.", wish));
        }
        return wish;
    }
    const std::time_t now = std::time(nullptr);
    std::tm utc{};
    std::array<char, 32> time{};
    std::strftime(time.data(), time.size(), "%Y%m%d-%H%M%S", ::gmtime_r(&now, &utc));
    const std::string stem = time.data() + (is_plain_name(hint) ? "-" + hint.substr(0, 40) : "");
    std::string id = stem;
    for (int number = 2; !is_free(id); ++number) {
        id = fmt::format("{}-{}", stem, number);
    }
    return id;
}

}  // namespace rangerig::serving
