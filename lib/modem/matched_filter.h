// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

#include <array>

namespace gr::barneswall::modem {

/*!
 * \brief Filters a stream with the pulse and leaves two samples a symbol.
 *
 * Output j is centred on input j * samples_per_symbol / 2. A burst of RMS 1 gives symbols
 * of energy 1. A sample that is not finite, or whose square might not be, counts as 0.
 */
class matched_filter
{
public:
    explicit matched_filter(int samples_per_symbol);

    void append(const sample* in, std::size_t count, samples& out);

private:
    //! The inputs whose positions are equal modulo samples_per_symbol.
    struct branch {
        samples input;
        //! For the start of a symbol period and for its middle, which may fall between inputs.
        std::array<std::vector<float>, 2> taps;
    };

    std::vector<branch> d_branches;
    std::size_t d_next_branch = 0;
};

} // namespace gr::barneswall::modem
