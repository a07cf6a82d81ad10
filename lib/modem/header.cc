// SPDX-License-Identifier: GPL-3.0-or-later
#include "header.h"

#include "modem/payload/word_plan.h"

#include <gnuradio/barneswall/bits.h>

#include <boost/crc.hpp>

#include <algorithm>
#include <bitset>
#include <functional>

namespace gr::barneswall::modem {
namespace {

constexpr int stream_version = 3;
constexpr int header_bits = 8 * sizeof(header_bytes);
// Version 1 sends them in biorthogonal (32, 6) words, on QPSK.
constexpr int words = 12;
constexpr int word_bits = 6;
constexpr int chips = 32;

std::uint16_t crc16(const header_bytes& bytes)
{
    boost::crc_optimal<16, 0x1021, 0xFFFF> crc;
    crc.process_bytes(bytes.data(), header_field_bytes);
    return crc.checksum();
}

header_bytes with_crc(header_bytes bytes)
{
    const std::uint16_t crc = crc16(bytes);
    bytes[7] = static_cast<std::uint8_t>(crc >> 8);
    bytes[8] = static_cast<std::uint8_t>(crc);
    return bytes;
}

std::uint8_t byte(std::uint32_t value) { return static_cast<std::uint8_t>(value); }

//! The words take turns, a symbol each, so that a short fade costs each of them little.
int chip_position(int word, int chip) { return 2 * (chip / 2 * words + word) + chip % 2; }

//! For each chip, its value in every word.
using chip_table = std::array<std::array<float, words>, chips>;

void hadamard_transform(chip_table& x)
{
    for (int half = 1; half < chips; half *= 2) {
        for (int first = 0; first < chips; first += 2 * half) {
            for (int low = first; low < first + half; ++low) {
                const auto a = x[low];
                const auto b = x[low + half];
                std::transform(a.begin(), a.end(), b.begin(), x[low].begin(), std::plus<>());
                std::transform(
                    a.begin(), a.end(), b.begin(), x[low + half].begin(), std::minus<>());
            }
        }
    }
}

samples encode_biorthogonal(const header_bytes& bytes)
{
    const std::uint8_t* scrambling = scrambling_bytes().data();
    std::array<bool, 2 * version1_header_symbols> sent{};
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
    samples symbols(version1_header_symbols);
    for (int k = 0; k < version1_header_symbols; ++k) {
        symbols[k] = qpsk(sent[2 * k], sent[2 * k + 1]);
    }
    return symbols;
}

header_bytes decode_biorthogonal(const sample* symbols)
{
    const std::uint8_t* scrambling = scrambling_bytes().data();
    chip_table sums{};
    for (int chip = 0; chip < chips; ++chip) {
        for (int word = 0; word < words; ++word) {
            const int position = chip_position(word, chip);
            sums[chip][word] =
                parts(symbols)[position] * (bit_of(scrambling, position) ? -1.0F : 1.0F);
        }
    }
    hadamard_transform(sums);
    std::array<std::uint8_t, words * word_bits> bits{};
    for (int word = 0; word < words; ++word) {
        const auto weaker = [&](const auto& a, const auto& b) {
            return std::abs(a[word]) < std::abs(b[word]);
        };
        const auto row = std::max_element(sums.begin(), sums.end(), weaker) - sums.begin();
        bits[word * word_bits] = sums[row][word] < 0 ? 1 : 0;
        for (int bit = 1; bit < word_bits; ++bit) {
            bits[word * word_bits + bit] = (row >> (word_bits - 1 - bit)) & 1;
        }
    }
    header_bytes bytes{};
    pack_bits(bits.data(), bytes.size(), bytes.data());
    return bytes;
}

//! From version 2 on a header is one word. It is not shaped, so the receiver can make its symbols
//! again.
code header_code(int symbols)
{
    return tailored_code(std::ilogb(symbols), header_bits, "box", "awgn");
}

frame_header encode(const header_bytes& bytes, const frame_layout& layout)
{
    if (layout.header_symbols == version1_header_symbols) {
        return { bytes, encode_biorthogonal(bytes), layout };
    }
    std::array<std::uint8_t, header_bits> bits{};
    unpack_bits(bytes.data(), bytes.size(), bits.data());
    return { bytes, encode_words(header_code(layout.header_symbols), bits.data(), 1), layout };
}

framing framing_of(const burst_mode& mode)
{
    if (mode.version() == 1) {
        return { 1, version1_header_symbols, 32 };
    }
    const double rate = mode.bits_per_symbol();
    framing chosen = rate >= 1.5   ? framing{ 1, 128, 32 }
                     : rate >= 1   ? framing{ 2, 128, 24 }
                     : rate >= 0.5 ? framing{ 4, 256, 24 }
                                   : framing{ most_blocks, 512, 16 };
    if (mode.channel() == "fading" || mode.channel() == "any") {
        chosen.pilot_spacing = 8;
    }
    return chosen;
}

std::optional<burst_mode> parse_mode(std::uint8_t first, std::uint8_t second)
{
    const int version = first >> 4;
    if (version == 1) {
        const int m = first & 15;
        const int extra_bits = (second >> 3) & 7;
        if (m >= 1 && m <= code::max_m && extra_bits <= code::max_extra_bits && (second & 7) == 0) {
            return code(m,
                        (second & 0x80) != 0 ? "lattice" : "ring",
                        true,
                        extra_bits,
                        (second & 0x40) != 0 ? "square" : "box");
        }
    } else if (version == 2) {
        const std::size_t channel = first & 15;
        const double rate = (second + 1.0) / burst_mode::rate_steps;
        if (channel < burst_mode::channels().size() && rate >= burst_mode::least_bits_per_symbol) {
            return burst_mode(rate, burst_mode::channels()[channel]);
        }
    }
    return std::nullopt;
}

} // namespace

header_bytes pack_header(const burst_header& header)
{
    header_bytes bytes{
        byte(header.mode.version() << 4),
        0,
        byte(header.payload_bytes >> 8),
        byte(header.payload_bytes),
        byte(header.sequence >> 16),
        byte(header.sequence >> 8),
        byte(header.sequence),
    };
    if (const auto& code = header.mode.code()) {
        bytes[0] |= code->m();
        bytes[1] = byte((code->construction() == "lattice" ? 0x80 : 0) |
                        (code->shaping() == "square" ? 0x40 : 0) | code->extra_bits() << 3);
    } else {
        const auto& channels = burst_mode::channels();
        bytes[0] |=
            std::find(channels.begin(), channels.end(), header.mode.channel()) - channels.begin();
        bytes[1] = byte(std::lround(header.mode.bits_per_symbol() * burst_mode::rate_steps) - 1);
    }
    return with_crc(bytes);
}

header_bytes pack_header(const stream_header& header)
{
    return with_crc({ byte(stream_version << 4 | (header.packet ? 4 : 0) | header.framing_index),
                      byte(header.symbols >> 8),
                      byte(header.symbols),
                      byte(header.position >> 24),
                      byte(header.position >> 16),
                      byte(header.position >> 8),
                      byte(header.position) });
}

std::optional<stream_header> parse_stream_header(const header_bytes& bytes)
{
    // The bit after the version is reserved.
    if (bytes != with_crc(bytes) || bytes[0] >> 3 != stream_version << 1) {
        return std::nullopt;
    }
    return stream_header{ bytes[0] & 3,
                          (bytes[0] & 4) != 0,
                          bytes[1] << 8 | bytes[2],
                          std::uint32_t{ bytes[3] } << 24 | bytes[4] << 16 | bytes[5] << 8 |
                              bytes[6] };
}

std::optional<burst_header> parse_header(const header_bytes& bytes)
{
    const int payload_bytes = bytes[2] << 8 | bytes[3];
    if (bytes != with_crc(bytes) || payload_bytes == 0) {
        return std::nullopt;
    }
    const auto mode = parse_mode(bytes[0], bytes[1]);
    if (!mode) {
        return std::nullopt;
    }
    return burst_header{ *mode,
                         payload_bytes,
                         static_cast<std::uint32_t>(bytes[4] << 16 | bytes[5] << 8 | bytes[6]) };
}

frame_layout layout_of(const burst_header& header)
{
    return { framing_of(header.mode), payload_symbols(header.mode, header.payload_bytes) };
}

frame_header encode_header(const burst_header& header)
{
    return encode(pack_header(header), layout_of(header));
}

frame_header encode_header(const stream_header& header)
{
    return encode(pack_header(header),
                  { stream_framings.at(header.framing_index).known, header.symbols });
}

std::optional<frame_header> decode_header(const samples& symbols, decoder_cache& decoders)
{
    const auto count = static_cast<int>(symbols.size());
    header_bytes bytes{};
    if (count == version1_header_symbols) {
        bytes = decode_biorthogonal(symbols.data());
    } else {
        std::array<std::uint8_t, header_bits> bits{};
        decoders.for_code(header_code(count)).decode(symbols.data(), 1, bits.data());
        pack_bits(bits.data(), bytes.size(), bytes.data());
    }
    std::optional<frame_header> header;
    if (const auto burst = parse_header(bytes)) {
        header = encode_header(*burst);
    } else if (const auto stream = parse_stream_header(bytes)) {
        header = encode_header(*stream);
    }
    return header && header->layout.header_symbols == count ? header : std::nullopt;
}

packet_codec codec_of(const burst_header& header)
{
    const header_bytes bytes = pack_header(header);
    return { header.mode,
             header.payload_bytes,
             { bytes.data(), bytes.data() + header_field_bytes } };
}

} // namespace gr::barneswall::modem
