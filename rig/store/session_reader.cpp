#include "rig/store/session_reader.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include <SQLiteCpp/Column.h>
#include <SQLiteCpp/Database.h>
#include <SQLiteCpp/Statement.h>
#include <fmt/core.h>

#include "fixtures/base/files.h"
#include "fixtures/base/input_limits.h"
#include "fixtures/base/text.h"
#include "fixtures/plan/load.h"
#include "fixtures/tables/folders.h"
#include "rig/store/schema.h"

namespace rangerig {
namespace {

namespace fs = std::filesystem;

fs::path file_of(const fs::path& path) {
    return fs::is_directory(path) ? path / session_file::name : path;
}

double real(const SQLite::Statement& row, int column) {
    return row.isColumnNull(column) ? no_value : row.getColumn(column).getDouble();
}

/// Indices by name, for the rows of a file that may have been edited.
class NameIndex {
public:
    explicit NameIndex(const std::vector<Landmark>& landmarks) {
        for (std::uint32_t i = 0; i < landmarks.size(); ++i) {
            indices_[landmarks[i].name] = i;
        }
    }

    std::uint32_t operator()(const SQLite::Statement& row, int column) const {
        const auto found = indices_.find(row.getColumn(column).getText());
        if (found == indices_.end()) {
            throw SQLite::Exception(fmt::format("a sample names \"{}\", which its plan lacks",
                                                printable(row.getColumn(column).getText())));
        }
        return found->second;
    }

private:
    std::unordered_map<std::string_view, std::uint32_t> indices_;
};

class Reader {
public:
    explicit Reader(const fs::path& file)
        : file_(file), database_(file.string(), SQLite::OPEN_READWRITE, 5000) {
        // Opened for writing only so that SQLite can recover a killed session's log. One transaction gives
        // one view of a session that is still growing.
        database_.exec("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF; BEGIN");
        if (database_.execAndGet("PRAGMA application_id").getInt() != session_file::application_id) {
            throw InputError({file}, "this is not a rangerig session.");
        }
        if (const int format = database_.execAndGet("PRAGMA user_version").getInt();
            format > session_file::format) {
            throw InputError(
                {file},
                fmt::format(
                    "this session has format {}, and this rangerig reads up to {}. Use a newer release.",
                    format, session_file::format));
        }
    }

    StoredSession outline(const std::vector<std::string>& overrides) {
        StoredSession session;
        read_files(session.recording, overrides);
        read_facts(session);
        read_attempts(session);
        read_events(session.recording);
        return session;
    }

    void read_samples(Recording& recording) {
        const NameIndex anchor(recording.plan.site.anchors);
        const NameIndex tag(recording.plan.site.tags);
        SQLite::Statement row(
            database_,
            "SELECT attempt, time_s, delay_s, kind, source, target, a, b, c FROM samples ORDER BY rowid");
        while (row.executeStep()) {
            Segment* segment = segment_of(row, recording);
            const std::string_view kind = row.getColumn(3).getText();
            if (segment == nullptr) {
                continue;
            }
            if (kind != "signal") {
                segment->samples.push_back(
                    {row.getColumn(1).getDouble(), measurement(row, kind, anchor, tag), real(row, 2)});
            } else if (auto* scan = segment->samples.empty()
                                        ? nullptr
                                        : std::get_if<Scan>(&segment->samples.back().value)) {
                scan->signals.push_back({row.getColumn(4).getString(), real(row, 6)});
            }
        }
        for (Segment& segment : recording.segments) {
            put_in_order(segment);
        }
    }

    /// The simulated bench's own track serves where the step did not ask for marks.
    void read_truth(Recording& recording) {
        SQLite::Statement row(database_,
                              "SELECT attempt, time_s, marked, x, y, z, heading FROM truth ORDER BY rowid");
        const bool simulated = recording.source == Source::simulated;
        while (row.executeStep()) {
            if (Segment* segment = segment_of(row, recording)) {
                const bool moving = segment->step.kind == StepKind::move;
                const bool from_marks = !simulated || !moving || segment->step.truth == TruthSource::marks;
                if (from_marks == (row.getColumn(2).getInt() != 0)) {
                    segment->truth_from_marks = from_marks && moving;
                    segment->truth.push_back(
                        {real(row, 1), {{real(row, 3), real(row, 4), real(row, 5)}, real(row, 6)}});
                }
            }
        }
        for (std::size_t i = 0; i < recording.segments.size() && !simulated; ++i) {
            if (recording.segments[i].step.truth == TruthSource::file) {
                read_truth_file(recording.segments[i], start_unix_s_[i], recording.warnings);
            }
        }
    }

