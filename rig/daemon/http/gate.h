#pragma once

#include <optional>
#include <string>
#include <vector>

#include "rig/daemon/http/address.h"
#include "rig/daemon/http/message.h"

namespace rangerig::serving {

/// Keeps out other sites' pages, by Host and Origin, and whoever lacks the access token.
class Gate {
public:
    /// `hosts` are the further names that clients may use. An empty token asks for none.
    Gate(const Address& listening, std::vector<Address> hosts, std::string token);

    /// Throws Refusal. Answers the link that holds the token by turning it into a cookie.
    [[nodiscard]] std::optional<Response> screen(const Request& request) const;

private:
    [[nodiscard]] bool is_our_host(const Request& request) const;
    [[nodiscard]] bool is_our_origin(const Request& request) const;
    [[nodiscard]] bool carries_token(const Request& request) const;
    [[nodiscard]] bool is_token(std::string_view given) const;

    std::vector<Address> hosts_;
    std::vector<std::string> names_;
    std::string token_;
    std::string cookie_;  ///< its name, with "=": browsers share cookies among the ports of a host
};

}  // namespace rangerig::serving
