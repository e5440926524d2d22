#include "rig/daemon/http/gate.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>

#include "fixtures/base/text.h"

namespace rangerig::serving {
namespace {

std::array<unsigned char, SHA256_DIGEST_LENGTH> digest(std::string_view text) {
    std::array<unsigned char, SHA256_DIGEST_LENGTH> bytes{};
    SHA256(reinterpret_cast<const unsigned char*>(text.data()), text.size(), bytes.data());
    return bytes;
}

}  // namespace

Gate::Gate(const Address& listening, std::vector<Address> hosts, std::string token)
    : hosts_(std::move(hosts)),
      names_{listening.host},
      token_(std::move(token)),
      cookie_(fmt::format("rangerig_{}=", listening.port.value_or(0))) {
    if (!is_loopback(listening.host)) {
        names_.insert(names_.end(), {machine_name(), machine_name() + ".local"});
    }
    for (const Address& host : hosts_) {
        names_.push_back(host.host);
    }
}

/// A page that has pointed its own name at this machine (DNS rebinding) still sends that name. The port is
/// left free, as a tunnel changes it.
bool Gate::is_our_host(const Request& request) const {
    const auto address = parse_address(request.header("host"));
    return address && (is_loopback(address->host) || address->host == request.local_host ||
                       std::find(names_.begin(), names_.end(), address->host) != names_.end());
}

bool Gate::is_our_origin(const Request& request) const {
    const std::string origin = to_lower(request.header("origin"));
    const auto is_of = [&](const std::string& host) {
        return origin == "http://" + host || origin == "https://" + host;
    };
    return !request.headers.contains("origin") || is_of(to_lower(request.header("host"))) ||
           std::any_of(hosts_.begin(), hosts_.end(), [&](const Address& host) { return is_of(host.text()); });
}

/// Comparing digests takes the same time whatever the guess and its length.
bool Gate::is_token(std::string_view given) const {
    return CRYPTO_memcmp(digest(given).data(), digest(token_).data(), SHA256_DIGEST_LENGTH) == 0;
}

bool Gate::carries_token(const Request& request) const {
    constexpr std::string_view scheme = "bearer ";
    const std::string authorization = request.header("authorization");
    if (to_lower(authorization).starts_with(scheme)) {
        return is_token(trim(std::string_view(authorization).substr(scheme.size())));
    }
    const std::string cookies = request.header("cookie");
    const std::vector<std::string_view> each = split(cookies, ';');
    return std::any_of(each.begin(), each.end(), [&](std::string_view cookie) {
        return trim(cookie).starts_with(cookie_) && is_token(trim(cookie).substr(cookie_.size()));
    });
}

std::optional<Response> Gate::screen(const Request& request) const {
    if (!is_our_host(request)) {
        throw Refusal(403, "foreign-host",
                      "this daemon does not go by that Host. If it should, add the name to \"hosts\" in its "
                      "configuration.");
    }
    if (!is_our_origin(request)) {
        throw Refusal(403, "foreign-origin", "pages of other sites may not use this daemon.");
    }
    if (token_.empty()) {
        return std::nullopt;
    }
    if (request.path == "/" && request.query.contains("token") && is_token(request.query.at("token"))) {
        // Lax, not Strict, or the link would fail when it is opened from another site, such as web mail.
        return Response{
            .status = 303,
            .type = "text/plain",
            .headers = {
                {"Location", "./"},
                {"Set-Cookie",
                 fmt::format("{}{}; Path=/; Max-Age=31536000; HttpOnly; SameSite=Lax{}", cookie_, token_,
                             request.header("x-forwarded-proto") == "https" ? "; Secure" : "")}}};
    }
    if (!carries_token(request)) {
        throw Refusal(
            401, "no-access-token",
            "this daemon needs its access token. Open the link or the QR code that `rangerig serve` "
            "shows, or send \"Authorization: Bearer TOKEN\".");
    }
    return std::nullopt;
}

}  // namespace rangerig::serving
