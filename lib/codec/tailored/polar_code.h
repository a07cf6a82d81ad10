// SPDX-License-Identifier: GPL-3.0-or-later
// Binary polar codes with dynamic frozen bits. docs/tailored-format.md defines them; this is a wire
// format.
#pragma once

#include "codec/tailored/strength.h"

namespace gr::barneswall {

//! The last rows of a shortened word are 0. So are its last positions, which are not sent.
enum class row_kind : char { frozen = 'c', message = 'm', shaping = 's', shortened = '0' };

//! Frozen bits are dynamic: each is a parity of a running hash of the message, which has this many
//! bits. An odd number keeps a long frozen block from repeating with the code's own period.
constexpr int hash_bits = 15;

//! One word's rows as the decoder walks them: a binary tree whose node i has children 2i, 2i + 1.
struct polar_tree {
    enum node : std::uint8_t { all_frozen, all_free, mixed };

    polar_tree(const row_kind* kinds, std::vector<std::int16_t> masks);

    //! The rows before the first shortened one.
    int sent;
    std::vector<node> nodes;
    //! If not, every term is 0.
    bool hashed;
    //! At [d * n + p], for the node of 2^d rows that covers position p. In a frozen node, the
    //! bit of the hash that its word has at p. In a free one, what a 1 at p adds to the hash.
    std::vector<std::int16_t> terms;
};

//! Binary words of n = 2^stages bits that share one hash: one word, or one for each level of a
//! multilevel code.
struct polar_code {
    polar_code() = default;
    //! The masks are drawn from \p seed. Nothing is scrambled yet.
    polar_code(int word_stages, std::vector<row_kind> row_kinds, std::uint64_t seed);

    int stages = 0;
    int n = 0;
    //! For each row, word after word.
    std::vector<row_kind> kinds;
    //! A message row that is 1 adds this to the hash. A frozen bit is the parity of hash & this.
    std::vector<std::int16_t> masks;
    //! For each position: bit j is added to word j.
    std::vector<std::int16_t> scrambling;
    //! The message's rows in order, each as word * n + row.
    std::vector<int> message_rows;
    //! One for each word.
    std::vector<polar_tree> trees;
};

//! A Fisher-Yates shuffle. It puts bits that fade together far apart in the code.
void shuffle(std::uint16_t* places, int count, std::uint64_t& seed);

//! Strongest first, and of equals the later.
std::vector<int> ranked(const std::vector<octaves>& strengths);

//! Takes the strongest k + \p late_frozen of the frozen rows, and gives the message the first k.
void choose_message_rows(const std::vector<octaves>& strengths,
                         int k,
                         int late_frozen,
                         std::vector<row_kind>& kinds);

} // namespace gr::barneswall
