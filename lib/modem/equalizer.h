// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

#include <array>

namespace gr::barneswall::modem {

/*!
 * \brief A least-squares equaliser for one burst, with taps half a symbol apart.
 *
 * Two more weights cancel what the receiver adds after the carrier offset has been applied:
 * the rest of its DC offset, and the mirror image from its IQ imbalance.
 */
class equalizer
{
public:
    //! Samples read before a symbol's own, and after it. Echoes come late, so more are before.
    static constexpr int behind = 15;
    static constexpr int ahead = 8;
    static constexpr int taps = behind + 1 + ahead;
    static constexpr int weights = taps + 2;

    /*!
     * \param input     two samples a symbol, with `behind` more before and `ahead` after
     * \param frequency the carrier offset to take out, in radians a symbol
     */
    equalizer(const samples& input, double frequency);

    //! Fits the output to \p wanted, which starts at the burst's first symbol.
    void train(const samples& wanted);

    //! The first \p count symbols. Before any training, just their own samples.
    samples output(std::size_t count) const;

private:
    //! The even samples and the odd ones: each tap then reads one run of memory.
    std::array<samples, 2> d_halves;
    samples d_dc;
    samples d_image;
    std::array<sample, weights> d_weights{};
};

} // namespace gr::barneswall::modem