    void read_wire(const Plan& plan, const std::function<void(const WireBytes&)>& on_bytes) {
        SQLite::Statement row(database_, "SELECT time_s, device, sent, bytes FROM raw ORDER BY rowid");
        while (row.executeStep()) {
            if (const auto device = index_of(plan.devices, row.getColumn(1).getText())) {
                on_bytes(
                    {real(row, 0), *device, row.getColumn(2).getInt() != 0, row.getColumn(3).getString()});
            }
        }
    }

private:
    void read_files(Recording& recording, const std::vector<std::string>& overrides) {
        PlanFiles files;
        SQLite::Statement row(database_, "SELECT role, name, bytes FROM files ORDER BY rowid");
        while (row.executeStep()) {
            const std::string role = row.getColumn(0).getString();
            const std::string name = row.getColumn(1).getString();
            std::string bytes = row.getColumn(2).getString();
            if (role == "plan") {
                files.name = name;
                files.text = std::move(bytes);
            } else if (role == "attachment") {
                files.attachments[name] = std::move(bytes);
            } else if (role == "override") {
                files.overrides.push_back(std::move(bytes));
            } else if (role == "calibration") {
                recording.calibration_name = name;
                recording.calibration_text = std::move(bytes);
            } else if (role == "truth") {
                truth_files_[name] = std::move(bytes);
            }
        }
        files.overrides.insert(files.overrides.end(), overrides.begin(), overrides.end());
        recording.plan = parse_plan(std::move(files));
    }

    void read_facts(StoredSession& session) {
        std::map<std::string, std::string> facts;
        SQLite::Statement row(database_, "SELECT key, value FROM facts");
        while (row.executeStep()) {
            facts[row.getColumn(0).getString()] = row.getColumn(1).getString();
        }
        Recording& recording = session.recording;
        recording.source = facts["source"] == "hardware" ? Source::hardware : Source::simulated;
        recording.seed = parse_integer(facts["seed"]);
        recording.started_utc = facts["started_utc"];
        recording.ended_utc = facts["ended_utc"];
        session.clock_s = parse_number(facts["clock_s"]).value_or(0.0);
        session.closed = facts["finished"] == "true";
    }

    void read_attempts(StoredSession& session) {
        Recording& recording = session.recording;
        const std::vector<Step>& steps = recording.plan.steps;
        session.states.assign(steps.size(), StepState::pending);
        session.attempts.assign(steps.size(), 0);
        SQLite::Statement row(database_,
                              "SELECT id, step, state, discarded, start_s, end_s, start_unix_s FROM attempts "
                              "ORDER BY step, id");
        while (row.executeStep()) {
            const auto step = static_cast<std::size_t>(row.getColumn(1).getInt64() - 1);
            const auto* named = std::find(session_file::states.begin(), session_file::states.end(),
                                          row.getColumn(2).getString());
            if (step >= steps.size() || named == session_file::states.end()) {
                throw SQLite::Exception("an attempt does not fit its plan");
            }
            const auto state = static_cast<StepState>(named - session_file::states.begin());
            session.attempts[step] += state == StepState::skipped ? 0 : 1;
            if (row.getColumn(3).getInt() != 0) {
                continue;
            }
            session.states[step] = state;
            if (state != StepState::skipped) {
                segment_by_attempt_[row.getColumn(0).getInt64()] = recording.segments.size();
                start_unix_s_.push_back(real(row, 6));
                recording.segments.push_back({.step = steps[step],
                                              .start_s = real(row, 4),
                                              .end_s = std::fmax(real(row, 4), real(row, 5)),
                                              .complete = state == StepState::complete});
            }
        }
        recording.finished = std::all_of(session.states.begin(), session.states.end(),
                                         [](StepState state) { return state == StepState::complete; });
    }

    void read_events(Recording& recording) {
        SQLite::Statement row(database_,
                              "SELECT attempt, type, time_s, kind, step, detail FROM events ORDER BY rowid");
        while (row.executeStep()) {
            const std::string type = row.getColumn(1).getString();
            if (type == "incident") {
                recording.incidents.push_back({real(row, 2), row.getColumn(3).getString(),
                                               row.getColumn(4).getString(), row.getColumn(5).getString()});
            } else if (type == "warning" && segment_of(row, recording) != nullptr) {
                recording.warnings.push_back({row.getColumn(3).getString(), row.getColumn(5).getString()});
            }
        }
    }

