#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/devices/swarm_bee/protocol.h"

namespace rangerig::swarm_bee {

/// The host's side of the dialogue: set the module up, then ask it for one range after another.
///
/// A reply to RATO names no anchor, so only its place in the dialogue says whose it is. GNID, whose reply
/// looks like no other, serves as a fence. After a timeout no RATO goes out until a GNID sent after the
/// overdue one is answered. If the overdue reply has still not come, it was lost, or the module does not
/// answer in order. So for a while every range is followed by a fence too, and counts only if it was the
/// sole reply before that fence. One range a second is fenced in any case: a single stray reply would
/// otherwise shift every later range to the next anchor, unnoticed.
class Poller {
public:
    /// With `poll` false it stops after the set-up.
    Poller(const Settings& settings, bool poll);

    void start(double now_s, DriverOutput& out);
    /// `doubtful`: an error code without the other fields, which noise or a setting's value can resemble.
    void on_range(const Ranging& ranging, bool doubtful, double now_s, DriverOutput& out);
    void on_id(double now_s, DriverOutput& out);
    /// Any other reply: a setting's value, a refusal, or a reply spoilt by noise.
    void on_other_reply(double now_s, DriverOutput& out);
    void on_start_up_text(double now_s, DriverOutput& out);
    /// A result has come unasked, so a module that answers no poll may be a controller.
    void on_overheard() { overheard_ = true; }
    void wake(double now_s, DriverOutput& out);

    [[nodiscard]] std::optional<double> deadline_s() const { return deadline_s_; }
    /// Whether the module has let several polls pass and never answered one.
    [[nodiscard]] bool cannot_poll() const { return !answers_polls_ && unanswered_polls_ >= 2; }

private:
    enum class State { idle, setting_up, fencing, ranging };

    void send(const std::string& command, double deadline_s, DriverOutput& out);
    void set_up(std::size_t command, double now_s, DriverOutput& out);
    void fence(double patience_s, double now_s, DriverOutput& out);
    void ask_id(double now_s, DriverOutput& out);
    void poll_next(double now_s, DriverOutput& out);
    [[nodiscard]] bool needs_fence(double now_s) const;
    void give_up_poll(double patience_s, double now_s, DriverOutput& out);
    void report(const Ranging& ranging, double now_s, DriverOutput& out) const;

    const Settings& settings_;
    bool poll_;
    std::vector<std::string> set_up_commands_;
    State state_ = State::idle;
    std::optional<double> deadline_s_;

    std::size_t set_up_command_ = 0;
    bool set_up_again_ = false;
    bool running_ = false;  ///< the set-up is done and nothing has put it in doubt

    std::size_t polls_ = 0;
    double asked_s_ = 0.0;
    std::optional<Ranging> held_;  ///< waits for its fence
    bool held_is_doubtful_ = false;
    std::size_t overdue_ = 0;  ///< replies to RATO that may yet come
    double overdue_until_s_ = 0.0;

    std::size_t ids_awaited_ = 0;
    std::size_t stale_ids_ = 0;   ///< those of them asked for before this fence, which prove nothing
    double fence_until_s_ = 0.0;  ///< when a module that never answers GNID is taken to be quiet
    double fenced_s_ = 0.0;       ///< when the last fence ended
    bool answers_ids_ = false;

    bool answers_polls_ = false;
    std::size_t unanswered_polls_ = 0;
    bool overheard_ = false;
};

}  // namespace rangerig::swarm_bee
