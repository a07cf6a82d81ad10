// SPDX-License-Identifier: GPL-3.0-or-later
// How reliable each row of a tailored code is. The rows' kinds follow from this, so it is part of
// the wire format: integers only, and the same on every machine.
//
// A binary channel's strength is log2(-log2 Z), where Z is its Bhattacharyya parameter. Adding two
// LLRs squares Z on any channel, and so adds exactly 1. That is why this measure stays true
// under fading and erasures, where a mean or a capacity would mislead.
#pragma once

#include "codec/tailored/octaves.h"

#include <functional>
#include <vector>

namespace gr::barneswall {

enum class channel_kind { awgn, bursty, fading, any };

//! One of the values that a symbol's |gain|^2 can take.
struct channel_state {
    std::int64_t probability;
    octaves weight;
};

//! Those of "awgn", "bursty" or "fading".
std::vector<channel_state> states_of(channel_kind channel);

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

//! Of the rows of one word, whose positions come in \p blocks of 2^block_stages that are equally
//! strong. The word is shortened to those blocks.
std::vector<octaves> word_strengths(std::vector<octaves> blocks, int block_stages);

//! Of the last row taken, at the noise where a code just works: Z = 0.02.
constexpr octaves working_strength = 5 * one_octave / 2;

//! The least precision at which \p rows rows reach \p strength.
octaves least_precision(const std::function<std::vector<octaves>(octaves)>& strengths_at,
                        int rows,
                        octaves strength);

//! The same for a multilevel code.
octaves precision_for(const level_model& model, channel_kind channel, int rows, octaves strength);

} // namespace gr::barneswall
