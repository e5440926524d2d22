// The only file that includes cpp-httplib, which parses and writes the messages. Its own sockets and thread
// pool go unused: they put no bound on headers, chunked bodies or slow clients, and eight viewers would take
// every thread.
#include "rig/daemon/http/conversation.h"

#include <fmt/core.h>
#include <httplib.h>

#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t most_head_bytes = 32'768;
constexpr std::size_t most_body_bytes = input_limits::yaml_bytes;
constexpr std::size_t chunk_framing_bytes = 500'000;
constexpr int head_patience_s = 20;
constexpr int body_patience_s = 60;

class ConnectionStream : public httplib::Stream {
public:
    explicit ConnectionStream(Connection& connection) : connection_(connection) {}

    [[nodiscard]] bool is_readable() const override { return true; }
    [[nodiscard]] bool is_writable() const override { return true; }
    ssize_t read(char* into, size_t size) override {
        // The library would take 0 for the proper end of a message that has been cut off.
        const std::size_t count = connection_.read({into, size});
        return count > 0 ? static_cast<ssize_t>(count) : -1;
    }
    ssize_t write(const char* bytes, size_t size) override {
        return connection_.write({bytes, size}) ? static_cast<ssize_t>(size) : -1;
    }
    void get_remote_ip_and_port(std::string& host, int& /*port*/) const override {
        host = connection_.peer().host;
    }
    void get_local_ip_and_port(std::string& host, int& /*port*/) const override {
        host = connection_.local().host;
    }
    /// Only held against FD_SETSIZE, which does not bind us.
    [[nodiscard]] socket_t socket() const override { return 0; }

private:
    Connection& connection_;
};

Refusal too_large() {
    return {413, "too-large",
            fmt::format("the body is larger than the limit of {:g} MB.", most_body_bytes / 1e6)};
}

class Conversation : private httplib::Server {
public:
    Conversation(Connection& connection, Responder& responder)
        : connection_(connection), responder_(responder) {
        svr_sock_ = 0;  // streams end at once unless the library believes that it is listening
        set_keep_alive_timeout(head_patience_s / 2);
        set_keep_alive_max_count(1'000'000);
        set_pre_routing_handler([this](const httplib::Request&, httplib::Response& out) {
            if (!early_answer_ && has_body_) {
                return HandlerResponse::Unhandled;
            }
            send(early_answer_ ? std::move(*early_answer_) : work(), out);
            return HandlerResponse::Handled;
        });
        Post("/", [this](const httplib::Request&, httplib::Response& out,
                         const httplib::ContentReader& reader) { send(read_and_work(reader), out); });
        set_error_handler(HandlerWithResponse([this](const httplib::Request&, httplib::Response& out) {
            if (!answered_) {
                send(responder_.refuse({out.status, "bad-request",
                                        "the request is malformed, too slow, or its head too long."}),
                     out);
            }
            return HandlerResponse::Handled;
        }));
        set_post_routing_handler([this](const httplib::Request&, httplib::Response& out) {
            if (!reusable_) {
                out.headers.erase("Keep-Alive");
                out.headers.erase("Connection");
                out.set_header("Connection", "close");
            }
        });
    }

    void run() {
        ConnectionStream stream(connection_);
        for (bool closed = false; !closed; closed = closed || !reusable_) {
            reusable_ = answered_ = false;
            connection_.allow(most_head_bytes, head_patience_s);
            if (!process_request(stream, false, closed, [this](httplib::Request& in) { take_head(in); })) {
                break;
            }
        }
    }

private:
    void take_head(httplib::Request& in) {
        request_ = {.method = in.method,
                    .path = in.path,
                    .query = {in.params.begin(), in.params.end()},
                    .local_host = connection_.local().host,
                    .peer_host = connection_.peer().host};
        for (const auto& [name, value] : in.headers) {
            std::string& joined = request_.headers[to_lower(name)];
            joined += (joined.empty() ? "" : "; ") + value;
        }
        can_chunk_ = in.version == "HTTP/1.1";
        has_body_ = request_.headers.contains("transfer-encoding") ||
                    parse_integer(request_.header("content-length")).value_or(0) != 0;
        early_answer_ = responder_.screen(request_);
        if (const auto refusal = early_answer_ ? std::nullopt : judge_framing()) {
            early_answer_ = responder_.refuse(*refusal);
        }
        reusable_ = !has_body_ && !early_answer_;
        connection_.allow(most_body_bytes + chunk_framing_bytes, body_patience_s);

        // Leave the library nothing to route, unpack, compress or cut into ranges.
        in.path = "/";
        in.method = has_body_ && !early_answer_ ? "POST" : in.method;
        in.ranges.clear();
        in.headers.erase("Accept-Encoding");
        in.headers.erase("Content-Type");
        if (early_answer_) {
            in.headers.erase("Expect");  // or it would invite the body that we refuse
        }
    }

    [[nodiscard]] std::optional<Refusal> judge_framing() const {
        const std::string length = request_.header("content-length");
        const std::string transfer = request_.header("transfer-encoding");
        if (length.find_first_not_of("0123456789") != std::string::npos ||
            (!transfer.empty() && (!length.empty() || !equal_ignoring_case(transfer, "chunked")))) {
            return Refusal(400, "bad-request", "give either one Content-Length or a chunked body.");
        }
        if (!length.empty() &&
            static_cast<std::size_t>(parse_integer(length).value_or(most_body_bytes + 1)) > most_body_bytes) {
            return too_large();
        }
        if (request_.headers.contains("content-encoding")) {
            return Refusal(415, "compressed", "send the body without compression.");
        }
        if (has_body_ && request_.method == "HEAD") {
            return Refusal(400, "bad-request", "a HEAD request has no body.");
        }
        return std::nullopt;
    }

    Response read_and_work(const httplib::ContentReader& reader) {
        reusable_ = reader([this](const char* bytes, size_t size) {
            return request_.body.append(bytes, size).size() <= most_body_bytes;
        });
        if (request_.body.size() > most_body_bytes || connection_.exhausted()) {
            reusable_ = false;
            return responder_.refuse(too_large());
        }
        return reusable_ ? work() : responder_.refuse({400, "bad-request", "the body did not arrive whole."});
    }

    Response work() {
        connection_.enter(Connection::Stage::working);
        Response response = responder_.answer(request_);
        connection_.enter(Connection::Stage::waiting);
        return response;
    }

    void send(Response response, httplib::Response& out) {
        answered_ = true;
        out.status = response.status;
        for (const auto& [name, value] : response.headers) {
            out.set_header(name, value);
        }
        if (!response.stream) {
            out.body = std::move(response.body);
            out.set_header("Content-Type", response.type);
            return;
        }
        reusable_ = false;
        connection_.enter(Connection::Stage::watching);
        const auto provide = [this, next = std::move(response.stream)](size_t, httplib::DataSink& sink) {
            const std::optional<std::string> piece = next();
            if (!piece) {
                sink.done();
                return true;
            }
            return piece->empty() ? !connection_.client_left() : sink.write(piece->data(), piece->size());
        };
        if (can_chunk_) {
            out.set_chunked_content_provider(response.type, provide);
        } else {
            out.set_content_provider(response.type, provide);
        }
    }

    Connection& connection_;
    Responder& responder_;
    Request request_;
    std::optional<Response> early_answer_;
    bool has_body_ = false;
    bool can_chunk_ = true;
    bool answered_ = false;
    bool reusable_ = false;  ///< the request has been read to its end, so another may follow it
};

}  // namespace

void converse(Connection& connection, Responder& responder) {
    Conversation(connection, responder).run();
}

}  // namespace rangerig::serving
