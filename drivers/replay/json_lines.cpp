#include "drivers/replay/json_lines.h"

#include <cmath>

#include <fmt/core.h>

#include "fixtures/base/text.h"

namespace rangerig {
namespace {

std::string json_text(std::string_view bytes) {
    std::string text = "\"";
    for (const char letter : printable(bytes)) {
        text.append(letter == '"' || letter == '\\' ? "\\" : "").push_back(letter);
    }
    return text + '"';
}

std::string json_number(double value) {
    return std::isfinite(value) ? fmt::format("{:.12g}", value + 0.0) : "null";
}

struct LineOf {
    const AddressNames& names;

    [[nodiscard]] const std::string& name_of(const std::string& address) const {
        const auto entry = names.find(address);
        return entry != names.end() ? entry->second : address;
    }

    JsonLine operator()(const RangeReading& range) const {
        JsonLine line(range.from.empty() ? "range" : "pair_range");
        if (!range.from.empty()) {
            line.text("from", name_of(range.from));
        }
        line.text("anchor", name_of(range.anchor)).number("range", range.range_m.value_or(no_value));
        if (range.rssi_dbm) {
            line.number("rssi", *range.rssi_dbm);
        }
        return name_of(range.anchor) != range.anchor ? line.text("address", range.anchor) : line;
    }
    JsonLine operator()(const Odometry& step) const {
        return JsonLine("odometry")
            .number("distance", step.distance_m)
            .number("turn", step.turn_rad)
            .number("duration", step.duration_s);
    }
    JsonLine operator()(const TurnRate& turn) const {
        return JsonLine("turn_rate").number("turn_rate", turn.rate_rad_s);
    }
    JsonLine operator()(const BearingReading& compass) const {
        return JsonLine("bearing").number("bearing", compass.bearing_rad);
    }
    JsonLine operator()(const Position& fix) const {
        const Vec3 at = std::isnan(fix.position_m.x) ? Vec3{no_value, no_value, no_value} : fix.position_m;
        return JsonLine("position").number("x", at.x).number("y", at.y).number("z", at.z);
    }
    JsonLine operator()(const Scan& scan) const {
        std::vector<std::string> signals;
        for (const Signal& signal : scan.signals) {
            signals.push_back(fmt::format(R"({{"transmitter":{},"rssi":{}}})",
                                          json_text(name_of(signal.transmitter)),
                                          json_number(signal.rssi_dbm)));
        }
        return JsonLine("scan").json("signals", "[" + join(signals, ",") + "]");
    }
    JsonLine operator()(const TagReading& tag) const { return JsonLine("tag").text("id", tag.id); }
    JsonLine operator()(const Telemetry& telemetry) const {
        JsonLine line(telemetry.kind);
        for (const auto& [key, value] : telemetry.values) {
            line.number(key, value);
        }
        return line;
    }
};

}  // namespace

JsonLine::JsonLine(std::string_view kind) : text_(R"({"kind":)" + json_text(kind)) {}

JsonLine& JsonLine::text(std::string_view key, std::string_view value) {
    return json(key, value.empty() ? "null" : json_text(value));
}

JsonLine& JsonLine::number(std::string_view key, double value) {
    return json(key, json_number(value));
}

JsonLine& JsonLine::json(std::string_view key, std::string_view value) {
    text_.append(",").append(json_text(key)).append(":").append(value);
    return *this;
}

std::string JsonLine::finish(std::optional<double> time_s) const {
    return time_s ? fmt::format(R"({},"time":{:.6f}}})", text_, *time_s) : text_ + "}";
}

std::string reading_line(const Reading& reading, bool with_time, const AddressNames& names) {
    return std::visit(LineOf{names}, reading.value)
        .finish(with_time ? std::optional(reading.time_s) : std::nullopt);
}

}  // namespace rangerig
