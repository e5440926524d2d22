#include <algorithm>
#include <ctime>
#include <numeric>

#include <fmt/core.h>

#include "fixtures/base/embedded_file.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/tables/folders.h"
#include "rig/daemon/api/json.h"
#include "rig/daemon/api/routes.h"
#include "rig/store/schema.h"

namespace rangerig {
std::span<const EmbeddedFile> page_files();  // rig/page/*.*
}

namespace rangerig::serving {
namespace {

namespace fs = std::filesystem;

constexpr const char* page_policy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
constexpr const char* report_policy =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'";

std::string media_type(const fs::path& name) {
    static const std::map<std::string, std::string> types{
        {".html", "text/html; charset=utf-8"}, {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},   {".svg", "image/svg+xml"},
        {".json", "application/json"},         {".xml", "application/xml"},
        {".yaml", "application/yaml"},         {".csv", "text/csv; charset=utf-8"}};
    const auto found = types.find(name.extension());
    return found == types.end() ? "application/octet-stream" : found->second;
}

std::map<std::string, std::string> download_as(const std::string& plain_name) {
    return {{"Content-Disposition", fmt::format("attachment; filename=\"{}\"", plain_name)}};
}

Response file_of_session(const Call& call, const std::string& name) {
    Response response{.type = media_type(name)};
    const bool evidence = name == session_file::name;
    call.rig.sessions.with_folder(call.names[0], !evidence, [&](const fs::path& folder) {
        if (!is_plain_name(name) || !is_plain_file(folder / name)) {
            throw Refusal(404, "no-such-file", "the session has no such file.");
        }
        std::optional<SessionLock> no_other_rig;
        if (evidence) {
            no_other_rig.emplace(folder);
            static_cast<void>(call.rig.sessions.account(call.names[0]));  // folds in a killed session's log
        }
        response.body = read_file(folder / name, input_limits::table_bytes);
    });
    return response;
}

/// One member of a POSIX ustar archive.
std::string tar_member(const std::string& folder, const std::string& name, const std::string& bytes) {
    constexpr std::size_t block = 512;
    std::string head(block, '\0');
    const auto put = [&](std::size_t offset, const std::string& text) {
        head.replace(offset, text.size(), text);
    };
    if (name.size() > 100 || folder.size() > 155) {
        throw InputError(fmt::format("the name {} is too long for an archive. Use `rangerig export`.", name));
    }
    put(0, name);
    put(100, "0000644");
    put(108, "0000000");
    put(116, "0000000");
    put(124, fmt::format("{:011o}", bytes.size()));
    put(136, fmt::format("{:011o}", std::time(nullptr)));
    put(148, "        0");  // the checksum counts as blanks; "0" is a regular file
    put(257, "ustar");
    put(263, "00");
    put(345, folder);
    const unsigned sum = std::accumulate(head.begin(), head.end(), 0U, [](unsigned total, char byte) {
        return total + static_cast<unsigned char>(byte);
    });
    put(148, fmt::format("{:06o}", sum) + '\0');
    return head + bytes + std::string((block - bytes.size() % block) % block, '\0');
}

/// A folder that is emptied before and after its use.
class Scratch {
public:
    explicit Scratch(fs::path path) : path_(std::move(path)) {
        fs::remove_all(path_);
        make_folder(path_);
    }
    ~Scratch() {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] const fs::path& path() const { return path_; }

private:
    fs::path path_;
};

}  // namespace

Response page_file(const std::string& name) {
    for (const EmbeddedFile& file : page_files()) {
        if (file.name == name) {
            return {.type = media_type(name),
                    .body = std::string(file.bytes),
                    .headers = {{"Content-Security-Policy", page_policy}}};
        }
    }
    throw Refusal(404, "no-such-route", "there is nothing here. /api/openapi.json lists the routes.");
}

Response get_layout(const Call& call) {
    return {.body = layout_json(*call.rig.sessions.plan(call.names[0]))};
}

Response get_floor_plan(const Call& call) {
    const auto plan = call.rig.sessions.plan(call.names[0]);
    if (!plan->site.floor_plan) {
        throw Refusal(404, "no-such-file", "the session's site has no floor plan.");
    }
    return {.type = plan->site.floor_plan->media_type, .body = plan->site.floor_plan->bytes};
}

Response get_report(const Call& call) {
    Response response = file_of_session(call, "report.html");
    response.headers["Content-Security-Policy"] = report_policy;
    return response;
}

Response list_files(const Call& call) {
    Response response;
    call.rig.sessions.with_folder(call.names[0], true, [&](const fs::path& folder) {
        response.body = file_list_json(plain_files(folder));
    });
    return response;
}

Response get_file(const Call& call) {
    Response response = file_of_session(call, call.names[1]);
    response.headers = download_as(call.names[1]);
    return response;
}

Response get_export(const Call& call) {
    const std::string name = call.names[0] + "-tables";
    Response response{.type = "application/x-tar"};
    call.rig.sessions.with_folder(call.names[0], false, [&](const fs::path& folder) {
        const Scratch scratch(folder / ".export");
        make_folder(scratch.path() / name);
        for (const fs::path& file : export_tables(read_session(folder).recording, scratch.path() / name)) {
            const fs::path member = file.lexically_relative(scratch.path());
            response.body += tar_member(member.parent_path(), member.filename(),
                                        read_file(file, input_limits::table_bytes));
        }
    });
    response.body.append(1024, '\0');
    response.headers = download_as(name + ".tar");
    return response;
}

}  // namespace rangerig::serving
