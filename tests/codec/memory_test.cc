// SPDX-License-Identifier: GPL-3.0-or-later
// Buffers of exactly the stated size, and wild input, for the sanitizers to watch.
#include "codec/binary_polar.h"

#include <gnuradio/barneswall/decoder.h>
#include <gnuradio/barneswall/simd.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cstring>
#include <random>

namespace gr::barneswall {
namespace {

//! Every other word is random bytes taken as floats. The rest must come back.
void round_trip(const code& c, const char* algorithm, std::size_t words, int threads)
{
    std::mt19937 random(c.k());
    std::vector<std::uint8_t> sent(words * c.k());
    std::generate(sent.begin(), sent.end(), [&] { return random() % 2; });
    std::vector<std::complex<float>> symbols(words * c.n());
    c.encode(sent.data(), words, symbols.data());
    c.to_qam(symbols.data(), symbols.size(), symbols.data());
    for (std::size_t i = 0; i < symbols.size(); ++i) {
        if (i / c.n() % 2 == 1) {
            const std::uint64_t wild = std::uint64_t{ random() } << 32 | random();
            std::memcpy(static_cast<void*>(&symbols[i]), &wild, sizeof(wild));
        }
    }

    std::vector<std::uint8_t> bits(sent.size());
    std::vector<std::complex<float>> points(symbols.size());
    std::vector<float> distances(words);
    std::vector<std::uint8_t> in_box(words);
    std::vector<std::uint16_t> attempts(words);
    std::vector<std::uint8_t> trusted(words);
    decoder d(c, algorithm, std::nullopt, words > 3 ? 2 : 70, threads, words > 3 ? 9 : 250);
    std::vector<float> weights(symbols.size());
    for (std::size_t i = 0; i < weights.size(); ++i) {
        weights[i] =
            i / c.n() % 2 == 1 ? std::ldexp(float(random() % 3), int(random() % 270) - 145) : 1;
    }
    d.decode(symbols.data(),
             words,
             bits.data(),
             { points.data(), distances.data(), in_box.data(), attempts.data(), trusted.data() },
             d.takes_weights() && c.channel() != "awgn" ? weights.data() : nullptr);
    std::vector<float> soft(std::size_t(c.levels()) * c.n());
    std::vector<std::uint8_t> decisions(soft.size());
    if (!c.is_tailored()) {
        d.trace(symbols.data(), 1, soft.data(), decisions.data());
    }
    for (std::size_t w = 0; w < words; w += 2) {
        ASSERT_EQ(std::memcmp(&bits[w * c.k()], &sent[w * c.k()], c.k()), 0)
            << simd_target() << ' ' << algorithm << " m " << c.m() << " word " << w;
        ASSERT_TRUE(trusted[w]);
    }
}

TEST(codec, stays_in_its_buffers_on_every_target)
{
    const std::string before = simd_target();
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        for (int m = 1; m <= code::max_m; ++m) {
            for (const int extra_bits : { 0, 1, 4 }) {
                const char* shaping = extra_bits == 1 ? "square" : "box";
                for (const std::size_t words : { 2, 33 }) {
                    round_trip(code(m, "ring", true, extra_bits, shaping), "sbwd", words, 1);
                    round_trip(
                        code(m, "lattice", false, extra_bits, shaping), "ensemble", words, 1);
                }
            }
        }
    }
    set_simd_target(before);
}

TEST(codec, the_list_decoder_stays_in_its_buffers_on_every_target)
{
    const std::string before = simd_target();
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        for (const int m : { 3, 4, 7, 10 }) {
            for (const int k : { 1, (3 << m) - 1, 8 << m }) {
                round_trip(code::tailored(m, k), "list", m == 10 && k > 1 ? 4 : 2, 1);
                round_trip(code::tailored(m, k, "", "fading"), "list", m == 10 ? 5 : 33, 1);
                round_trip(code::tailored(m, k, "", "any"), "list", m == 10 ? 5 : 33, 1);
            }
        }
    }
    set_simd_target(before);
}

TEST(codec, the_binary_code_stays_in_its_buffers_on_every_target)
{
    const std::string before = simd_target();
    for (const std::string& target : simd_targets()) {
        set_simd_target(target);
        for (const auto& [n, k] : { std::pair(2, 1), { 17, 15 }, { 2049, 130 }, { 8191, 7679 } }) {
            binary_polar polar(n, k);
            workspace memory;
            std::mt19937 random(n);
            std::vector<std::uint8_t> sent(k);
            std::generate(sent.begin(), sent.end(), [&] { return random() % 2; });
            std::vector<std::uint8_t> coded(n);
            polar.encode(sent.data(), coded.data(), memory);

            std::vector<float> soft(n);
            std::vector<std::uint8_t> bits(k);
            for (float& each : soft) {
                const auto wild = std::uint32_t(random());
                std::memcpy(&each, &wild, sizeof(wild));
            }
            polar.decode(soft.data(), 40, bits.data(), memory);
            std::transform(
                coded.begin(), coded.end(), soft.begin(), [](int b) { return 2 * b - 1; });
            polar.decode(soft.data(), 40, bits.data(), memory);
            ASSERT_EQ(bits, sent) << target << ' ' << n;
        }
    }
    set_simd_target(before);
}

TEST(codec, shares_a_long_call_among_threads)
{
    round_trip(code(6), "bwcd", 5001, 3);
    round_trip(code(6, "lattice"), "ensemble", 2001, 3);
    round_trip(code::tailored(6, 100, "", "fading"), "list", 701, 3);
}

} // namespace
} // namespace gr::barneswall
