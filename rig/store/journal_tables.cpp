#include "rig/store/journal_tables.h"

#include <SQLiteCpp/VariadicBind.h>
#include <fmt/core.h>

#include "rig/store/schema.h"
#include "rig/store/utc_text.h"

namespace rangerig {
namespace {

/// Parameters that are not given are NULL, and SQLite stores NaN as NULL too.
template <class... Values>
void run(SQLite::Statement& statement, const Values&... values) {
    statement.reset();
    statement.clearBindings();
    SQLite::bind(statement, values...);
    statement.exec();
}

template <class... Values>
void run(SQLite::Database& database, const char* sql, const Values&... values) {
    SQLite::Statement statement(database, sql);
    run(statement, values...);
}

template <class... Cases>
struct Overloaded : Cases... {
    using Cases::operator()...;
};
template <class... Cases>
Overloaded(Cases...) -> Overloaded<Cases...>;

constexpr const char* null = nullptr;

}  // namespace

JournalTables::JournalTables(SQLite::Database& database, const Plan& plan, double unix_at_zero_s)
    : database_(database),
      plan_(plan),
      unix_at_zero_s_(unix_at_zero_s),
      raw_(database, "INSERT INTO raw VALUES (?, ?, ?, ?)"),
      samples_(database, "INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)"),
      truth_(database, "INSERT INTO truth VALUES (?, ?, ?, ?, ?, ?, ?)"),
      events_(database, "INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)") {}

void JournalTables::write(const JournalEntry& entry) {
    std::visit(
        [this](const auto& row) {
            if constexpr (requires { row.time_s; }) {
                latest_s_ = std::fmax(latest_s_, row.time_s);
            }
            this->insert(row);
        },
        entry);
}

void JournalTables::write_fact(const char* key, const std::string& value) {
    run(database_, "INSERT OR REPLACE INTO facts VALUES (?, ?)", key, value);
}

void JournalTables::write_file(const char* role, const std::string& name, const std::string& bytes) {
    SQLite::Statement statement(database_, "INSERT INTO files VALUES (?, ?, ?)");
    SQLite::bind(statement, role, name);
    statement.bindNoCopy(3, bytes.data(), static_cast<int>(bytes.size()));
    statement.exec();
}

void JournalTables::write_clock() {
    if (std::isnan(latest_s_)) {
        return;
    }
    write_fact("clock_s", fmt::format("{}", latest_s_));
    // Dates follow the monotonic clock from the start, so a jump of the wall clock cannot reorder them.
    if (!std::isnan(unix_at_zero_s_)) {
        run(database_, "INSERT OR IGNORE INTO facts VALUES ('started_utc', ?)", utc_text(unix_at_zero_s_));
        write_fact("ended_utc", utc_text(unix_at_zero_s_ + latest_s_));
    }
}

void JournalTables::insert(const WireBytes& wire) {
    raw_.reset();
    SQLite::bind(raw_, wire.time_s, plan_.devices[wire.device].name, wire.sent ? 1 : 0);
    raw_.bind(4, wire.bytes.data(), static_cast<int>(wire.bytes.size()));
    raw_.exec();
}

void JournalTables::insert(const Sample& sample) {
    const auto row = [&](const auto&... values) {
        run(samples_, attempt_, sample.time_s, sample.delay_s, session_file::kinds[sample.value.index()],
            values...);
    };
    const auto& anchors = plan_.site.anchors;
    std::visit(
        Overloaded{
            [&](const Range& range) { row(anchors[range.anchor].name, null, range.range_m); },
            [&](const PairRange& pair) { row(anchors[pair.from].name, anchors[pair.to].name, pair.range_m); },
            [&](const Odometry& motion) {
                row(null, null, motion.distance_m, motion.turn_rad, motion.duration_s);
            },
            [&](const TurnRate& rate) { row(null, null, rate.rate_rad_s); },
            [&](const Heading& heading) { row(null, null, heading.heading_rad); },
            [&](const Position& fix) {
                row(null, null, fix.position_m.x, fix.position_m.y, fix.position_m.z);
            },
            [&](const TagSighting& sighting) { row(plan_.site.tags[sighting.tag].name); },
            [&](const Scan& scan) {
                row();
                for (const Signal& signal : scan.signals) {
                    run(samples_, attempt_, sample.time_s, sample.delay_s, "signal", signal.transmitter, null,
                        signal.rssi_dbm);
                }
            },
        },
        sample.value);
}

void JournalTables::insert(const TruePose& truth) {
    const auto& [position, heading_rad] = truth.timed.pose;
    run(truth_, attempt_, truth.timed.time_s, truth.marked ? 1 : 0, position.x, position.y, position.z,
        heading_rad);
}

void JournalTables::insert_attempt(std::size_t step, StepState state, double time_s) {
    run(database_, "INSERT INTO attempts (step, name, state, start_s, start_unix_s) VALUES (?, ?, ?, ?, ?)",
        static_cast<std::int64_t>(step + 1), plan_.steps[step].name,
        session_file::states[static_cast<std::size_t>(state)], time_s, unix_at_zero_s_ + time_s);
    attempt_ = database_.getLastInsertRowid();
}

void JournalTables::insert(const AttemptBegun& begun) {
    insert(AttemptDiscarded{begun.step});
    insert_attempt(begun.step, StepState::interrupted, begun.time_s);
}

void JournalTables::insert(const StepSkipped& skipped) {
    insert_attempt(skipped.step, StepState::skipped, skipped.time_s);
}

void JournalTables::insert(const AttemptEnded& ended) {
    run(database_, "UPDATE attempts SET state = ?, end_s = ? WHERE id = ?",
        session_file::states[static_cast<std::size_t>(ended.state)], ended.time_s, attempt_);
}

void JournalTables::insert(const AttemptDiscarded& discarded) {
    run(database_, "UPDATE attempts SET discarded = 1 WHERE step = ?",
        static_cast<std::int64_t>(discarded.step + 1));
}

void JournalTables::insert(const OperatorAction& action) {
    run(events_, action.time_s, "action", action.action, action.step);
}

void JournalTables::insert(const Incident& incident) {
    run(events_, incident.time_s, "incident", incident.kind, incident.step, null, incident.detail);
}

void JournalTables::insert(const Warning& warning) {
    run(events_, latest_s_, "warning", warning.code, null, attempt_, warning.message);
}

}  // namespace rangerig
