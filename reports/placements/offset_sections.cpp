#include <algorithm>

#include <fmt/core.h>

#include "reports/placements/findings.h"

namespace rangerig {
namespace {

constexpr std::size_t most_columns = 10;
constexpr std::size_t most_body_rows = 12;
constexpr std::size_t most_appendix_rows = 1000;

Table anchor_table(const Findings& findings) {
    const Model model = findings.fit->model;
    Table table{.caption = "Anchors, as measured at all points.",
                .columns = {"Anchor", "Frequency offset", "Range offset (m)", "Noise (m)", "Success", "Valid",
                            "Wild"}};
    const auto tone = [&](bool in_model) {
        return in_model || findings.origin != Findings::Origin::placements ? Tone::plain : Tone::muted;
    };
    for (std::size_t i = 0; i < findings.anchors.size(); ++i) {
        const AnchorFigures& anchor = findings.anchors[i];
        table.rows.push_back(
            {findings.anchor_name(i),
             {with_uncertainty(anchor.frequency_offset, 4), tone(has_scale(model))},
             {with_uncertainty(anchor.range_offset_m, 3), tone(has_offset(model))},
             fixed(anchor.noise_m.value, 3),
             {percent(anchor.success_rate.value), anchor.valid > 0 ? Tone::plain : Tone::bad},
             std::to_string(anchor.valid),
             std::to_string(anchor.wild)});
    }
    table.note = findings.placements.points_heard() > 1
                     ? "Intervals are 95 %, with the points as the independent units. "
                     : "A single point gives no interval. ";
    table.note += "Noise is the standard deviation of one range about its link's mean.";
    if (model != Model::affine && findings.origin == Findings::Origin::placements) {
        table.note += fmt::format(
            " Offsets in grey are not part of the model \"{}\": they are measured for the limits and not "
            "applied.",
            name_of(model));
    }
    return table;
}

/// For the terminal: the calibration that is applied, and how well each anchor answered.
Table summary_table(const Findings& findings) {
    const StatedCalibration& calibration = findings.calibration;
    const bool fitted = findings.origin == Findings::Origin::placements;
    const Model model = findings.fit->model;
    Table table{.caption = fitted ? fmt::format("Anchors (calibration model {})", calibration.applied.model)
                                  : "Anchors, as measured here",
                .columns = {"Anchor"}};
    const bool with_scale = has_scale(model) || !has_offset(model);
    if (with_scale) {
        table.columns.emplace_back("Frequency offset");
    }
    if (has_offset(model)) {
        table.columns.emplace_back("Range offset (m)");
    }
    table.columns.insert(table.columns.end(), {"Noise (m)", "Success"});
    for (std::size_t i = 0; i < findings.anchors.size(); ++i) {
        const AnchorFigures& anchor = findings.anchors[i];
        std::vector<Cell>& row = table.rows.emplace_back(1, findings.anchor_name(i));
        if (with_scale) {
            row.emplace_back(with_uncertainty(anchor.frequency_offset, 4));
        }
        if (has_offset(model)) {
            row.emplace_back(with_uncertainty(anchor.range_offset_m, 3));
        }
        row.insert(row.end(), {fixed(anchor.noise_m.value, 3), percent(anchor.success_rate.value)});
    }
    return table;
}

/// A row for each placement and a column for each anchor, in as many tables as the page's width needs.
template <class TextOf>
void add_link_tables(const Findings& findings, const std::string& caption, TextOf text_of, Section& section) {
    const std::vector<Placement>& placements = findings.placements.all;
    const std::size_t anchors = findings.anchors.size();
    const std::size_t tables = (anchors + most_columns - 1) / most_columns;
    const std::size_t rows =
        std::min(placements.size(), std::max<std::size_t>(most_appendix_rows / tables, 20));
    for (std::size_t part = 0; part < tables; ++part) {
        Table table{.caption = tables > 1 ? fmt::format("{}, part {} of {}.", caption, part + 1, tables)
                                          : caption + ".",
                    .columns = {"Placement"}};
        for (std::size_t row = 0; row < rows; ++row) {
            table.rows.push_back({placements[row].name()});
        }
        bool marked = false;
        for (std::size_t anchor = part * anchors / tables; anchor < (part + 1) * anchors / tables; ++anchor) {
            table.columns.push_back(findings.anchor_name(anchor));
            for (std::size_t row = 0; row < rows; ++row) {
                const Link* link = placements[row].link_to(anchor);
                const bool left_out =
                    link != nullptr && link->valid > 0 && (link->obstructed || link->outlier);
                table.rows[row].emplace_back(
                    link == nullptr ? fixed(no_value, 0) : (left_out ? "* " : "") + text_of(*link),
                    left_out ? Tone::doubtful : Tone::plain);
                marked = marked || left_out;
            }
        }
        table.note = marked ? "* Behind an obstacle, or an outlier: left out of the calibration. " : "";
        table.note += rows < placements.size()
                          ? fmt::format("The first {} of {} placements; report.json has them all.", rows,
                                        placements.size())
                          : "";
        section.blocks.emplace_back(std::move(table));
    }
}

Plate offset_plate(const Findings& findings) {
    // Near an anchor a small offset is a huge ratio, so where offsets matter the errors read better in
    // metres.
    const bool as_ratio = !has_offset(findings.fit->model);
    Chart chart{.x = {.label = "Anchor", .categories = names_of(findings.plan().site.anchors)},
                .y = {.label = as_ratio ? "Frequency offset" : "Mean range less distance (m)"},
                .levels = {{.colour = Series::faint}}};
    Series kept{"At one placement", Series::Style::dots, 0};
    Series left_out{"Left out of the calibration", Series::Style::crosses, Series::alarm};
    const std::vector<Placement>& placements = findings.placements.all;
    for (std::size_t i = 0; i < placements.size(); ++i) {
        const double sideways =
            0.3 * (static_cast<double>(i) + 0.5) / static_cast<double>(placements.size()) -
            (as_ratio ? 0.35 : 0.15);
        for (const Link& link : placements[i].links) {
            const double value = as_ratio ? link.frequency_offset() : link.mean_m - link.distance_m;
            if (std::isfinite(value)) {
                (link.obstructed || link.outlier ? left_out : kept)
                    .points.push_back({link.anchor + sideways, value});
            }
        }
    }
    kept.style = kept.points.size() <= 300 ? Series::Style::markers : kept.style;
    Series fitted{"From all points, with its 95 % interval", Series::Style::markers, Series::truth};
    for (std::size_t i = 0; as_ratio && i < findings.anchors.size(); ++i) {
        if (const Measured offset = findings.anchors[i].frequency_offset; std::isfinite(offset.value)) {
            fitted.points.push_back({static_cast<double>(i) + 0.05, offset.value});
            fitted.half_widths.push_back(std::fmax(offset.uncertainty, 0.0));
        }
    }
    for (Series* series : {&kept, &left_out, &fitted}) {
        if (!series->points.empty()) {
            chart.series.push_back(std::move(*series));
        }
    }
    return {as_ratio ? "Frequency offset of each anchor at each placement."
                     : "Range error of each anchor at each placement.",
            {std::move(chart)}};
}

}  // namespace

std::string with_uncertainty(const Measured& measured, int decimals) {
    const bool known = std::isfinite(measured.value) && std::isfinite(measured.uncertainty);
    return fixed(measured.value, decimals) + (known ? " ± " + fixed(measured.uncertainty, decimals) : "");
}

void add_offset_sections(const Findings& findings, Report& report) {
    if (!findings.fit) {
        return;
    }
    report.summary.push_back(summary_table(findings));
    const bool brief =
        findings.placements.all.size() <= most_body_rows && findings.anchors.size() <= most_columns;
    Section section{
        Chapter::offsets,
        "Frequency offsets",
        {Paragraph{std::string("Each anchor's ranges are modelled as (1 + frequency offset) × distance + "
                               "range offset. The frequency offset is a measured range scale, not a "
                               "measurement of any oscillator. At one placement it is the mean range over "
                               "the surveyed distance, less 1.") +
                   (brief ? "" : " The appendix lists it for every placement.")},
         anchor_table(findings)}};
    Section appendix{Chapter::appendix, "Links"};
    add_link_tables(
        findings, "Frequency offset of each anchor at each placement",
        [](const Link& link) { return fixed(link.frequency_offset(), 4); }, brief ? section : appendix);
    if (brief) {
        add_link_tables(
            findings, "Mean range / surveyed distance (m)",
            [](const Link& link) { return fixed(link.mean_m, 3) + " / " + fixed(link.distance_m, 3); },
            appendix);
    }
    if (findings.placements.points_heard() > 0) {
        section.blocks.emplace_back(offset_plate(findings));
    }
    report.sections.push_back(std::move(section));
    report.sections.push_back(std::move(appendix));
}

}  // namespace rangerig
