// SPDX-License-Identifier: GPL-3.0-or-later
// Clicks are taken out before the matched filter, which would smear each over several symbols.
#pragma once

#include "modem/dsp/samples.h"

namespace gr::barneswall::modem {

//! The mean of the samples that are not far out.
sample mean_without_clicks(const sample* x, std::size_t count);

/*!
 * \brief Mends the samples that are too large to be the frame's, which is centred on 0 Hz.
 *
 * The frame does not fill the band, so a few lost samples in a row follow from their
 * neighbours. A longer click is only limited: it must still stand out as noise later.
 */
void remove_clicks(samples& x, int samples_per_symbol);

//! Samples at two a symbol whose loudness is judged together.
constexpr std::size_t loudness_run = 32;

/*!
 * Scales each run that is far louder than most by the inverse of its power, for estimates that
 * take all samples alike. Returns which runs those were.
 *
 * \param signal_power what counts as usual even if most of \p x has faded under it
 */
std::vector<bool> blank_interference(samples& x, float signal_power = 0);

} // namespace gr::barneswall::modem
