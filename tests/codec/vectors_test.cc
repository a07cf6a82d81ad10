// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the vectors on every SIMD target, and prints a digest of the decisions on hard words for
// comparing one processor's with another's.
#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/simd.h>

#include <array>
#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>

namespace bw = gr::barneswall;

namespace {

using bits = std::vector<std::uint8_t>;
using symbols = std::vector<std::complex<float>>;

bits read_bits(const nlohmann::json& text)
{
    bits read;
    for (const char digit : text.get<std::string>()) {
        read.push_back(digit == '1' ? 1 : 0);
    }
    return read;
}

symbols read_symbols(const nlohmann::json& word, const std::string& name)
{
    symbols read;
    for (std::size_t p = 0; p < word.at(name + "_re").size(); ++p) {
        read.emplace_back(word.at(name + "_re").at(p).get<float>(),
                          word.at(name + "_im").at(p).get<float>());
    }
    return read;
}

bool matches(const bw::code& code, const nlohmann::json& word)
{
    symbols point(code.n());
    code.encode(read_bits(word.at("bits")).data(), 1, point.data());
    bool same = point == read_symbols(word, "point");
    for (const char* algorithm : { "sbwd", "bwcd" }) {
        bits decoded(code.k());
        bw::decoder(code, algorithm)
            .decode(read_symbols(word, "received").data(), 1, decoded.data());
        same = same && decoded == read_bits(word.at(algorithm));
    }
    return same;
}

template <typename Values>
void add_to_digest(const Values& values, std::uint64_t& digest)
{
    for (const auto value : values) {
        digest = digest * 1099511628211U + static_cast<std::uint64_t>(value) + 1;
    }
}

void add_decisions(const bw::code& code, const nlohmann::json& word, std::uint64_t& digest)
{
    // Shrunk off the grid, so that the decoder has to search.
    symbols hard = read_symbols(word, "received");
    for (auto& symbol : hard) {
        symbol *= 0.75F;
    }
    bits decoded(code.k());
    bw::decoder(code, "ensemble", std::nullopt, 100).decode(hard.data(), 1, decoded.data());
    add_to_digest(decoded, digest);
}

//! What the shaping bits leave alone, since their choice is not part of the format: all but the top
//! level, or with Gray labels all but the top two bits.
int unshaped_part(const bw::code& code, float coordinate)
{
    const int point = int(coordinate);
    if (code.shaping() == "box" || code.width() == 2) {
        return point;
    }
    return code.channel() == "any" ? (point ^ point >> 1) % (code.width() / 4)
                                   : point % (code.width() / 2);
}

bool tailored_matches(const nlohmann::json& word, std::uint64_t& digest)
{
    const auto code =
        bw::code::tailored(word.at("m"), word.at("k"), word.at("shaping"), word.at("channel"));
    const bits message = read_bits(word.at("bits"));
    const symbols stored = read_symbols(word, "point");
    symbols point(code.n());
    code.encode(message.data(), 1, point.data());
    bool same = std::abs(code.symbol_spacing() / word.at("spacing").get<double>() - 1) < 1e-12;
    for (int p = 0; p < code.n(); ++p) {
        same = same &&
               unshaped_part(code, point[p].real()) == unshaped_part(code, stored[p].real()) &&
               unshaped_part(code, point[p].imag()) == unshaped_part(code, stored[p].imag());
    }

    bw::decoder list(code);
    bits decoded(code.k());
    code.to_qam(stored.data(), code.n(), point.data());
    list.decode(point.data(), 1, decoded.data());
    same = same && decoded == message;

    // Blurred and weighted unevenly, so that the decoder has to search.
    std::vector<float> weights(code.n());
    for (int p = 1; p < code.n(); ++p) {
        point[p] += 0.5F * point[p - 1];
        weights[p] = float(p % 7);
    }
    for (const float* each : std::array<const float*, 2>{ nullptr, weights.data() }) {
        list.decode(point.data(), 1, decoded.data(), {}, each);
        add_to_digest(decoded, digest);
    }
    return same;
}

//! The rows, the scale and the default shaping of every short code, and of a sample of long ones.
int changed_designs(const nlohmann::json& stored)
{
    int changed = 0;
    for (const auto& entry : stored) {
        const int m = entry.at("m");
        std::uint64_t digest = 0;
        for (int k = 8 << m; k > 0; k -= m <= 6 ? 1 : 251) {
            const auto code = bw::code::tailored(m, k, entry.at("shaping"), entry.at("channel"));
            for (const std::string& level : code.rows()) {
                add_to_digest(level, digest);
            }
            add_to_digest(code.shaping(), digest);
            add_to_digest(std::array{ std::llround(1e6 * code.symbol_spacing()) }, digest);
        }
        if (digest != entry.at("digest").get<std::uint64_t>()) {
            ++changed;
            std::cerr << "the design has changed: " << entry << '\n';
        }
    }
    return changed;
}

} // namespace

int main(int argc, char** argv) // NOLINT(bugprone-exception-escape)
{
    if (argc != 2) {
        std::cerr << "usage: vectors_test FOLDER\n";
        return 2;
    }
    std::vector<nlohmann::json> tailored_words;
    int failures = 0;
    for (const char* name : { "/tailored.json", "/any.json" }) {
        const auto stored = nlohmann::json::parse(std::ifstream(argv[1] + std::string(name)));
        failures += changed_designs(stored.at("designs"));
        std::copy(stored.at("words").begin(),
                  stored.at("words").end(),
                  std::back_inserter(tailored_words));
    }
    for (const std::string& target : bw::simd_targets()) {
        bw::set_simd_target(target);
        int words = 0;
        std::uint64_t digest = 0;
        for (int m = 1; m <= bw::code::max_m; ++m) {
            std::ifstream file(argv[1] + std::string(m < 10 ? "/m0" : "/m") + std::to_string(m) +
                               ".json");
            const auto vectors = nlohmann::json::parse(file);
            for (const char* construction : { "ring", "lattice" }) {
                const bw::code code(m, construction);
                for (const auto& word : vectors.at(construction)) {
                    ++words;
                    if (!matches(code, word)) {
                        ++failures;
                        std::cerr << target << ": a word differs at m = " << m << ", "
                                  << construction << '\n';
                    }
                    if (code.inside_lattice()) {
                        add_decisions(code, word, digest);
                    }
                }
            }
        }
        for (const auto& word : tailored_words) {
            ++words;
            if (!tailored_matches(word, digest)) {
                ++failures;
                std::cerr << target << ": a tailored word differs at m = " << word.at("m")
                          << ", k = " << word.at("k") << '\n';
            }
        }
        std::cout << target << ": " << words << " words, digest " << digest << '\n';
    }
    return failures == 0 ? 0 : 1;
}
