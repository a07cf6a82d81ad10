// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "format.h"

namespace gr::barneswall::modem {

/*!
 * \brief Scores each position of a stream at two samples a symbol as a preamble's start.
 *
 * A local mean is taken away, each sample is multiplied by the conjugate of the one a
 * symbol before, and only the signs of the product's parts are correlated with the
 * preamble's. So neither level, DC nor carrier offset matters, noise always scores the
 * same, and a wild sample cannot reach beyond its neighbours.
 */
class preamble_detector
{
public:
    //! Samples read before a position and after it.
    static constexpr int behind = 32;
    static constexpr int ahead = 2 * preamble_symbols + 32;
    //! Noise passes this about once in 100,000 positions.
    static constexpr int threshold = 3000;

    preamble_detector();

    //! Appends the scores of \p count positions, the first of which is \p in.
    void append_scores(const sample* in, std::size_t count, std::vector<int>& scores);

private:
    void take_signs(const sample* in, std::size_t count);

    //! Offsets into d_signs at which the preamble keeps its sign, and at which it changes.
    std::vector<int> d_keeps, d_changes;
    samples d_sums, d_centred;
    std::vector<std::int8_t> d_signs, d_correlations;
};

} // namespace gr::barneswall::modem
