// SPDX-License-Identifier: GPL-3.0-or-later
// Runs the vectors on every SIMD target, and prints a digest of the ensemble's decisions for
// comparing one processor's with another's.
#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/simd.h>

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

void add_to_digest(const bw::code& code, const nlohmann::json& word, std::uint64_t& digest)
{
    // Shrunk off the grid, so that the decoder has to search.
    symbols hard = read_symbols(word, "received");
    for (auto& symbol : hard) {
        symbol *= 0.75F;
    }
    bits decoded(code.k());
    bw::decoder(code, "ensemble", std::nullopt, 100).decode(hard.data(), 1, decoded.data());
    for (const std::uint8_t bit : decoded) {
        digest = digest * 1099511628211U + bit + 1;
    }
}

} // namespace

int main(int argc, char** argv) // NOLINT(bugprone-exception-escape)
{
    if (argc != 2) {
        std::cerr << "usage: vectors_test FOLDER\n";
        return 2;
    }
    int failures = 0;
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
                        add_to_digest(code, word, digest);
                    }
                }
            }
        }
        std::cout << target << ": " << words << " words, ensemble digest " << digest << '\n';
    }
    return failures == 0 ? 0 : 1;
}
