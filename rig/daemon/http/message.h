// Requests and responses as the routes see them, free of the HTTP library.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fixtures/base/errors.h"

namespace rangerig::serving {

struct Request {
    std::string method;
    std::string path;  ///< percent-decoded
    std::map<std::string, std::string> query;
    std::map<std::string, std::string> headers;  ///< by lower-case name; repeats are joined with "; "
    std::string body;
    std::string local_host;  ///< the address of ours that the client reached
    std::string peer_host;

    [[nodiscard]] std::string header(const std::string& name) const {
        const auto found = headers.find(name);
        return found == headers.end() ? "" : found->second;
    }
};

struct Response {
    int status = 200;
    std::string type = "application/json";
    std::string body;
    std::map<std::string, std::string> headers;
    /// In place of `body`: gives the next piece, which may be empty, within about a second; nothing at the
    /// end.
    std::function<std::optional<std::string>()> stream;
};

/// An InputError with an HTTP status of its own, and a code that scripts can rely on.
class Refusal : public InputError {
public:
    Refusal(int status, std::string code, const std::string& message, SourceLocation where = {})
        : InputError(std::move(where), message), status_(status), code_(std::move(code)) {}

    [[nodiscard]] int status() const { return status_; }
    [[nodiscard]] const std::string& code() const { return code_; }

private:
    int status_;
    std::string code_;
};

/// What stands behind the listener. It is called from many threads at once, and does not throw.
class Responder {
public:
    virtual ~Responder() = default;

    /// Sees a request before its body is read, and answers for any that may go no further.
    virtual std::optional<Response> screen(const Request& request) = 0;
    virtual Response answer(const Request& request) = 0;
    virtual Response refuse(const Refusal& refusal) = 0;
};

}  // namespace rangerig::serving
