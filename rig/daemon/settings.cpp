#include "rig/daemon/settings.h"

#include <fmt/core.h>

#include "fixtures/base/config.h"
#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/tables/encoding.h"

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> texts(const Config& list) {
    std::vector<std::string> all;
    for (const Config& item : list.items()) {
        all.push_back(item.text());
    }
    return all;
}

const std::vector<Config>& items(const Config& root, std::string_view key) {
    static const std::vector<Config> none;
    const Config* list = root.find(key);
    return list != nullptr ? list->items() : none;
}

}  // namespace

Address listening_address(const std::string& text, const SourceLocation& where) {
    const auto address = parse_address(text);
    if (!address || !address->port) {
        throw InputError(where,
                         fmt::format("cannot listen on \"{}\". Write HOST:PORT, such as 127.0.0.1:8750, "
                                     "or 0.0.0.0:8750 to let phones in.",
                                     printable(text)));
    }
    return *address;
}

Settings read_settings(const fs::path& file) {
    const Config root = parse_yaml(decode_text(read_file(file, input_limits::yaml_bytes), file), file);
    root.allow_only({"format", "listen", "hosts", "token_file", "ports", "folders", "positioners"});
    if (const Config* format = root.find("format"); format != nullptr && format->integer(1, 1'000'000) > 1) {
        format->fail("this rangerig reads configurations of format 1. Use a newer release.");
    }
    const fs::path base = fs::absolute(file).parent_path();
    Settings settings;
    if (const Config* listen = root.find("listen")) {
        settings.listen = listening_address(listen->text(), listen->where);
    }
    if (const Config* token_file = root.find("token_file")) {
        settings.token_file = base / token_file->text();
    }
    if (const Config* ports = root.find("ports")) {
        settings.ports = texts(*ports);
    }
    for (const Config& item : items(root, "hosts")) {
        const auto host = parse_address(item.text());
        if (!host) {
            item.fail("a host is written like rig.example.org or rig.example.org:8443, without https://.");
        }
        settings.hosts.push_back(*host);
    }
    for (const Config& item : items(root, "folders")) {
        const fs::path folder = (base / item.text()).lexically_normal();
        if (std::error_code error; !fs::is_directory(folder, error)) {
            item.fail(fmt::format("{} is not a folder. Make it, or remove this line.", folder.string()));
        }
        settings.folders.push_back(folder);
    }
    for (const Config& item : items(root, "positioners")) {
        if (item.shape != Config::Shape::list || item.children.empty()) {
            item.fail(
                "each positioner is a list of a program and its arguments, exactly as plans give it, such as "
                "[/opt/gantry/go, \"{x}\", \"{y}\"].");
        }
        settings.positioners.push_back(texts(item));
    }
    return settings;
}

}  // namespace rangerig::serving
