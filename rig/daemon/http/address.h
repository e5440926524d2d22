#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

struct sockaddr;

namespace rangerig::serving {

struct Address {
    std::string host;  ///< in lower case; an IPv6 address has no brackets
    std::optional<int> port;

    /// As in a URL.
    [[nodiscard]] std::string text() const;
};

/// HOST, HOST:PORT or [IPV6]:PORT; empty for anything else.
std::optional<Address> parse_address(std::string_view text);

/// In digits. An IPv4 client of an IPv6 socket gets its IPv4 form.
Address address_of(const sockaddr& socket_address);

/// "localhost", or the digits of a loopback address. No name is looked up.
bool is_loopback(const std::string& host);

std::string machine_name();
/// The IPv4 addresses at which other machines may reach this one.
std::vector<std::string> machine_addresses();

}  // namespace rangerig::serving
