#include "reports/writers/digest.h"

#include <array>
#include <bit>
#include <cstring>
#include <memory>

#include <fmt/core.h>
#include <openssl/evp.h>

namespace rangerig {
namespace {

/// Numbers enter as little-endian doubles and texts follow their length, so different contents never give
/// the same bytes.
class Digest {
public:
    Digest() { require(context_ && EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) == 1); }

    template <class... Values>
    void add(const Values&... values) {
        (put(values), ...);
    }

    std::string finish() {
        flush();
        std::array<unsigned char, 32> bytes{};
        require(EVP_DigestFinal_ex(context_.get(), bytes.data(), nullptr) == 1);
        std::string text;
        for (const unsigned char byte : bytes) {
            text += fmt::format("{:02x}", byte);
        }
        return text;
    }

private:
    static void require(bool worked) {
        if (!worked) {
            throw Fault("OpenSSL cannot compute SHA-256.");
        }
    }

    void flush() {
        require(EVP_DigestUpdate(context_.get(), buffer_.data(), used_) == 1);
        used_ = 0;
    }

    template <class Number>
    requires std::is_arithmetic_v<Number> || std::is_enum_v<Number>
    void put(Number number) {
        const auto value = static_cast<double>(number);
        // Every NaN, and both zeros, count as one value: storage need not keep the difference.
        auto bits = std::bit_cast<std::uint64_t>(std::isnan(value) ? no_value : value + 0.0);
        if constexpr (std::endian::native == std::endian::big) {
            bits = __builtin_bswap64(bits);
        }
        if (used_ == buffer_.size()) {
            flush();
        }
        std::memcpy(buffer_.data() + used_, &bits, sizeof bits);
        used_ += sizeof bits;
    }

    void put(const std::string& text) {
        put(text.size());
        flush();
        require(EVP_DigestUpdate(context_.get(), text.data(), text.size()) == 1);
    }

    template <class Item>
    void put(const std::vector<Item>& items) {
        put(items.size());
        for (const Item& item : items) {
            put(item);
        }
    }

    void put(Vec3 v) { add(v.x, v.y, v.z); }
    void put(const Landmark& landmark) { add(landmark.name, landmark.position_m); }
    void put(const TimedPose& truth) { add(truth.time_s, truth.pose.position_m, truth.pose.heading_rad); }
    void put(const Incident& incident) {
        add(incident.time_s, incident.kind, incident.step, incident.detail);
    }
    void put(const Range& range) { add(range.anchor, range.round, range.range_m); }
    void put(const PairRange& range) { add(range.from, range.to, range.range_m); }
    void put(const Odometry& moved) { add(moved.distance_m, moved.turn_rad, moved.duration_s); }
    void put(const TurnRate& rate) { put(rate.rate_rad_s); }
    void put(const Heading& heading) { put(heading.heading_rad); }
    void put(const Position& position) { put(position.position_m); }
    void put(const Signal& signal) { add(signal.transmitter, signal.rssi_dbm); }
    void put(const Scan& scan) { put(scan.signals); }
    void put(const TagSighting& sighting) { put(sighting.tag); }

    void put(const Sample& sample) {
        add(sample.time_s, sample.delay_s, sample.value.index());
        std::visit([this](const auto& value) { this->put(value); }, sample.value);
    }

    void put(const Segment& segment) {
        const Step& step = segment.step;
        const Pose start = step.start.value_or(Pose{{no_value, no_value, no_value}});
        add(step.kind, step.name, step.target, step.position_m, step.setup, start.position_m,
            start.heading_rad);
        add(segment.start_s, segment.end_s, segment.timed, segment.complete, segment.samples, segment.truth);
    }

    std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
    std::array<unsigned char, 8192> buffer_{};
    std::size_t used_ = 0;
};

}  // namespace

std::string recording_digest(const Recording& recording) {
    const Plan& plan = recording.plan;
    Digest digest;
    digest.add(recording.source, recording.finished, recording.seed ? std::to_string(*recording.seed) : "",
               recording.started_utc, recording.ended_utc, recording.calibration_text);
    digest.add(plan.files.text, plan.files.overrides, plan.estimators, plan.calibration_model,
               plan.files.attachments.size());
    for (const auto& attachment : plan.files.attachments) {
        digest.add(attachment.second);
    }
    digest.add(plan.site.anchors, plan.site.points, plan.site.tags, recording.segments, recording.incidents);
    return digest.finish();
}

}  // namespace rangerig
