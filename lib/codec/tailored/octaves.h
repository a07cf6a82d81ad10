// SPDX-License-Identifier: GPL-3.0-or-later
// Logarithms in integers, so that a design gives the same rows on every machine.
#pragma once

#include <cstdint>

namespace gr::barneswall {

//! A base-2 logarithm, in units of 1 / one_octave.
using octaves = std::int32_t;
constexpr octaves one_octave = 1 << 16;
constexpr octaves log2_of_e = 94548;
//! Stands for the logarithm of 0.
constexpr octaves weakest = -60 * one_octave;

//! Probabilities and other plain numbers count in units of 1 / unity.
constexpr std::int64_t unity = std::int64_t{ 1 } << 30;

//! For x under 32 octaves.
std::int64_t exp2_of(std::int64_t x);
octaves log2_of(std::int64_t x);

//! From a strength, log2(-log2 Z), to the Bhattacharyya parameter Z, and back.
std::int64_t z_of(octaves strength);
octaves strength_of(std::int64_t z);

//! 2^x, to 9 digits.
double power_of_two(octaves x);

//! The stages of the shortest polar word that holds \p x bits.
int ceil_log2(int x);

} // namespace gr::barneswall
