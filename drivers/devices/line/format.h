// The form of a text device's lines, as its block in the plan describes it.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "drivers/address_book.h"
#include "drivers/catalog.h"
#include "drivers/devices/line/fields.h"

namespace re2 {
class RE2;
}

namespace rangerig::line {

/// Texts by field. Fields count from 0 here and from 1 in a plan.
using FieldTexts = std::map<std::size_t, std::string>;

/// A field that always holds the range to one anchor.
struct Column {
    std::size_t field = 0;
    std::string anchor;  ///< empty for a column that the plan has no anchor for
};

struct LineRange {
    std::string anchor;  ///< empty if the line does not say
    std::optional<double> range_m;
    std::size_t column = 0;
};

struct ParsedLine {
    enum class Fit { ranges, unrelated, corrupt };

    Fit fit = Fit::unrelated;
    std::vector<LineRange> ranges;
};

class Format {
public:
    /// Throws InputError for a block that describes no format, or one that does not suit the anchors.
    explicit Format(const DeviceSetup& setup);

    [[nodiscard]] ParsedLine parse(std::string_view line) const;
    /// The line, with its end, that a device would print for one range a column; or for one range to the
    /// anchor with index `anchor`, if there are no columns.
    [[nodiscard]] std::string print(const std::vector<std::optional<double>>& ranges_m,
                                    std::size_t anchor) const;
    /// Throws InputError if `print` cannot work.
    void check_printable(const Config& block) const;

    [[nodiscard]] const AddressBook& anchors() const { return anchors_; }
    /// In the order of the line. Empty where each line holds one range.
    [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }
    [[nodiscard]] bool names_anchors() const { return address_field_ || !columns_.empty(); }
    /// What the device calls the anchor with this index.
    [[nodiscard]] const std::string& id_of(std::size_t anchor) const { return ids_.spelt(anchor); }
    [[nodiscard]] std::optional<char> terminator() const { return terminator_; }
    /// Whether a line that has lost its start would be noticed.
    [[nodiscard]] bool guards_start() const { return checksum_ != Checksum::none || match_.contains(0); }

private:
    void read_columns(const Config& fields);
    void read_ids(const DeviceSetup& setup);
    void read_splitting(const Config& block);
    [[nodiscard]] std::size_t fields_needed() const;
    [[nodiscard]] ParsedLine::Fit add_ranges(const std::vector<std::string_view>& fields,
                                             std::vector<LineRange>& ranges) const;
    [[nodiscard]] bool means_failure(std::string_view text) const;
    [[nodiscard]] std::string range_text(std::optional<double> range_m) const;

    AddressBook anchors_;
    std::vector<std::string> named_;  ///< the anchors' addresses; without a plan, those that the block names
    AddressBook ids_;                 ///< what the device calls each of `named_`
    std::string separators_;
    std::shared_ptr<const re2::RE2> pattern_;
    std::optional<char> terminator_;
    Checksum checksum_ = Checksum::none;
    std::optional<std::size_t> field_count_;
    FieldTexts match_;
    FieldTexts success_;
    std::vector<Column> columns_;
    std::optional<std::size_t> address_field_;
    std::optional<std::size_t> range_field_;
    double units_a_metre_ = 1.0;
    int base_ = 10;
    std::vector<std::string> failures_{"-1"};
    std::string example_;
};

/// The texts of a key that takes one or a list.
std::vector<std::string> texts_of(const Config& value);

}  // namespace rangerig::line
