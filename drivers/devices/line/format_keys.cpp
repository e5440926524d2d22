// Reads a Format from a device's block.
#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <re2/re2.h>

#include "drivers/devices/line/format.h"
#include "drivers/framing/digits.h"
#include "fixtures/base/text.h"

namespace rangerig::line {
namespace {

constexpr std::string_view address_form = "not empty";
constexpr std::string_view way_out =
    "`rangerig monitor --suggest` works the block out from the device's output.";

std::size_t field_index(const Config& number) {
    return static_cast<std::size_t>(number.integer(1, most_fields)) - 1;
}

std::optional<std::size_t> optional_field(const Config& block, std::string_view key) {
    const Config* number = block.find(key);
    return number != nullptr ? std::optional(field_index(*number)) : std::nullopt;
}

FieldTexts field_texts(const Config& block, std::string_view key) {
    FieldTexts texts;
    if (const Config* given = block.find(key)) {
        for (const Config& entry : given->entries()) {
            const Config number{.shape = Config::Shape::scalar,
                                .key = given->key,
                                .value = entry.key,
                                .where = entry.key_where};
            texts[field_index(number)] = entry.text();
        }
    }
    return texts;
}

/// The plan's spelling of the address that is this entry's key.
std::string anchor_named_by(const Config& entry, const AddressBook& anchors,
                            const std::vector<std::string>& all) {
    if (!anchors.empty() && !anchors.find(entry.key)) {
        throw InputError(entry.key_where, fmt::format("no anchor of this device has the address \"{}\". {}",
                                                      printable(entry.key), suggest(entry.key, all)));
    }
    return anchors.respell(entry.key);
}

}  // namespace

std::vector<std::string> texts_of(const Config& value) {
    if (value.shape == Config::Shape::scalar) {
        return {value.text()};
    }
    std::vector<std::string> texts;
    for (const Config& item : value.items()) {
        texts.push_back(item.text());
    }
    return texts;
}

Format::Format(const DeviceSetup& setup)
    : anchors_(setup.addresses, plain_address, address_form, setup.block.where),
      named_(setup.addresses),
      ids_(anchors_),
      match_(field_texts(setup.block, "match")),
      success_(field_texts(setup.block, "success")),
      address_field_(optional_field(setup.block, "address_field")),
      range_field_(optional_field(setup.block, "range_field")),
      example_(setup.block.text_or("emulate", "")) {
    const Config& block = setup.block;
    const Config* wide = block.find("range_fields");
    if (wide != nullptr ? range_field_ || address_field_ : !range_field_) {
        block.fail(
            fmt::format("say where the ranges are: either `range_fields`, one field an anchor, or "
                        "`range_field` with `address_field`. {}",
                        way_out));
    }
    if (range_field_ && range_field_ == address_field_) {
        block.at("range_field").fail("`range_field` and `address_field` must be different fields.");
    }
    if (wide != nullptr) {
        read_columns(*wide);
    }
    read_ids(setup);
    read_splitting(block);
    if (block.find("unit") == nullptr) {
        block.fail(fmt::format("give the `unit` of the ranges: mm, cm or m. {}", way_out));
    }
    units_a_metre_ = std::array{1000.0, 100.0, 1.0}[block.at("unit").choice({"mm", "cm", "m"})];
    if (const Config* base = block.find("base")) {
        base_ = base->choice({"10", "16"}) == 0 ? 10 : 16;
    }
    if (const Config* failure = block.find("failure")) {
        failures_ = texts_of(*failure);
    }
}

void Format::read_columns(const Config& fields) {
    if (fields.shape == Config::Shape::map) {
        for (const Config& entry : fields.entries()) {
            columns_.push_back({field_index(entry), anchor_named_by(entry, anchors_, named_)});
        }
    } else {
        // Addresses that are all places in the list stand for those places; others go in the plan's order.
        const std::size_t count = fields.items().size();
        const bool numbered = std::all_of(named_.begin(), named_.end(), [&](const std::string& address) {
            const long long place = is_decimal(address) ? parse_integer(address).value_or(0) : 0;
            return place >= 1 && place <= static_cast<long long>(count);
        });
        for (std::size_t i = 0; i < count; ++i) {
            const std::string place = std::to_string(i + 1);
            const auto anchor = numbered ? anchors_.find(place) : std::optional(i);
            columns_.push_back({field_index(fields.items()[i]), named_.empty() ? place
                                                                : anchor && *anchor < named_.size()
                                                                    ? named_[*anchor]
                                                                    : ""});
        }
    }
    if (columns_.empty()) {
        fields.fail("`range_fields` is empty. List the field of each anchor's range.");
    }
    for (const std::string& address : named_) {
        if (std::count_if(columns_.begin(), columns_.end(),
                          [&](const Column& c) { return c.anchor == address; }) != 1) {
            fields.fail(
                fmt::format("anchor \"{}\" needs one field of its own in `range_fields`. Give it one, or "
                            "list the anchors that this device serves under `anchors`.",
                            printable(address)));
        }
    }
    std::sort(columns_.begin(), columns_.end(),
              [](const Column& a, const Column& b) { return a.field < b.field; });
    const auto twin = std::adjacent_find(columns_.begin(), columns_.end(),
                                         [](const Column& a, const Column& b) { return a.field == b.field; });
    if (twin != columns_.end()) {
        fields.fail(fmt::format("field {} is given twice. Each anchor needs its own.", twin->field + 1));
    }
}

void Format::read_ids(const DeviceSetup& setup) {
    const Config* given = setup.block.find("anchor_ids");
    if (given == nullptr) {
        return;
    }
    std::vector<std::string> ids = named_;
    for (const Config& entry : given->entries()) {
        const std::string address = anchor_named_by(entry, anchors_, named_);
        if (const auto anchor = anchors_.find(address)) {
            ids[*anchor] = entry.text();
        } else {
            named_.push_back(address);
            ids.push_back(entry.text());
        }
    }
    ids_ = AddressBook(ids, plain_address, address_form, given->where);
}

void Format::read_splitting(const Config& block) {
    separators_ = block.text_or("separator", ",;\t ");
    if (separators_.empty()) {
        block.at("separator")
            .fail("`separator` is empty. Give the characters that stand between the fields.");
    }
    if (const Config* terminator = block.find("terminator")) {
        if (terminator->text().size() != 1) {
            terminator->fail(R"(`terminator` must be one ASCII character, such as ";" or "\x03".)");
        }
        terminator_ = terminator->text().front();
    }
    if (const Config* checksum = block.find("checksum")) {
        checksum_ = std::array{Checksum::none, Checksum::exclusive_or, Checksum::exclusive_or,
                               Checksum::sum}[checksum->choice({"none", "xor", "nmea", "sum"})];
    }
    if (const auto last = optional_field(block, "fields")) {
        field_count_ = *last + 1;
        if (*field_count_ < fields_needed()) {
            block.at("fields").fail(
                fmt::format("`fields` is {}, but the block uses field {}.", *field_count_, fields_needed()));
        }
    }
    const Config* pattern = block.find("pattern");
    if (pattern == nullptr) {
        return;
    }
    if (block.find("separator") != nullptr || field_count_) {
        pattern->fail("a `pattern` does the splitting itself. Leave `separator` and `fields` out.");
    }
    RE2::Options options(RE2::Latin1);
    options.set_log_errors(false);
    pattern_ = std::make_shared<const RE2>(pattern->text(), options);
    if (!pattern_->ok()) {
        pattern->fail(
            "`pattern` is not a regular expression in RE2's syntax: " + printable(pattern_->error()) + ".");
    }
    if (const int groups = pattern_->NumberOfCapturingGroups();
        static_cast<std::size_t>(groups) < fields_needed()) {
        pattern->fail(
            fmt::format("the block uses field {}, but `pattern` has {} groups. Put each field in brackets.",
                        fields_needed(), groups));
    }
}

std::size_t Format::fields_needed() const {
    const auto last_of = [](const FieldTexts& texts) { return texts.empty() ? 0 : texts.rbegin()->first; };
    return 1 + std::max({last_of(match_), last_of(success_), columns_.empty() ? 0 : columns_.back().field,
                         address_field_.value_or(0), range_field_.value_or(0)});
}

}  // namespace rangerig::line
