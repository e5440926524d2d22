#pragma once

#include <cstdint>

#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>

#include "rig/session/journal.h"

namespace rangerig {

/// Turns journal entries into rows. The caller holds the transaction.
class JournalTables {
public:
    JournalTables(SQLite::Database& database, const Plan& plan, double unix_at_zero_s);

    void write(const JournalEntry& entry);
    void write_fact(const char* key, const std::string& value);
    void write_file(const char* role, const std::string& name, const std::string& bytes);
    /// Notes how far the session's clock has got, so that a killed session knows where it ended.
    void write_clock();

private:
    void insert(const WireBytes& wire);
    void insert(const Sample& sample);
    void insert(const TruePose& truth);
    void insert(const AttemptBegun& begun);
    void insert(const AttemptEnded& ended);
    void insert(const AttemptDiscarded& discarded);
    void insert(const StepSkipped& skipped);
    void insert(const OperatorAction& action);
    void insert(const Incident& incident);
    void insert(const Warning& warning);
    void insert_attempt(std::size_t step, StepState state, double time_s);

    SQLite::Database& database_;
    const Plan& plan_;
    double unix_at_zero_s_;
    double latest_s_ = no_value;
    std::int64_t attempt_ = 0;
    SQLite::Statement raw_;
    SQLite::Statement samples_;
    SQLite::Statement truth_;
    SQLite::Statement events_;
};

}  // namespace rangerig
