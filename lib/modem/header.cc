// SPDX-License-Identifier: GPL-3.0-or-later
#include "header.h"

#include <gnuradio/barneswall/bits.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <bitset>

namespace gr::barneswall::modem {
namespace {

constexpr int words = 12;
constexpr int word_bits = 6;
constexpr int chips = 32;

std::uint16_t crc16(const header_bytes& bytes)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF> crc;
    crc.process_bytes(bytes.data(), header_field_bytes);
    return crc.checksum();
}

//! The words take turns, a symbol each, so that a short fade costs each of them little.
int chip_position(int word, int chip) { return 2 * (chip / 2 * words + word) + chip % 2; }

void hadamard_transform(std::array<float, chips>& x)
{
    for (int half = 1; half < chips; half *= 2) {
        for (int low = 0; low < chips; ++low) {
            if ((low & half) == 0) {
                const float high = x[low + half];
                x[low + half] = x[low] - high;
                x[low] += high;
            }
        }
    }
}

} // namespace

header_bytes pack_header(const burst_header& header)
{
    const auto byte = [](std::uint32_t value) { return static_cast<std::uint8_t>(value); };
    const code& code = header.code;
    header_bytes bytes{
        byte(format_version << 4 | code.m()),
        byte((code.construction() == "lattice" ? 0x80 : 0) |
             (code.shaping() == "square" ? 0x40 : 0) | code.extra_bits() << 3),
        byte(header.payload_bytes >> 8),
        byte(header.payload_bytes),
        byte(header.sequence >> 16),
        byte(header.sequence >> 8),
        byte(header.sequence),
    };
    const std::uint16_t crc = crc16(bytes);
    bytes[7] = byte(crc >> 8);
    bytes[8] = byte(crc);
    return bytes;
}

std::optional<burst_header> parse_header(const header_bytes& bytes)
{
    const int m = bytes[0] & 15;
    const int extra_bits = (bytes[1] >> 3) & 7;
    const int reserved = bytes[1] & 7;
    const int payload_bytes = bytes[2] << 8 | bytes[3];
    if (crc16(bytes) != (bytes[7] << 8 | bytes[8]) || bytes[0] >> 4 != format_version || m < 1 ||
        m > code::max_m || extra_bits > code::max_extra_bits || reserved != 0 ||
        payload_bytes == 0) {
        return std::nullopt;
    }
    return burst_header{ code(m,
                              (bytes[1] & 0x80) != 0 ? "lattice" : "ring",
                              true,
                              extra_bits,
                              (bytes[1] & 0x40) != 0 ? "square" : "box"),
                         payload_bytes,
                         static_cast<std::uint32_t>(bytes[4] << 16 | bytes[5] << 8 | bytes[6]) };
}

samples encode_header(const header_bytes& bytes)
{
    const std::uint8_t* scrambling = scrambling_bytes().data();
    std::array<bool, 2 * header_symbols> sent{};
    for (int word = 0; word < words; ++word) {
        const bool inverted = bit_of(bytes.data(), word * word_bits);
        int row = 0;
        for (int bit = 1; bit < word_bits; ++bit) {
            row = 2 * row + (bit_of(bytes.data(), word * word_bits + bit) ? 1 : 0);
        }
        for (int chip = 0; chip < chips; ++chip) {
            const int position = chip_position(word, chip);
            const bool odd = std::bitset<word_bits>(row & chip).count() % 2 == 1;
            sent[position] = (odd != inverted) != bit_of(scrambling, position);
        }
    }
    samples symbols(header_symbols);
    for (int k = 0; k < header_symbols; ++k) {
        symbols[k] = qpsk(sent[2 * k], sent[2 * k + 1]);
    }
    return symbols;
}

header_decision decode_header(const sample* symbols)
{
    const std::uint8_t* scrambling = scrambling_bytes().data();
    const auto* parts = reinterpret_cast<const float*>(symbols);
    header_decision decision;
    std::array<std::uint8_t, words * word_bits> bits{};
    for (int word = 0; word < words; ++word) {
        std::array<float, chips> soft{};
        for (int chip = 0; chip < chips; ++chip) {
            const int position = chip_position(word, chip);
            soft[chip] = bit_of(scrambling, position) ? -parts[position] : parts[position];
        }
        hadamard_transform(soft);
        const auto row =
            std::max_element(soft.begin(),
                             soft.end(),
                             [](float a, float b) { return std::abs(a) < std::abs(b); }) -
            soft.begin();
        decision.correlation += std::abs(soft[row]);
        bits[word * word_bits] = soft[row] < 0 ? 1 : 0;
        for (int bit = 1; bit < word_bits; ++bit) {
            bits[word * word_bits + bit] = (row >> (word_bits - 1 - bit)) & 1;
        }
    }
    pack_bits(bits.data(), decision.bytes.size(), decision.bytes.data());
    return decision;
}

} // namespace gr::barneswall::modem
