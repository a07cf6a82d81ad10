// SPDX-License-Identifier: GPL-3.0-or-later
// The fixed sequences that both ends know.
#pragma once

#include "modem/dsp/samples.h"

#include <cstdint>

namespace gr::barneswall::modem {

//! The preamble is one block of this many symbols, sent up to most_blocks times.
constexpr int block_symbols = 128;
constexpr int most_blocks = 8;

inline sample qpsk(bool first_bit, bool second_bit)
{
    constexpr float part = 0.70710678F;
    return { first_bit ? -part : part, second_bit ? -part : part };
}

//! The longest preamble's BPSK symbols.
const samples& preamble();

//! Pseudo-random bytes, as many as the longest padded payload has.
const std::vector<std::uint8_t>& scrambling_bytes();

inline bool bit_of(const std::uint8_t* bytes, int index)
{
    return ((bytes[index / 8] >> (7 - index % 8)) & 1) != 0;
}

inline sample pilot(int index)
{
    const std::uint8_t* bits = scrambling_bytes().data();
    return qpsk(bit_of(bits, 2 * index), bit_of(bits, 2 * index + 1));
}

} // namespace gr::barneswall::modem
