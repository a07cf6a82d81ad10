// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

namespace gr::barneswall::modem {

struct gain_track {
    //! One a symbol: received = gain * sent + noise.
    samples gains;
    //! The mean frequency, in radians a symbol.
    double frequency;
    //! Whether the amplitude stays within 1 dB.
    bool steady;
};

/*!
 * \brief Follows the carrier's phase and amplitude through a frame.
 *
 * How fast each wanders is judged from the frame itself, so a clean oscillator is averaged
 * over the whole frame and a noisy one is followed closely.
 *
 * \param known the symbols sent, 0 where they are not known
 * \param positions in order, and among them all where \p known is not 0
 * \param noise N0/Es
 * \param segment how many symbols in a row are taken to share one gain
 */
gain_track track_gain(const samples& received,
                      const samples& known,
                      const std::vector<int>& positions,
                      double noise,
                      int segment = 8);

} // namespace gr::barneswall::modem
