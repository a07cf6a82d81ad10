// SPDX-License-Identifier: GPL-3.0-or-later
// The rows of a tailored code. docs/tailored-format.md defines them; this is a wire format.
#pragma once

#include "codec/tailored/gray_labels.h"
#include "codec/tailored/polar_code.h"

#include <gnuradio/barneswall/code.h>

namespace gr::barneswall {

//! What a design chooses for one code. Everything else follows from it.
struct recipe {
    int m;
    int k;
    channel_kind channel;
    //! The bits in a coordinate.
    int levels;
    int shaping_rows;
    //! How many of the rows that were taken for the message are frozen after all.
    int late_frozen;
    //! Rows are ranked at the noise where the last row taken is this strong.
    octaves last_strength;
    //! Added to a row's rank for each doubling of its squared length.
    octaves length_bonus;
    //! Of a coordinate about the box's centre. It sets the mapper's scale.
    double variance;

    //! One binary word across all the Gray bits, where the others have a word for each level.
    bool bit_interleaved() const { return channel == channel_kind::any; }
    level_model model() const { return { m + 1, levels, shaping_rows }; }
};

//! A polar code, and how its bits become the 2 << m real coordinates of a codeword.
struct tailoring : polar_code {
    explicit tailoring(const recipe& made_from);

    //! A code outside every design, for the search that tunes them.
    static code trial_code(const recipe& made_from);

    //! The rows of a tailored code.
    static const tailoring& of(const code& c) { return *c.d_rows; }

    bool bit_interleaved;
    int coordinates;
    int levels;
    double variance;
    //! About the variance of Gaussian noise, in a coordinate, at which the code just works. It
    //! stands in for the SNR in the decoder.
    double noise;
    bool shaped;
    int min_squared_distance = 1 << 30;

    //! For each position that is sent: its coordinate, counting the symbols' real and imaginary
    //! parts. A multilevel code's words all take the same.
    std::vector<std::uint16_t> interleaver;
    //! The level or block that has the shaping rows, as the encoder searches it: all others are 0.
    std::optional<polar_tree> shaping_tree;
    //! Only if bit_interleaved.
    gray_labels labels;
    //! For the demapper, by bit of the label and then coordinate: each LLR's position in the word,
    //! and -1 where it is scrambled or else 0.
    std::vector<std::uint16_t> llr_positions;
    std::vector<std::int16_t> llr_signs;
};

} // namespace gr::barneswall
