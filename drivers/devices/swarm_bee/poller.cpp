#include "drivers/devices/swarm_bee/poller.h"

#include <algorithm>

namespace rangerig::swarm_bee {
namespace {

/// How long a reply that has not come is still reckoned with.
constexpr double overdue_memory_s = 60.0;
constexpr double fence_period_s = 1.0;
/// For a module that never answers GNID, in timeouts: the wait for an overdue reply, and for a second one.
constexpr double long_quiet = 4.0;
constexpr double short_quiet = 0.25;

}  // namespace

Poller::Poller(const Settings& settings, bool poll)
    : settings_(settings),
      poll_(poll),
      // Polling: no blinks and no ranging of its own accord. Listening: stay awake and pass results on.
      set_up_commands_{poll ? "EBID 0" : "SPSA 0", poll ? "SROB 00" : "ERRN 1", "NCFG 4"} {}

void Poller::start(double now_s, DriverOutput& out) {
    set_up(0, now_s, out);
}

void Poller::on_range(const Ranging& ranging, bool doubtful, double now_s, DriverOutput& out) {
    if (state_ == State::setting_up && !ranging.range_m) {
        on_other_reply(now_s, out);  // "=4" is a setting's value here, not an error code
        return;
    }
    answers_polls_ = answers_polls_ || polls_ > 0;
    if (state_ != State::ranging) {
        if (held_ && overdue_ == 0 && !held_is_doubtful_) {
            out.notices.push_back({"stray-reply",
                                   "The module sent a reply that was not asked for, so ranges of the last "
                                   "second may stand under the wrong anchors. Redo the placement."});
        }
        overdue_ -= std::min<std::size_t>(overdue_, 1);
        held_.reset();
    } else if (doubtful || needs_fence(now_s)) {
        held_ = ranging;
        held_is_doubtful_ = doubtful;
        ids_awaited_ = 0;
        fence(short_quiet * settings_.timeout_s, now_s, out);
    } else {
        overdue_ = ids_awaited_ = 0;
        report(ranging, now_s, out);
        poll_next(now_s, out);
    }
}

void Poller::on_id(double now_s, DriverOutput& out) {
    answers_ids_ = true;
    ids_awaited_ -= std::min<std::size_t>(ids_awaited_, 1);
    if (state_ != State::fencing) {
        return;
    }
    if (stale_ids_ == 0) {
        poll_next(now_s, out);
    } else {
        --stale_ids_;
        ask_id(now_s, out);
    }
}

void Poller::on_other_reply(double now_s, DriverOutput& out) {
    if (state_ == State::setting_up) {
        set_up(set_up_command_ + 1, now_s, out);
    } else if (state_ == State::ranging) {
        give_up_poll(short_quiet * settings_.timeout_s, now_s, out);
    }
}

void Poller::on_start_up_text(double now_s, DriverOutput& out) {
    if (running_) {
        out.notices.push_back({"reboot", "The module printed its start-up text, so it is set up again."});
        running_ = false;
        set_up_again_ = true;
    }
    if (set_up_again_ && state_ == State::idle) {
        set_up(0, now_s, out);
    }
}

void Poller::wake(double now_s, DriverOutput& out) {
    if (state_ == State::setting_up) {
        set_up(set_up_command_ + 1, now_s, out);
    } else if (state_ == State::ranging) {
        give_up_poll(long_quiet * settings_.timeout_s, now_s, out);
    } else if (state_ == State::fencing && answers_ids_) {
        // A module that goes this quiet may have lost power, and its settings with it.
        set_up_again_ = set_up_again_ || running_;
        ask_id(now_s, out);
    } else if (state_ == State::fencing && now_s + settings_.timeout_s / 2.0 < fence_until_s_) {
        // Never at the last moment: a refusal of that GNID would pass for a refusal of the next RATO.
        ask_id(now_s, out);
    } else if (state_ == State::fencing) {
        poll_next(now_s, out);
    }
}

void Poller::send(const std::string& command, double deadline_s, DriverOutput& out) {
    out.to_send += command + "\r\n";
    deadline_s_ = deadline_s;
}

void Poller::set_up(std::size_t command, double now_s, DriverOutput& out) {
    set_up_again_ = running_ = false;
    if (command == set_up_commands_.size()) {
        fence(2.0 * settings_.timeout_s, now_s, out);
        return;
    }
    state_ = State::setting_up;
    set_up_command_ = command;
    send(set_up_commands_[command], now_s + settings_.timeout_s, out);
}

void Poller::fence(double patience_s, double now_s, DriverOutput& out) {
    state_ = State::fencing;
    stale_ids_ = ids_awaited_;
    fence_until_s_ = now_s + patience_s;
    ask_id(now_s, out);
}

void Poller::ask_id(double now_s, DriverOutput& out) {
    ++ids_awaited_;
    const double next_s = now_s + settings_.timeout_s;
    send("GNID", answers_ids_ ? next_s : std::min(next_s, fence_until_s_), out);
}

bool Poller::needs_fence(double now_s) const {
    return (overdue_ > 0 && now_s < overdue_until_s_) ||
           (answers_ids_ && now_s >= fenced_s_ + fence_period_s);
}

void Poller::poll_next(double now_s, DriverOutput& out) {
    fenced_s_ = state_ == State::fencing ? now_s : fenced_s_;
    if (held_) {
        report(*held_, now_s, out);
        held_.reset();
    }
    if (set_up_again_) {
        set_up(0, now_s, out);
        return;
    }
    running_ = true;
    if (!poll_) {
        state_ = State::idle;
        deadline_s_.reset();
        return;
    }
    state_ = State::ranging;
    asked_s_ = now_s;
    const std::string& anchor = settings_.anchors.on_wire(polls_++ % settings_.anchors.size());
    send("RATO 0 " + anchor, now_s + settings_.timeout_s, out);
}

void Poller::give_up_poll(double patience_s, double now_s, DriverOutput& out) {
    if (answers_polls_ || !overheard_) {
        report({}, now_s, out);
    }
    ++unanswered_polls_;
    ++overdue_;
    overdue_until_s_ = now_s + overdue_memory_s;
    // A controller that refuses every poll at once is asked only now and then.
    if (cannot_poll() && overheard_) {
        state_ = State::fencing;
        stale_ids_ = ids_awaited_;
        deadline_s_ = fence_until_s_ = now_s + long_quiet * settings_.timeout_s;
        running_ = false;
        return;
    }
    fence(patience_s, now_s, out);
}

void Poller::report(const Ranging& ranging, double now_s, DriverOutput& out) const {
    const std::string& anchor = settings_.anchors.spelt((polls_ - 1) % settings_.anchors.size());
    out.readings.push_back(
        {std::max(asked_s_, now_s - most_delay_s), RangeReading{anchor, ranging.range_m, ranging.rssi_dbm}});
}

}  // namespace rangerig::swarm_bee
