#include "drivers/devices/dwm1001/protocol.h"

#include <algorithm>

#include "drivers/framing/hex_field.h"
#include "fixtures/base/text.h"

namespace rangerig::dwm1001 {
namespace {

constexpr std::size_t id_digits = 4;

/// Reads a line from left to right. After the first thing that is not as expected, it is spoilt for good.
class Cursor {
public:
    explicit Cursor(std::string_view line) : rest_(line) {}

    [[nodiscard]] bool more() const { return good_ && !rest_.empty(); }
    [[nodiscard]] bool read_whole() const { return good_ && rest_.empty(); }
    [[nodiscard]] bool sees(std::string_view text) const { return rest_.starts_with(text); }

    void require(bool condition) { good_ = good_ && condition; }
    void expect(std::string_view text) { require(skip(text)); }
    bool skip(std::string_view text) {
        const bool found = sees(text);
        rest_.remove_prefix(found ? text.size() : 0);
        return found;
    }

    long long count(long long most) {
        const auto value = parse_integer(run_of("0123456789"));
        require(value && *value <= most);
        return value.value_or(0);
    }

    std::string hex(std::size_t digits) {
        const auto text = hex_digits(run_of("0123456789ABCDEFabcdef"), digits);
        require(text.has_value());
        return text.value_or("");
    }

    /// Always printed with two decimals.
    double metres() {
        const std::string_view text = run_of("-.0123456789");
        const auto value = parse_number(text);
        require(value && text.size() >= 4 && text.size() <= 11 && text[text.size() - 3] == '.');
        return value.value_or(0.0);
    }

    Vec3 point() {
        const auto axis = [this] { return skip("nan") || skip("-nan") ? no_value : metres(); };
        Vec3 point_m{.x = axis()};
        expect(",");
        point_m.y = axis();
        expect(",");
        point_m.z = axis();
        return std::isnan(length(point_m)) ? Vec3{no_value, no_value, no_value} : point_m;
    }

    /// A point and its quality.
    Vec3 fix() {
        const Vec3 point_m = point();
        expect(",");
        count(100);
        return point_m;
    }

private:
    std::string_view run_of(std::string_view characters) {
        const std::string_view run = rest_.substr(0, rest_.find_first_not_of(characters));
        rest_.remove_prefix(run.size());
        return run;
    }

    std::string_view rest_;
    bool good_ = true;
};

void add_range(AnchorRange range, Cursor& cursor, Update& update) {
    const auto same = [&](const AnchorRange& other) { return other.id == range.id; };
    cursor.require(std::none_of(update.ranges.begin(), update.ranges.end(), same));
    update.ranges.push_back(std::move(range));
}

/// ID[x,y,z]=range ... le_us=N est[x,y,z,quality]
Update read_les(Cursor& cursor) {
    Update update{.lists_ranges = true};
    do {
        const std::string id = cursor.hex(id_digits);
        cursor.expect("[");
        cursor.point();
        cursor.expect("]=");
        add_range({id, cursor.metres()}, cursor, update);
    } while (cursor.skip(" ") && cursor.more() && !cursor.sees("le_us=") && !cursor.sees("est["));
    if (cursor.skip("le_us=")) {
        cursor.count(10'000'000);
        cursor.skip(" ");
    }
    if (cursor.skip("est[")) {
        update.position_m = cursor.fix();
        cursor.expect("]");
    }
    return update;
}

/// After DIST: n, then n times ANi,ID,x,y,z,range, then perhaps POS,x,y,z,quality
Update read_lec(Cursor& cursor) {
    Update update{.lists_ranges = true};
    const long long anchors = cursor.count(15);
    for (long long i = 0; i < anchors && cursor.more(); ++i) {
        cursor.expect(",AN");
        cursor.count(15);
        cursor.expect(",");
        const std::string id = cursor.hex(id_digits);
        cursor.expect(",");
        cursor.point();
        cursor.expect(",");
        add_range({id, cursor.metres()}, cursor, update);
    }
    cursor.require(std::ssize(update.ranges) == anchors);
    if (cursor.skip(",POS,")) {
        update.position_m = cursor.fix();
    }
    return update;
}

/// After POS: index,ID,x,y,z,quality,xNN
Update read_listener(Cursor& cursor) {
    cursor.count(1000);
    cursor.expect(",");
    Update update{.tag = cursor.hex(id_digits)};
    cursor.expect(",");
    update.position_m = cursor.fix();
    cursor.expect(",x");
    cursor.hex(2);
    return update;
}

std::optional<long long> setting(std::string_view line, std::string_view key) {
    const std::size_t found = line.find(key);
    if (found == std::string_view::npos) {
        return std::nullopt;
    }
    line.remove_prefix(found + key.size());
    return parse_integer(line.substr(0, line.find(' ')));
}

}  // namespace

std::optional<Update> parse_update(std::string_view line) {
    Cursor cursor(line);
    Update update;
    if (cursor.skip("DIST,")) {
        update = read_lec(cursor);
    } else if (!cursor.skip("POS,")) {
        update = read_les(cursor);
    } else if (std::count(line.begin(), line.end(), ',') == 7) {
        update = read_listener(cursor);
    } else {
        update.position_m = cursor.fix();
    }
    return cursor.read_whole() ? std::optional(std::move(update)) : std::nullopt;
}

std::optional<double> parse_update_interval_s(std::string_view line) {
    // The stationary interval is never the shorter one, and applies only while rest is being detected.
    const auto tenths =
        setting(line, setting(line, " stat_det=") == 0 ? " upd_rate_norm=" : " upd_rate_stat=");
    if (!tenths || *tenths < 1 || *tenths > 1200) {
        return std::nullopt;
    }
    return static_cast<double>(*tenths) / 10.0;
}

AddressBook anchor_addresses(const DeviceSetup& setup) {
    return {setup.addresses, [](std::string_view address) { return hex_digits(address, id_digits); },
            "four hex digits, such as \"CD37\"", setup.block.where};
}

}  // namespace rangerig::dwm1001
