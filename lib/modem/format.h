// SPDX-License-Identifier: GPL-3.0-or-later
// Where everything lies in a version-1 burst, and its fixed sequences.
#pragma once

#include "samples.h"

#include <gnuradio/barneswall/code.h>

#include <cstdint>

namespace gr::barneswall::modem {

constexpr int format_version = 1;
constexpr int preamble_symbols = 128;
constexpr int header_symbols = 192;
//! Once the header is decoded, the receiver knows this many symbols in a row.
constexpr int training_symbols = preamble_symbols + header_symbols;
//! A pilot follows each run of this many payload symbols.
constexpr int pilot_spacing = 32;
constexpr int payload_crc_bytes = 4;
constexpr double roll_off = 0.35;
//! The pulse reaches this many symbols to each side.
constexpr int pulse_reach = 8;

//! The sizes of a burst's parts. Symbols are counted from the preamble's first.
struct burst_layout {
    burst_layout(const code& code, int payload_bytes);

    //! Where the payload's symbol \p index lies.
    static int data_position(int index) { return training_symbols + index + index / pilot_spacing; }
    //! Where pilot \p index lies.
    int pilot_position(int index) const;

    int words;
    int data_symbols;
    int pilots;
    int symbols;
    //! Silent symbols after the last pulse has ended.
    int guard;
};

inline sample qpsk(bool first_bit, bool second_bit)
{
    constexpr float part = 0.70710678F;
    return { first_bit ? -part : part, second_bit ? -part : part };
}

//! 128 BPSK symbols.
const samples& preamble();

//! Pseudo-random bytes, as many as the longest padded payload has.
const std::vector<std::uint8_t>& scrambling_bytes();

inline bool bit_of(const std::uint8_t* bytes, int index)
{
    return ((bytes[index / 8] >> (7 - index % 8)) & 1) != 0;
}

//! The burst's symbols but for the payload's, which are 0.
samples known_symbols(const samples& header, const burst_layout& layout);

//! The root-raised-cosine pulse, scaled to a mean square of 1 over a symbol period.
std::vector<float> pulse(int samples_per_symbol);

} // namespace gr::barneswall::modem
