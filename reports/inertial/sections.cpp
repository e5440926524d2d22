// The gyro's and the compass's part of the report, in the degrees that their data sheets use.
#include <algorithm>

#include <fmt/core.h>

#include "reports/inertial/findings.h"

namespace rangerig::inertial {
namespace {

constexpr double in_degrees = degrees(1.0);
constexpr std::size_t most_curves = 6;
constexpr std::size_t most_mark_rows = 40;

/// To three significant digits, and at least to the unit.
int decimals_for(double value) {
    return std::isnormal(value)
               ? std::clamp(2 - static_cast<int>(std::floor(std::log10(std::abs(value)))), 0, 7)
               : 3;
}

void add_row(Table& table, const std::string& quantity, const char* metric, Measured measured, double factor,
             const char* unit, const char* prefix = "") {
    if (std::isnan(measured.value)) {
        return;
    }
    const int decimals = decimals_for(factor * std::fmax(std::abs(measured.value), measured.uncertainty));
    table.rows.push_back({quantity,
                          {metric, Tone::muted},
                          unit,
                          prefix + fixed(factor * measured.value, decimals),
                          fixed(factor * measured.uncertainty, decimals),
                          prefix + fixed(measured.value, decimals_for(measured.value))});
}

Table figure_table(const Findings& findings) {
    Table table{.caption = "The gyro's and the compass's errors",
                .columns = {"Quantity", "Metric", "Unit", "Value", "± (95 %)", "In SI"},
                .text_columns = 3,
                .note = "Limits take the SI value: radians, radians a second, or a plain share."};
    add_row(table, findings.longest_still ? "Gyro null" : "Gyro null, from the pauses", "null",
            findings.null_rad_s, in_degrees, "°/s");
    if (findings.longest_still) {
        const GyroAtRest& gyro = findings.stills[*findings.longest_still].gyro;
        add_row(table,
                fmt::format("Gyro noise at {} Hz", fixed(1.0 / gyro.period_s, gyro.period_s > 0.11 ? 1 : 0)),
                "noise", gyro.noise_rad_s, in_degrees, "°/s");
        add_row(table, "Gyro Allan deviation at 1 s", "allan_deviation", gyro.allan_at_1_s, in_degrees,
                "°/s");
        add_row(table, "Gyro bias instability", "bias_instability", gyro.bias_instability_rad_s,
                3600.0 * in_degrees, "°/h", gyro.floor_reached ? "" : "≤ ");
        if (!gyro.floor_reached && !std::isnan(gyro.bias_instability_rad_s.value)) {
            table.note +=
                " The still step ended before the Allan deviation stopped falling, so the bias instability "
                "is only an upper bound.";
        }
    }
    add_row(table, "Gyro scale error", "scale_error",
            {findings.gyro_scale.value - 1.0, findings.gyro_scale.uncertainty}, 100.0, "%");
    add_row(table, "Compass noise", "noise", findings.compass_noise_rad, in_degrees, "°");
    add_row(table, "Compass deviation, largest", "deviation", findings.compass.largest_rad, in_degrees, "°");
    add_row(table, "Compass residual, held out", "residual", findings.compass.residual_rad, in_degrees, "°");
    return table;
}

Table stills_table(const Findings& findings) {
    Table table{.caption = "Each still step",
                .columns = {"Step", "Readings", "Null (°/s)", "± (95 %)", "Noise (°/s)", "Allan at 1 s (°/s)",
                            "Compass noise (°)"}};
    for (const StillStep& still : findings.stills) {
        const GyroAtRest& gyro = still.gyro;
        table.rows.push_back({{still.name, still.doubt.empty() ? Tone::plain : Tone::doubtful},
                              std::to_string(gyro.count),
                              fixed(degrees(gyro.null_rad_s.value), 4),
                              fixed(degrees(gyro.null_rad_s.uncertainty), 4),
                              fixed(degrees(gyro.noise_rad_s.value), 4),
                              fixed(degrees(gyro.allan_at_1_s.value), 4),
                              fixed(degrees(still.compass_noise_rad.value), 2)});
    }
    return table;
}

Chart allan_chart(const Findings& findings) {
    Chart chart{.x = {.label = "Averaging time (s)", .logarithmic = true},
                .y = {.label = "Allan deviation (°/s)", .logarithmic = true}};
    const bool several = findings.stills.size() > 1;
    for (std::size_t i = 0; i < std::min(findings.stills.size(), most_curves); ++i) {
        const StillStep& still = findings.stills[i];
        Series points{.label = several ? still.name : "Overlapping, with 95 % intervals",
                      .style = Series::Style::markers,
                      .colour = static_cast<int>(i)};
        for (const AllanPoint& point : still.gyro.allan) {
            // Past this the interval is wider than the value, and a logarithmic axis cannot show it.
            if (const Measured& each = point.overlapping_rad_s; each.uncertainty < 0.8 * each.value) {
                points.points.push_back({point.tau_s, degrees(each.value)});
                points.half_widths.push_back(degrees(each.uncertainty));
            }
        }
        if (points.points.empty()) {
            continue;
        }
        chart.series.push_back({.colour = points.colour, .points = points.points});
        if (const double at_1_s = degrees(still.gyro.allan_at_1_s.value); !several && at_1_s > 0.0) {
            Series white{
                .label = "White noise alone", .style = Series::Style::dashed, .colour = Series::faint};
            for (const Xy& end : {points.points.front(), points.points.back()}) {
                white.points.push_back({end.x, at_1_s / std::sqrt(end.x)});
            }
            chart.series.push_back(std::move(white));
        }
        chart.series.push_back(std::move(points));
    }
    return chart;
}

Plate turn_plate(const Findings& findings) {
    Chart gyro{.title = "Gyro", .x = {"Marked heading (°)"}, .y = {"Measured less true turn (°)"}};
    Chart compass{
        .title = "Compass", .x = {"Compass heading (°)", 0.0, 360.0}, .y = {"Compass less true heading (°)"}};
    Series errors{.label = "At a mark", .style = Series::Style::markers};
    Series deviations = errors;
    for (const TurnMark& mark : findings.marks) {
        if (!std::isnan(mark.gyro_error_rad)) {
            errors.points.push_back({degrees(mark.true_rad), degrees(mark.gyro_error_rad)});
        }
        if (!std::isnan(mark.compass_rad)) {
            deviations.points.push_back(
                {std::fmod(degrees(mark.compass_rad) + 360.0, 360.0), degrees(mark.deviation_rad)});
        }
    }
    Plate plate{
        .caption =
            "The sensors' errors at the marked headings, before correction. The gyro's null is taken off."};
    if (!std::isnan(findings.gyro_scale.value)) {
        const double slope = findings.gyro_scale.value - 1.0;
        double intercept = 0.0;
        for (const Xy& point : errors.points) {
            intercept += (point.y - slope * point.x) / static_cast<double>(errors.points.size());
        }
        const auto [low, high] = std::minmax_element(errors.points.begin(), errors.points.end(),
                                                     [](const Xy& a, const Xy& b) { return a.x < b.x; });
        gyro.series = {
            {.label = "Fitted",
             .colour = 1,
             .points = {{low->x, intercept + slope * low->x}, {high->x, intercept + slope * high->x}}},
            errors};
        plate.panels.emplace_back(std::move(gyro));
    }
    if (findings.compass.terms > 0) {
        const InertialCalibration fitted{.deviation_rad = findings.compass.coefficients_rad};
        Series curve{.label = "Fitted", .colour = 1};
        for (int heading_deg = 0; heading_deg <= 360; heading_deg += 3) {
            curve.points.push_back(
                {static_cast<double>(heading_deg), degrees(fitted.deviation_at(radians(heading_deg)))});
        }
        compass.series = {std::move(curve), std::move(deviations)};
        plate.panels.emplace_back(std::move(compass));
    }
    plate.across = std::max(static_cast<int>(plate.panels.size()), 1);
    return plate;
}

Table marks_table(const Findings& findings) {
    Table table{.caption = "The marks",
                .columns = {"Step", "Heading (°)", "Gyro error (°)", "Compass deviation (°)",
                            "Held-out residual (°)"}};
    for (std::size_t i = 0; i < std::min(findings.marks.size(), most_mark_rows); ++i) {
        const TurnMark& mark = findings.marks[i];
        table.rows.push_back({mark.step, fixed(degrees(mark.true_rad), 1),
                              fixed(degrees(mark.gyro_error_rad), 2), fixed(degrees(mark.deviation_rad), 2),
                              fixed(degrees(mark.residual_rad), 2)});
    }
    if (findings.compass.terms > 0) {
        constexpr std::array<const char*, 5> terms{"", " sin h", " cos h", " sin 2h", " cos 2h"};
        table.note = "Deviation at compass heading h:";
        for (std::size_t i = 0; i < static_cast<std::size_t>(findings.compass.terms); ++i) {
            const double term_deg = degrees(findings.compass.coefficients_rad[i]);
            table.note +=
                fmt::format(" {} {}°{}", term_deg < 0.0 ? "−" : "+", fixed(std::abs(term_deg), 2), terms[i]);
        }
        table.note += ". Each residual is against a curve fitted without that heading.";
    }
    if (findings.marks.size() > most_mark_rows) {
        table.note += fmt::format(" report.json has all {} marks.", findings.marks.size());
    }
    return table;
}

}  // namespace

void add_sections(const Findings& findings, Report& report) {
    Section section{Chapter::sensors, "Gyro and compass"};
    Table figures = figure_table(findings);
    if (figures.rows.empty()) {
        section.blocks.emplace_back(
            Paragraph{"The still and turn steps hold too few gyro or compass readings for any figure."});
        report.sections.push_back(std::move(section));
        return;
    }
    section.blocks.emplace_back(figures);
    figures.note.clear();
    report.summary.push_back(std::move(figures));
    if (findings.stills.size() > 1) {
        section.blocks.emplace_back(stills_table(findings));
    }
    if (Chart chart = allan_chart(findings); !chart.series.empty()) {
        section.blocks.emplace_back(Plate{
            "The gyro at rest: how much its mean over one stretch of time differs from that over the next.",
            {std::move(chart)}});
        report.methods.emplace_back(
            "The gyro's null is its mean rate at rest. Its Allan deviation is the overlapping one of NIST SP "
            "1065, and its bias instability the curve's lowest point over 0.664.");
    }
    if (Plate plate = turn_plate(findings); !plate.panels.empty()) {
        section.blocks.emplace_back(std::move(plate));
        section.blocks.emplace_back(marks_table(findings));
        report.methods.emplace_back(
            "Gyro scale and compass deviation are least-squares fits to the readings in the second before "
            "each marked heading, so they include the operator's error in setting it.");
    }
    report.sections.push_back(std::move(section));
}

}  // namespace rangerig::inertial
