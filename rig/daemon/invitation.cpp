#include "rig/daemon/invitation.h"

#include <array>
#include <cstdlib>
#include <memory>

#include <fcntl.h>
#include <fmt/core.h>
#include <openssl/rand.h>
#include <qrencode.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fixtures/base/files.h"
#include "fixtures/base/text.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t least_token_bytes = 16;
constexpr std::size_t most_token_bytes = 256;

void make_token(const std::filesystem::path& file) {
    std::array<unsigned char, 16> random{};
    if (RAND_bytes(random.data(), random.size()) != 1) {
        throw Fault("the system gives no random numbers for an access token.");
    }
    std::string line;
    for (const unsigned char byte : random) {
        line += fmt::format("{:02x}", byte);
    }
    line += '\n';
    const Descriptor out(::open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
    if (!out || ::write(out.number(), line.data(), line.size()) != std::ssize(line) ||
        ::fsync(out.number()) != 0) {
        throw InputError({file}, "cannot write the access token: " + last_system_error() + ".");
    }
}

/// Two rows of modules a line. Light ones are drawn, so on a terminal the colours are set to suit.
std::string qr_code(const std::string& text) {
    const std::unique_ptr<QRcode, void (*)(QRcode*)> code(
        QRcode_encodeString8bit(text.c_str(), 0, QR_ECLEVEL_L), QRcode_free);
    if (!code) {
        return "";
    }
    const auto dark = [&](int x, int y) {
        return x >= 0 && y >= 0 && x < code->width && y < code->width &&
               (code->data[y * code->width + x] & 1) != 0;
    };
    constexpr int margin = 4;
    constexpr std::array blocks{"█", "▄", "▀", " "};
    const bool coloured = ::isatty(STDOUT_FILENO) == 1;
    std::string picture;
    for (int y = -margin; y < code->width + margin; y += 2) {
        picture += coloured ? "\033[40;97m" : "";
        for (int x = -margin; x < code->width + margin; ++x) {
            picture += blocks[(dark(x, y) ? 1 : 0) + (dark(x, y + 1) ? 2 : 0)];
        }
        picture += coloured ? "\033[0m\n" : "\n";
    }
    return picture;
}

std::vector<std::string> sites(const Settings& settings, const Address& listening) {
    std::vector<std::string> all;
    if (is_loopback(listening.host)) {
        for (const Address& host : settings.hosts) {
            all.push_back("https://" + host.text());
        }
    }
    const bool everywhere = listening.host == "0.0.0.0" || listening.host == "::";
    for (const std::string& host : everywhere ? machine_addresses() : std::vector<std::string>{}) {
        all.push_back("http://" + Address{host, listening.port}.text());
    }
    all.push_back("http://" + Address{everywhere ? "127.0.0.1" : listening.host, listening.port}.text());
    return all;
}

}  // namespace

bool needs_token(const Settings& settings, const Address& listening) {
    return !is_loopback(listening.host) || !settings.hosts.empty() || !settings.token_file.empty();
}

std::string access_token(const std::filesystem::path& file) {
    if (std::error_code ignored; !std::filesystem::exists(file, ignored)) {
        make_token(file);
    }
    std::string token = read_file(file, 1'000'000);
    token.erase(token.find_last_not_of(" \t\r\n") + 1);
    if (token.size() < least_token_bytes || token.size() > most_token_bytes ||
        to_lower(token).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_~") != std::string::npos) {
        throw InputError({file},
                         fmt::format("an access token is {} to {} letters, digits, \".\", \"-\", \"_\" or "
                                     "\"~\". Delete the file to have a new one made.",
                                     least_token_bytes, most_token_bytes));
    }
    return token;
}

std::string invitation(const Settings& settings, const Address& listening, const std::string& token) {
    std::vector<std::string> links = sites(settings, listening);
    for (std::string& link : links) {
        link += "/?token=" + token;
    }
    return fmt::format("Open this link, or scan the code. Whoever has it can run the rig.\n  {}\n{}",
                       join(links, "\n  "), qr_code(links.front()));
}

bool output_is_logged() {
    const char* journal = std::getenv("JOURNAL_STREAM");
    struct stat output {};
    return journal != nullptr && ::fstat(STDOUT_FILENO, &output) == 0 &&
           journal == fmt::format("{}:{}", output.st_dev, output.st_ino);
}

}  // namespace rangerig::serving
