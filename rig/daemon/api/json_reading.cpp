#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fixtures/base/text.h"
#include "rig/daemon/api/json.h"

namespace rangerig::serving {
namespace {

constexpr std::size_t most_depth = 8;
constexpr std::size_t most_values = 10'000;

/// Builds a Config from the parser's events, up to the first top-level `last_key` if one is given.
class ConfigBuilder : public nlohmann::json::json_sax_t {
public:
    ConfigBuilder(const std::string& text, std::string last_key)
        : text_(text), last_key_(std::move(last_key)) {
        open_.push_back(&holder_);
        nlohmann::json::sax_parse(text, static_cast<nlohmann::json::json_sax_t*>(this));
    }

    [[nodiscard]] Config result() {
        return holder_.children.empty() ? Config{} : std::move(holder_.children[0]);
    }

    bool null() override { return true; }
    bool boolean(bool value) override { return scalar(value ? "true" : "false"); }
    bool number_integer(number_integer_t value) override { return scalar(std::to_string(value)); }
    bool number_unsigned(number_unsigned_t value) override { return scalar(std::to_string(value)); }
    bool number_float(number_float_t value, const string_t& /*digits*/) override {
        return scalar(fmt::format("{}", value));
    }
    bool string(string_t& value) override { return scalar(std::move(value)); }
    bool binary(binary_t& /*value*/) override { return false; }
    bool start_object(std::size_t /*count*/) override { return open(Config::Shape::map); }
    bool start_array(std::size_t /*count*/) override { return open(Config::Shape::list); }
    bool end_object() override { return close(); }
    bool end_array() override { return close(); }
    bool key(string_t& name) override {
        key_ = name.substr(0, 256);
        return true;
    }
    bool parse_error(std::size_t position, const std::string& /*token*/,
                     const nlohmann::json::exception& /*error*/) override {
        const std::string_view before =
            std::string_view(text_).substr(0, std::max<std::size_t>(position, 1) - 1);
        throw Refusal(400, "bad-json", "the body is not valid JSON.",
                      {"body", 1 + static_cast<int>(std::count(before.begin(), before.end(), '\n')),
                       static_cast<int>(before.size() - before.rfind('\n'))});
    }

private:
    Config& add(Config::Shape shape) {
        if (++values_ > most_values || open_.size() > most_depth) {
            throw Refusal(400, "bad-json", "the body holds too many values, or nests them too deeply.");
        }
        const bool keyed = open_.back()->shape == Config::Shape::map;
        return open_.back()->children.emplace_back(Config{.shape = shape, .key = keyed ? key_ : ""});
    }
    bool scalar(std::string value) {
        add(Config::Shape::scalar).value = std::move(value);
        return last_key_.empty() || open_.size() != 2 || key_ != last_key_;
    }
    bool open(Config::Shape shape) {
        open_.push_back(&add(shape));
        return true;
    }
    bool close() {
        open_.pop_back();
        return true;
    }

    const std::string& text_;
    std::string last_key_;
    Config holder_;
    std::vector<Config*> open_;
    std::string key_;
    std::size_t values_ = 0;
};

}  // namespace

Config parse_json(const std::string& text) {
    if (text.find_first_not_of(" \t\r\n") == std::string::npos) {
        return {};
    }
    Config root = ConfigBuilder(text, "").result();
    if (root.shape != Config::Shape::map) {
        throw Refusal(400, "bad-json", "the body must be a JSON object.");
    }
    return root;
}

std::string verdict_in(const std::string& report) {
    try {
        return ConfigBuilder(report, "verdict").result().text_or("verdict", "");
    } catch (const InputError&) {
        return "";
    }
}

}  // namespace rangerig::serving
