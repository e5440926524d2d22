#include "rig/daemon/http/address.h"

#include <array>

#include <arpa/inet.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <netdb.h>
#include <unistd.h>

#include "fixtures/base/text.h"

namespace rangerig::serving {

std::string Address::text() const {
    return (host.find(':') == std::string::npos ? host : "[" + host + "]") +
           (port ? ":" + std::to_string(*port) : "");
}

std::optional<Address> parse_address(std::string_view text) {
    const bool bracketed = text.starts_with('[');
    const std::size_t end = text.find(bracketed ? ']' : ':');
    if (bracketed && end == std::string_view::npos) {
        return std::nullopt;
    }
    Address address{to_lower(bracketed ? text.substr(1, end - 1) : text.substr(0, end))};
    const char* letters = bracketed ? "0123456789abcdef:." : "0123456789abcdefghijklmnopqrstuvwxyz.-_";
    if (address.host.empty() || address.host.find_first_not_of(letters) != std::string::npos) {
        return std::nullopt;
    }
    text.remove_prefix(address.host.size() + (bracketed ? 2 : 0));
    if (!text.empty()) {
        const auto port = text.starts_with(':') ? parse_integer(text.substr(1)) : std::nullopt;
        if (!port || *port < 0 || *port > 65535) {
            return std::nullopt;
        }
        address.port = static_cast<int>(*port);
    }
    return address;
}

Address address_of(const sockaddr& socket_address) {
    std::array<char, NI_MAXHOST> host{};
    std::array<char, NI_MAXSERV> port{};
    ::getnameinfo(&socket_address,
                  socket_address.sa_family == AF_INET6 ? sizeof(sockaddr_in6) : sizeof(sockaddr_in),
                  host.data(), host.size(), port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
    constexpr std::string_view mapped = "::ffff:";
    std::string_view digits = host.data();
    if (digits.starts_with(mapped) && digits.find('.') != std::string_view::npos) {
        digits.remove_prefix(mapped.size());
    }
    return {std::string(digits), static_cast<int>(parse_integer(port.data()).value_or(0))};
}

bool is_loopback(const std::string& host) {
    in_addr four{};
    return host == "localhost" || host == "::1" ||
           (::inet_pton(AF_INET, host.c_str(), &four) == 1 && ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET);
}

std::string machine_name() {
    std::array<char, 256> name{};
    ::gethostname(name.data(), name.size() - 1);
    return to_lower(name.data());
}

std::vector<std::string> machine_addresses() {
    std::vector<std::string> hosts;
    ifaddrs* first = nullptr;
    if (::getifaddrs(&first) != 0) {
        return hosts;
    }
    for (const ifaddrs* entry = first; entry != nullptr; entry = entry->ifa_next) {
        if (entry->ifa_addr != nullptr && entry->ifa_addr->sa_family == AF_INET &&
            (entry->ifa_flags & (IFF_RUNNING | IFF_LOOPBACK)) == IFF_RUNNING) {
            hosts.push_back(address_of(*entry->ifa_addr).host);
        }
    }
    ::freeifaddrs(first);
    return hosts;
}

}  // namespace rangerig::serving
