// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

namespace gr::barneswall::modem {

//! What one symbol says of the noise around it, in the units of the equaliser's output.
struct noise_evidence {
    //! The symbol's own power, and the channel's gain in power.
    float power;
    float gain;
    //! The squared distance to the symbol sent, or if that is unknown to the nearest point.
    float miss;
    //! The area that one point of the constellation has to itself; 0 if the symbol is known.
    float cell;
};

/*!
 * \brief The noise's power at each symbol of a frame.
 *
 * The noise is taken to stay at one of several levels, and now and then to jump to another:
 * a hidden Markov model, whose forward and backward passes weigh all the evidence. So a click
 * is marked for the few symbols that it lasts, and a faint neighbour once enough pilots show it.
 * One more state is a gap in the signal, which counts as very strong noise.
 *
 * \param usual the level at most symbols
 */
std::vector<float> track_noise(const std::vector<noise_evidence>& evidence, double usual);

} // namespace gr::barneswall::modem
