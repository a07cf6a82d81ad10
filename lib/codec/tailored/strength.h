// SPDX-License-Identifier: GPL-3.0-or-later
// How reliable each row of a tailored code is. The rows' kinds follow from this, so it is part of
// the wire format: integers only, and the same on every machine.
//
// A binary channel's strength is log2(-log2 Z), where Z is its Bhattacharyya parameter. Adding two
// LLRs squares Z on any channel, and so adds exactly 1. That is why this measure stays true
// under fading and erasures, where a mean or a capacity would mislead.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::barneswall {

//! A base-2 logarithm, in units of 1 / one_octave.
using octaves = std::int32_t;
constexpr octaves one_octave = 1 << 16;

enum class channel_kind { awgn, bursty, fading };

//! A multilevel code's coordinates, as far as the rows' strengths depend on them.
struct level_model {
    //! A level has 2^stages rows.
    int stages;
    int levels;
    int shaping_rows;
};

//! Of each row, level after level. \p precision is 1 / the noise variance of a coordinate, with
//! the points 1 apart.
std::vector<octaves>
row_strengths(const level_model& model, channel_kind channel, octaves precision);

//! Of the top level's rows when nothing is received, and only the points' prior is known.
std::vector<octaves> shaping_strengths(const level_model& model);

//! The least precision at which \p rows rows reach \p strength.
octaves precision_for(const level_model& model, channel_kind channel, int rows, octaves strength);

//! 2^x, to 9 digits.
double power_of_two(octaves x);

} // namespace gr::barneswall
