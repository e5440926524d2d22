// The ASCII protocol of the Nanotron swarm bee LE.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drivers/address_book.h"
#include "drivers/catalog.h"

namespace rangerig::swarm_bee {

/// How far before its arrival a polled reading may be stamped.
inline constexpr double most_delay_s = 0.25;

/// Twelve hex digits in capitals; empty for anything else.
std::optional<std::string> node_id(std::string_view text);

struct Ranging {
    std::optional<double> range_m;  ///< empty if the module reported an error
    std::optional<double> rssi_dbm;
};

/// The reply to RATO, after its "=": `<error>,<centimetres>,<rssi>`.
std::optional<Ranging> parse_range_reply(std::string_view text);

struct RangingNotice {
    std::string source;
    std::string destination;
    Ranging ranging;
};

/// A notification, after its "*RRN:": `<source>,<destination>,<error>,<centimetres>[,<mask>[,<value>...]]`.
std::optional<RangingNotice> parse_ranging_notice(std::string_view text);

/// The device's block in a plan.
struct Settings {
    explicit Settings(const DeviceSetup& setup);

    AddressBook anchors;
    bool listen = false;
    std::string tag;  ///< the node whose results count when listening; empty for the first one heard
    double timeout_s = 0.3;
};

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup);
std::unique_ptr<Emulator> make_emulator(const DeviceSetup& setup, Sensors& sensors);

}  // namespace rangerig::swarm_bee
