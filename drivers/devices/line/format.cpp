#include "drivers/devices/line/format.h"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>
#include <re2/re2.h>

#include "fixtures/base/text.h"

namespace rangerig::line {
namespace {

using Fit = ParsedLine::Fit;

bool holds(const std::vector<std::string_view>& fields, const FieldTexts& texts) {
    return std::all_of(texts.begin(), texts.end(), [&](const auto& entry) {
        return entry.first < fields.size() && fields[entry.first] == entry.second;
    });
}

/// The groups of each match along the line.
std::vector<std::vector<std::string_view>> matches_of(const RE2& pattern, std::string_view line) {
    std::vector<std::vector<std::string_view>> matches;
    std::vector<re2::StringPiece> groups(static_cast<std::size_t>(pattern.NumberOfCapturingGroups()) + 1);
    std::size_t start = 0;
    while (pattern.Match({line.data(), line.size()}, start, line.size(), RE2::UNANCHORED, groups.data(),
                         static_cast<int>(groups.size())) &&
           !groups[0].empty()) {
        auto& fields = matches.emplace_back();
        for (std::size_t i = 1; i < groups.size(); ++i) {
            fields.push_back(trim({groups[i].data(), groups[i].size()}));
        }
        start = static_cast<std::size_t>(groups[0].data() - line.data()) + groups[0].size();
    }
    return matches;
}

}  // namespace

ParsedLine Format::parse(std::string_view line) const {
    const auto body = without_checksum(line, checksum_);
    const std::string_view text = body.value_or(line);
    const auto records =
        pattern_ ? matches_of(*pattern_, text) : std::vector(1, split_fields(text, separators_));
    ParsedLine parsed;
    for (const auto& fields : records) {
        const Fit fit = add_ranges(fields, parsed.ranges);
        if (fit == Fit::corrupt || (fit == Fit::ranges && !body)) {
            return {Fit::corrupt};
        }
        parsed.fit = fit == Fit::ranges ? fit : parsed.fit;
    }
    return parsed.fit == Fit::unrelated && line != printable(line) ? ParsedLine{Fit::corrupt} : parsed;
}

Fit Format::add_ranges(const std::vector<std::string_view>& fields, std::vector<LineRange>& ranges) const {
    if (!holds(fields, match_)) {
        return Fit::unrelated;
    }
    const std::size_t count = field_count_.value_or(fields.size());
    const bool ends_in_separator = fields.size() == count + 1 && fields.back().empty();
    if (fields.size() < fields_needed() || (fields.size() != count && !ends_in_separator)) {
        return Fit::corrupt;
    }
    const bool succeeded = holds(fields, success_);
    const auto add = [&](const std::string& anchor, std::size_t field, std::size_t column) {
        const auto value = field_number(fields[field], base_);
        const bool failed = !succeeded || means_failure(fields[field]);
        ranges.push_back(
            {anchor, failed || !value ? std::nullopt : std::optional(*value / units_a_metre_), column});
        return failed || value;
    };
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        if (!columns_[i].anchor.empty() && !add(columns_[i].anchor, columns_[i].field, i)) {
            return Fit::corrupt;
        }
    }
    if (!range_field_) {
        return Fit::ranges;
    }
    std::string anchor;
    if (address_field_) {
        const std::string_view id = fields[*address_field_];
        if (id.empty() || id != printable(id)) {
            return Fit::corrupt;
        }
        const auto known = ids_.find(id);
        if (!known && anchors_.find(id)) {
            return Fit::unrelated;  // a stranger whose ID happens to be the address of one of ours
        }
        anchor = known ? named_[*known] : std::string(id);
    }
    return add(anchor, *range_field_, 0) ? Fit::ranges : Fit::corrupt;
}

bool Format::means_failure(std::string_view text) const {
    const auto value = field_number(text, base_);
    return text.empty() || equal_ignoring_case(text, "nan") ||
           std::any_of(failures_.begin(), failures_.end(), [&](const std::string& failure) {
               return equal_ignoring_case(text, failure) || (value && value == field_number(failure, base_));
           });
}

std::string Format::range_text(std::optional<double> range_m) const {
    if (!range_m) {
        return failures_.empty() ? "nan" : failures_.front();
    }
    const double value = std::max(*range_m, 0.0) * units_a_metre_;
    return base_ == 16 ? fmt::format("{:x}", std::llround(value))
                       : fmt::format("{:.{}f}", value, units_a_metre_ == 1.0 ? 3 : 0);
}

std::string Format::print(const std::vector<std::optional<double>>& ranges_m, std::size_t anchor) const {
    std::vector<std::string> fields(field_count_.value_or(fields_needed()), "0");
    for (const FieldTexts* texts : {&match_, &success_}) {
        for (const auto& [field, text] : *texts) {
            fields[field] = text;
        }
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        fields[columns_[i].field] = range_text(ranges_m[i]);
    }
    if (range_field_) {
        fields[*range_field_] = range_text(ranges_m.front());
    }
    if (address_field_) {
        fields[*address_field_] = id_of(anchor);
    }
    std::string text = example_.empty() ? join(fields, separators_.substr(0, 1)) : example_;
    for (std::size_t i = 0; i < fields.size() && !example_.empty(); ++i) {
        text = replace_all(text, fmt::format("{{{}}}", i + 1), fields[i]);
    }
    return with_checksum(text, checksum_) + (terminator_ ? std::string(1, *terminator_) : "\r\n");
}

void Format::check_printable(const Config& block) const {
    if (pattern_ && example_.empty()) {
        block.at("pattern").fail(
            "the simulated bench cannot make up lines from a `pattern`. Add `emulate`, a line with {1}, {2} "
            "and so on "
            "in the fields' places, such as \"anchor {1}: {2} m\".");
    }
}

}  // namespace rangerig::line
