#pragma once

#include <mutex>

#include "rig/daemon/api/routes.h"
#include "rig/daemon/http/gate.h"

namespace rangerig::serving {

/// Leads each request through the gate to its route, and turns what that throws into a response.
class Api : public Responder {
public:
    Api(Rig rig, Gate gate) : rig_(rig), gate_(std::move(gate)) {}

    std::optional<Response> screen(const Request& request) override;
    Response answer(const Request& request) override;
    Response refuse(const Refusal& refusal) override;

private:
    Response route(const Request& request);
    Response finished(Response response);

    Rig rig_;
    Gate gate_;
    std::mutex mutex_;
    std::map<int, std::uint64_t> responses_;  ///< by status
    double quiet_until_s_ = 0.0;              ///< strangers get one line of the log a second
};

}  // namespace rangerig::serving
