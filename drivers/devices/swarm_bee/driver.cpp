#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "drivers/devices/swarm_bee/poller.h"
#include "drivers/devices/swarm_bee/protocol.h"
#include "drivers/framing/line_framer.h"
#include "fixtures/base/text.h"

namespace rangerig::swarm_bee {
namespace {

/// The wording is not public. These are words that such text has and noise has not.
bool is_start_up_text(std::string_view line) {
    constexpr std::array words{"swarm", "nanotron", "boot", "firmware", "version", "ready"};
    const std::string lower = to_lower(line);
    return std::any_of(words.begin(), words.end(),
                       [&](const char* word) { return lower.find(word) != std::string::npos; });
}

/// "*NIN:", "*SDAT:" and the like.
bool is_notification(std::string_view line) {
    const auto colon = line.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ", 1);
    return line.starts_with('*') && (colon == 4 || colon == 5) && line[colon] == ':';
}

class SwarmBee final : public Driver {
public:
    explicit SwarmBee(const DeviceSetup& setup)
        : settings_(setup),
          passive_(setup.passive),
          polling_(!passive_ && !settings_.listen && !settings_.anchors.empty()),
          poller_(settings_, polling_),
          tag_(settings_.tag) {}

    void start(double now_s, DriverOutput& out) override {
        if (!passive_) {
            poller_.start(now_s, out);
        }
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        const std::size_t dropped = framer_.feed(bytes, [&](std::string_view line) {
            // A notification can break into another line.
            while (!line.empty()) {
                const std::string_view piece = line.substr(0, line.find('*', 1));
                line.remove_prefix(piece.size());
                ++(take(trim(piece), now_s, out) ? out.good_frames : out.bad_frames);
            }
        });
        out.bad_frames += dropped;
    }

    void wake(double now_s, DriverOutput& out) override { poller_.wake(now_s, out); }
    [[nodiscard]] std::optional<double> deadline_s() const override { return poller_.deadline_s(); }

private:
    /// Whether the line was understood.
    bool take(std::string_view line, double now_s, DriverOutput& out) {
        if (line.starts_with("*RRN:")) {
            const auto notice = parse_ranging_notice(line.substr(5));
            if (notice) {
                take_notice(*notice, now_s, out);
            }
            return notice.has_value();
        }
        if (is_notification(line)) {
            return true;
        }
        if (const auto mark = line.rfind('='); mark != std::string_view::npos) {
            // Noise without a line end can stand before a reply, which must then be beyond doubt.
            const std::string_view reply = line.substr(mark + 1);
            const auto ranging = parse_range_reply(reply);
            if (mark == 0 || node_id(reply) || (ranging && split(reply, ',').size() == 3)) {
                return take_reply(reply, now_s, out);
            }
        }
        if (line.starts_with("RATO 0 ") && node_id(line.substr(7))) {
            logged_request_ = settings_.anchors.respell(trim(line.substr(7)));
            return true;
        }
        if (is_start_up_text(line)) {
            poller_.on_start_up_text(now_s, out);
            return line == printable(line);
        }
        return false;
    }

    bool take_reply(std::string_view reply, double now_s, DriverOutput& out) {
        if (const auto id = node_id(reply)) {
            own_id_ = *id;
            poller_.on_id(now_s, out);
            return true;
        }
        const auto ranging = parse_range_reply(reply);
        const bool has_fields = reply.find(',') != std::string_view::npos;
        if (!ranging) {
            poller_.on_other_reply(now_s, out);
            return !has_fields && !reply.empty() && reply == printable(reply);
        }
        if (passive_ && has_fields && (settings_.anchors.empty() || !logged_request_.empty())) {
            out.readings.push_back(
                {now_s, RangeReading{logged_request_, ranging->range_m, ranging->rssi_dbm}});
            logged_request_.clear();
        }
        poller_.on_range(*ranging, split(reply, ',').size() != 3, now_s, out);
        return true;
    }

    void take_notice(const RangingNotice& notice, double now_s, DriverOutput& out) {
        const AddressBook& anchors = settings_.anchors;
        const auto report = [&](const std::string& anchor, const std::string& from) {
            out.readings.push_back({now_s, RangeReading{anchors.respell(anchor), notice.ranging.range_m,
                                                        notice.ranging.rssi_dbm, anchors.respell(from)}});
        };
        if (anchors.empty()) {
            if (tag_.empty() || tag_ == notice.source || tag_ == notice.destination) {
                report(tag_ == notice.destination ? notice.source : notice.destination, "");
            }
            return;
        }
        const bool from_anchor = anchors.find(notice.source).has_value();
        const bool to_anchor = anchors.find(notice.destination).has_value();
        if (from_anchor && to_anchor && notice.source != notice.destination) {
            report(notice.destination, notice.source);
        } else if (from_anchor != to_anchor && follows(to_anchor ? notice.source : notice.destination, out)) {
            report(to_anchor ? notice.destination : notice.source, "");
        }
    }

    /// Whether this node's unasked results are the tag's. While polls are answered none is: the module's
    /// own would count twice.
    bool follows(const std::string& node, DriverOutput& out) {
        own_results_heard_ = own_results_heard_ || node == own_id_;
        poller_.on_overheard();
        if (polling_ && !poller_.cannot_poll()) {
            return false;
        }
        if (tag_.empty()) {
            tag_ = polling_ && own_results_heard_ ? own_id_ : node;
            if (polling_) {
                out.notices.push_back(
                    {"not-polled",
                     fmt::format("The module answers no RATO, so the results that it passes on for "
                                 "node {} are used. Set `mode: listen` and `tag` to say so.",
                                 tag_)});
            }
        }
        if (node != tag_ && settings_.tag.empty() && !rival_reported_) {
            rival_reported_ = true;
            out.notices.push_back(
                {"several-tags", fmt::format("Nodes {0} and {1} both range to the anchors, and only {0} is "
                                             "used. Set `tag` to the one under test.",
                                             tag_, node)});
        }
        return node == tag_;
    }

    Settings settings_;
    bool passive_;
    bool polling_;
    Poller poller_;
    LineFramer framer_;
    std::string tag_;
    std::string own_id_;
    std::string logged_request_;  ///< a terminal's log holds the commands too, which name the anchor
    bool own_results_heard_ = false;
    bool rival_reported_ = false;
};

}  // namespace

std::unique_ptr<Driver> make_driver(const DeviceSetup& setup) {
    return std::make_unique<SwarmBee>(setup);
}

}  // namespace rangerig::swarm_bee
