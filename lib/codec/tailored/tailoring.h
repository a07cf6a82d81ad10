// SPDX-License-Identifier: GPL-3.0-or-later
// The rows of a tailored code. docs/tailored-format.md defines them; this is a wire format.
#pragma once

#include "codec/tailored/strength.h"

#include <gnuradio/barneswall/code.h>

namespace gr::barneswall {

//! What a design chooses for one code. Everything else follows from it.
struct recipe {
    int m;
    int k;
    channel_kind channel;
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

    level_model model() const { return { m + 1, levels, shaping_rows }; }
    //! About the variance of Gaussian noise, in a coordinate, at which a code of this size works.
    double working_noise() const;
};

enum class row_kind : char { frozen = 'c', message = 'm', shaping = 's' };

//! Frozen bits are dynamic: each is a parity of a running hash of the message, which has this many
//! bits. An odd number keeps a long frozen block from repeating with the code's own period.
constexpr int hash_bits = 15;

//! One level's rows as the decoder walks them: a binary tree whose node i has children 2i, 2i + 1.
struct polar_tree {
    enum node : std::uint8_t { all_frozen, all_free, mixed };

    //! \p masks is that of the tailoring, for this level.
    polar_tree(const std::vector<bool>& free, std::vector<std::int16_t> masks);

    std::vector<node> nodes;
    //! If not, every term is 0.
    bool hashed;
    //! At [d * n + p], for the node of 2^d rows that covers position p. In a frozen node, the
    //! bit of the hash that its word has at p. In a free one, what a 1 at p adds to the hash.
    std::vector<std::int16_t> terms;
};

struct tailoring {
    explicit tailoring(const recipe& made_from);

    //! A code outside every design, for the search that tunes them.
    static code trial_code(const recipe& made_from);

    //! The rows of a tailored code.
    static const tailoring& of(const code& c) { return *c.d_rows; }

    //! A word has n = 2^stages real coordinates, and each level n rows.
    int stages;
    int n;
    int levels;
    double variance;
    //! recipe::working_noise(), which stands in for the SNR in the decoder.
    double noise;
    bool shaped;
    int min_squared_distance;

    //! For each row, level after level.
    std::vector<row_kind> kinds;
    //! A message row that is 1 adds this to the hash. A frozen bit is the parity of hash & this.
    std::vector<std::int16_t> masks;
    //! For each coordinate: bit j is added to level j's word.
    std::vector<std::int16_t> scrambling;
    //! For each coordinate: where it is sent, counting the symbols' real and imaginary parts.
    std::vector<std::uint16_t> interleaver;

    //! The message's rows in order, each as level * n + row.
    std::vector<int> message_rows;
    //! One for each level. A shaped code has one more, the top level as the encoder searches it:
    //! all but the shaping rows are 0.
    std::vector<polar_tree> trees;
};

} // namespace gr::barneswall
