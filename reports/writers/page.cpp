#include "reports/writers/page.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "fixtures/base/embedded_file.h"
#include "fixtures/base/version.h"
#include "reports/writers/blocks.h"
#include "reports/writers/markup.h"
#include "reports/writers/svg/plots.h"

namespace rangerig {

std::span<const EmbeddedFile> report_assets();

namespace {

/// Tried in turn until the page is small enough.
constexpr std::array<Detail, 6> details{{{1.0, 2000, 200, 2000},
                                         {2.0, 1000, 100, 1000},
                                         {4.0, 300, 40, 300},
                                         {8.0, 60, 12, 80},
                                         {16.0, 12, 2, 30},
                                         {16.0, 2, 0, 2}}};

/// A CSS string in which every ASCII character but letters, digits and spaces is escaped.
std::string css_string(std::string_view bytes) {
    std::string text = "\"";
    for (const char c : shortened(plain_text(bytes), 70)) {
        const bool safe =
            (c & 0x80) != 0 || c == ' ' || (c >= '0' && c <= '9') || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
        text += safe ? std::string(1, c) : fmt::format("\\{:x} ", static_cast<int>(c));
    }
    return text + "\"";
}

std::string full_name(const Page& page) {
    return page.identity.empty() ? page.kind : page.kind + " " + page.identity;
}

std::string head_html(const Page& page) {
    std::string style;
    for (const EmbeddedFile& asset : report_assets()) {
        style += asset.bytes;
    }
    style += fmt::format(
        "@page {{ @top-left {{ content: {}; }} @top-right {{ content: {}; }} "
        "@bottom-left {{ content: {}; }} }}\n",
        css_string(page.title), css_string(page.simulated ? "SIMULATED" : ""), css_string(full_name(page)));
    return fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en-GB\"><head><meta charset=\"utf-8\"/>\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
        "<meta name=\"generator\" content=\"rangerig {}\"/><link rel=\"icon\" href=\"data:,\"/>\n"
        "<title>{}{} – {}</title>\n<style>\n{}</style></head>\n",
        program_version(), page.simulated ? "SIMULATED: " : "", escaped(page.title), escaped(full_name(page)),
        style);
}

std::string title_html(const Page& page, std::size_t most_sentences) {
    std::string text =
        fmt::format("<header><p class=\"kind\"><span>{}</span><span>{}</span></p><h1>{}</h1></header>\n",
                    escaped(page.kind), escaped(page.identity), escaped(page.title));
    if (page.simulated) {
        text +=
            "<p class=\"simulated\"><b>SIMULATED</b> These figures come from a simulation. They say nothing "
            "about "
            "any real unit.</p>\n";
    }
    if (page.banner) {
        text += fmt::format("<div class=\"banner {}\"><p class=\"headline\">{}</p><div>",
                            tone_class(page.banner->tone), escaped(page.banner->headline));
        for (std::size_t i = 0; i < std::min(page.banner->sentences.size(), most_sentences); ++i) {
            text += "<p>" + escaped(page.banner->sentences[i]) + "</p>";
        }
        text += "</div></div>\n";
    }
    return text;
}

std::string particulars_html(const std::vector<Fact>& facts) {
    std::string text;
    for (const Fact& fact : facts) {
        text += fmt::format("<div{}><dt>{}</dt><dd{}>{}</dd></div>\n",
                            display_width(fact.value) > 60 ? " class=\"wide\"" : "", escaped(fact.label),
                            fact.value.empty() ? " class=\"blank\"" : "", escaped(fact.value));
    }
    return text.empty() ? ""
                        : "<section class=\"whole\"><h2>Particulars</h2><dl>\n" + text + "</dl></section>\n";
}

std::string warnings_html(const std::vector<Warning>& warnings, std::size_t most) {
    std::string text;
    for (std::size_t i = 0; i < std::min(warnings.size(), most); ++i) {
        text += fmt::format("<li><code>{}</code> {}</li>\n", escaped(warnings[i].code),
                            escaped(warnings[i].message));
    }
    if (warnings.size() > most) {
        text += fmt::format("<li>{} more are in the JSON file.</li>", warnings.size() - most);
    }
    return text.empty() ? ""
                        : "<section><h2>Warnings</h2><ul class=\"warnings\">\n" + text + "</ul></section>\n";
}

/// The list of contents, then the sections.
std::string sections_html(const Page& page, BlockWriter& writer, std::size_t most) {
    std::vector<const Section*> ordered;
    for (const Section& section : page.sections) {
        if (!section.blocks.empty()) {
            ordered.push_back(&section);
        }
    }
    std::stable_sort(ordered.begin(), ordered.end(),
                     [](auto* a, auto* b) { return a->chapter < b->chapter; });
    std::string contents;
    std::string text;
    for (std::size_t number = 1; const Section* section : ordered) {
        std::string blocks;
        for (const Block& block : section->blocks) {
            blocks += writer.html(block);
        }
        if (blocks.empty() || number > most) {
            continue;
        }
        contents += fmt::format("<li><a href=\"#section-{}\">{}</a></li>", number, escaped(section->title));
        text += fmt::format("<section id=\"section-{0}\"><h2><span>{0}</span> {1}</h2>\n{2}</section>\n",
                            number, escaped(section->title), blocks);
        ++number;
    }
    if (writer.left_out() > 0) {
        text += fmt::format(
            "<p class=\"note\">{} more tables, figures and paragraphs are left out to keep this file "
            "small.</p>\n",
            writer.left_out());
    }
    return ordered.size() < 4
               ? text
               : "<nav class=\"whole\"><h2>Contents</h2><ol>" + contents + "</ol></nav>\n" + text;
}

std::string ending_html(const Page& page) {
    std::string text = "<footer class=\"whole\">";
    text += page.signatories.empty() ? "" : "<h2>Signatures</h2>";
    for (const Fact& signatory : page.signatories) {
        text += fmt::format(
            "<div class=\"signature\"><p><span>{}</span>{}</p><p><span></span>Signature</p>"
            "<p><span></span>Date</p></div>\n",
            escaped(signatory.value), escaped(signatory.label));
    }
    return text + fmt::format("<p class=\"the-end\">End of {}{}</p></footer>\n",
                              page.simulated ? "SIMULATED " : "",
                              escaped(page.identity.empty() ? "report" : "report " + page.identity));
}

std::string html_at(const Page& page, Detail detail) {
    const Site nowhere;
    const Site& site = page.site != nullptr ? *page.site : nowhere;
    BlockWriter writer(site, detail);
    std::string text = head_html(page) + "<body><main>\n" + title_html(page, 12);
    for (const Block& block : page.opening) {
        text += writer.html(block);
    }
    text += particulars_html(page.particulars) +
            warnings_html(page.warnings, std::min<std::size_t>(detail.rows, 60));
    text += sections_html(page, writer, detail.blocks);
    text += ending_html(page) + "</main>\n";
    if (site.floor_plan && writer.drew_map()) {
        text += svg::floor_plan_definition(*site.floor_plan);
    }
    return text + "</body></html>\n";
}

}  // namespace

std::string html_page(const Page& page) {
    std::string text;
    for (const Detail& detail : details) {
        text = html_at(page, detail);
        if (text.size() <= most_page_bytes) {
            break;
        }
    }
    return text;
}

}  // namespace rangerig
