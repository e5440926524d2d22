// The layout of session.db, which docs/sessions.md describes. A released format never changes: a new one
// gets the next number and a migration.
#pragma once

#include <array>
#include <string_view>

namespace rangerig::session_file {

inline constexpr std::string_view name = "session.db";
inline constexpr int format = 1;
inline constexpr int application_id = 0x52524947;  // "RRIG"

inline constexpr const char* tables = R"(
CREATE TABLE facts (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE files (role TEXT NOT NULL, name TEXT NOT NULL, bytes BLOB NOT NULL);
CREATE TABLE attempts (id INTEGER PRIMARY KEY, step INTEGER NOT NULL, name TEXT NOT NULL, state TEXT NOT NULL,
                       discarded INTEGER NOT NULL DEFAULT 0, start_s REAL NOT NULL, end_s REAL, start_unix_s REAL);
CREATE TABLE samples (attempt INTEGER NOT NULL, time_s REAL NOT NULL, delay_s REAL, kind TEXT NOT NULL,
                      source TEXT, target TEXT, a REAL, b REAL, c REAL);
CREATE TABLE truth (attempt INTEGER NOT NULL, time_s REAL NOT NULL, marked INTEGER NOT NULL,
                    x REAL, y REAL, z REAL, heading REAL);
CREATE TABLE events (time_s REAL, type TEXT NOT NULL, kind TEXT NOT NULL, step TEXT, attempt INTEGER, detail TEXT);
CREATE TABLE raw (time_s REAL NOT NULL, device TEXT NOT NULL, sent INTEGER NOT NULL, bytes BLOB NOT NULL);
)";

/// By StepState.
inline constexpr std::array<const char*, 5> states{"pending", "interrupted", "complete", "short", "skipped"};

/// By the alternatives of Measurement. A "scan" row is followed by one "signal" row a transmitter.
inline constexpr std::array<const char*, 8> kinds{"range",   "pair",     "odometry", "turn_rate",
                                                  "heading", "position", "scan",     "tag"};

}  // namespace rangerig::session_file