    /// Of the attempt in the row's first column; null if that attempt does not count.
    Segment* segment_of(const SQLite::Statement& row, Recording& recording) const {
        const auto found = segment_by_attempt_.find(row.getColumn(0).getInt64());
        return found == segment_by_attempt_.end() ? nullptr : &recording.segments[found->second];
    }

    static Measurement measurement(const SQLite::Statement& row, std::string_view kind,
                                   const NameIndex& anchor, const NameIndex& tag) {
        if (kind == "range") {
            return Range{anchor(row, 4), 0, real(row, 6)};
        }
        if (kind == "pair") {
            return PairRange{anchor(row, 4), anchor(row, 5), real(row, 6)};
        }
        if (kind == "odometry") {
            return Odometry{real(row, 6), real(row, 7), real(row, 8)};
        }
        if (kind == "turn_rate") {
            return TurnRate{real(row, 6)};
        }
        if (kind == "heading") {
            return Heading{real(row, 6)};
        }
        if (kind == "position") {
            return Position{{real(row, 6), real(row, 7), real(row, 8)}};
        }
        if (kind == "tag") {
            return TagSighting{tag(row, 4)};
        }
        if (kind == "scan") {
            return Scan{};
        }
        throw SQLite::Exception(fmt::format("a sample is of the unknown kind \"{}\"", printable(kind)));
    }

    /// Samples are stored as they arrived, which across devices is not the order in which they were measured.
    static void put_in_order(Segment& segment) {
        const auto earlier = [](const Sample& a, const Sample& b) { return a.time_s < b.time_s; };
        if (!std::is_sorted(segment.samples.begin(), segment.samples.end(), earlier)) {
            std::stable_sort(segment.samples.begin(), segment.samples.end(), earlier);
        }
        RoundCounter rounds;
        for (Sample& sample : segment.samples) {
            if (auto* range = std::get_if<Range>(&sample.value)) {
                range->round = rounds.round_of(range->anchor);
            }
            segment.end_s = std::max(segment.end_s, sample.time_s);
        }
    }

    void read_truth_file(Segment& segment, double start_unix_s, std::vector<Warning>& warnings) {
        constexpr double earliest_unix_s = 1e9;
        const Step& step = segment.step;
        const fs::path beside = file_.parent_path() / fs::path(step.truth_file).filename();
        if (truth_files_.contains(step.name)) {
            segment.truth = parse_track(truth_files_[step.name], step.truth_file);
        } else if (fs::exists(beside)) {
            segment.truth = parse_track(read_file(beside, input_limits::table_bytes), beside);
        }
        if (segment.truth.empty()) {
            warnings.push_back(
                {"no-truth",
                 fmt::format("{} has no truth. Put {} in the session's folder and analyse it again.",
                             step.name, beside.filename().string())});
            return;
        }
        const double first_s = segment.truth.front().time_s;
        const double at_start_s =
            step.truth_offset_s.value_or(first_s > earliest_unix_s ? start_unix_s : first_s);
        for (TimedPose& pose : segment.truth) {
            pose.time_s = (pose.time_s - at_start_s) + segment.start_s;
        }
    }

    fs::path file_;
    SQLite::Database database_;
    std::map<std::string, std::string> truth_files_;
    std::unordered_map<std::int64_t, std::size_t> segment_by_attempt_;
    std::vector<double> start_unix_s_;  ///< by segment
};

template <class Use>
auto with_reader(const fs::path& path, Use use) {
    const fs::path file = file_of(path);
    if (!fs::exists(file)) {
        throw InputError({path}, "there is no session here. Give the folder that `run --out` wrote.");
    }
    try {
        Reader reader(file);
        return use(reader);
    } catch (const SQLite::Exception& error) {
        throw InputError({file}, fmt::format("cannot read this session: {}.", error.what()));
    }
}

}  // namespace

bool is_session(const fs::path& path) {
    return fs::is_regular_file(file_of(path)) && file_of(path).extension() == ".db";
}

StoredSession read_session(const fs::path& path, const std::vector<std::string>& overrides) {
    return with_reader(path, [&](Reader& reader) {
        StoredSession session = reader.outline(overrides);
        reader.read_samples(session.recording);
        reader.read_truth(session.recording);
        return session;
    });
}

StoredSession read_session_outline(const fs::path& path) {
    return with_reader(path, [](Reader& reader) { return reader.outline({}); });
}

void read_wire_bytes(const fs::path& path, const std::function<void(const WireBytes&)>& on_bytes) {
    with_reader(path, [&](Reader& reader) { reader.read_wire(reader.outline({}).recording.plan, on_bytes); });
}

}  // namespace rangerig
