// 125 kHz readers: STX, five bytes as ten hex digits, their XOR, ETX. They differ in how the XOR is sent.
#include <fmt/core.h>

#include "drivers/address_book.h"
#include "drivers/devices/factories.h"
#include "drivers/framing/binary_framer.h"
#include "drivers/framing/hex_field.h"
#include "drivers/timing/periodic_emulator.h"
#include "fixtures/base/text.h"

namespace rangerig {
namespace {

constexpr std::size_t id_digits = 10;

enum class Reader { rdm6300, id_20la, clone };

/// What follows `id`, which is ten hex digits, in this reader's frame.
std::string frame_end(Reader reader, std::string_view id) {
    long long checksum = 0;
    for (std::size_t i = 0; i < id_digits; i += 2) {
        checksum ^= parse_integer(id.substr(i, 2), 16).value_or(0);
    }
    if (reader == Reader::clone) {
        return {static_cast<char>(checksum), '\x03'};
    }
    return fmt::format("{:02X}{}\x03", checksum, reader == Reader::id_20la ? "\r\n" : "");
}

BinaryFramer::Fit fit_frame(std::string_view bytes) {
    const std::string_view id = bytes.substr(1, id_digits);
    if (bytes[0] != '\x02' || (!id.empty() && !is_hexadecimal(id))) {
        return BinaryFramer::no_frame;
    }
    if (id.size() < id_digits) {
        return BinaryFramer::unfinished;
    }
    BinaryFramer::Fit fit = BinaryFramer::no_frame;
    for (const Reader reader : {Reader::rdm6300, Reader::id_20la, Reader::clone}) {
        const std::string end = frame_end(reader, id);
        const std::string_view given = bytes.substr(1 + id_digits, end.size());
        if (end.starts_with(reader == Reader::clone ? std::string(given) : to_upper(given))) {
            if (given.size() == end.size()) {
                return 1 + id_digits + end.size();
            }
            fit = BinaryFramer::unfinished;
        }
    }
    return fit;
}

Reader emulated_reader(const Config& block) {
    const Config* reader = block.find("emulate");
    return static_cast<Reader>(reader != nullptr ? reader->choice({"rdm6300", "id-20la", "clone"}) : 0);
}

/// Any address is let through, since the site may also have anchors that belong to other devices.
std::optional<std::string> wire_form(std::string_view address) {
    return hex_digits(address, id_digits).value_or(std::string(address));
}

class RfidDriver final : public Driver {
public:
    explicit RfidDriver(const DeviceSetup& setup)
        : book_(setup.addresses, wire_form, "ten hex digits", setup.block.where) {
        emulated_reader(setup.block);  // a wrong value is refused on hardware too
    }

    void receive(std::string_view bytes, double now_s, DriverOutput& out) override {
        out.bad_frames += framer_.feed(bytes, fit_frame, [&](std::string_view frame) {
            ++out.good_frames;
            out.readings.push_back({now_s, TagReading{book_.respell(to_upper(frame.substr(1, id_digits)))}});
        });
    }

private:
    AddressBook book_;
    BinaryFramer framer_{14};
};

class RfidEmulator final : public PeriodicEmulator {
public:
    RfidEmulator(const DeviceSetup& setup, Sensors& sensors)
        : PeriodicEmulator(0.065), reader_(emulated_reader(setup.block)), sensors_(sensors) {}

private:
    std::string measure(double now_s) override {
        std::string frames;
        for (const std::string& address : sensors_.tags_in_reach(now_s)) {
            const auto id = hex_digits(address, id_digits);
            if (!id) {
                throw InputError(
                    fmt::format("no 125 kHz reader can report a tag as \"{}\". Give each tag an address of "
                                "ten hex digits.",
                                printable(address)));
            }
            frames += '\x02' + *id + frame_end(reader_, *id);
        }
        return frames;
    }

    Reader reader_;
    Sensors& sensors_;
};

}  // namespace

DeviceKind rfid_kind() {
    return {.name = "rfid",
            .summary = "125 kHz RFID readers: RDM6300, ID-12LA, ID-20LA and clones",
            .line = {.baud = 9600},
            .keys = {"emulate"},
            .outputs = {.tags = true},
            .make_driver = new_driver<RfidDriver>,
            .make_emulator = new_emulator<RfidEmulator>};
}

}  // namespace rangerig
