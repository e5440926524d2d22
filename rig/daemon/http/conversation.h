#pragma once

#include "rig/daemon/http/connection.h"
#include "rig/daemon/http/message.h"

namespace rangerig::serving {

/// Answers one client's requests until it leaves, falls silent or oversteps a limit.
void converse(Connection& connection, Responder& responder);

}  // namespace rangerig::serving
