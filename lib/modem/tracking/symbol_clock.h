// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"
#include "modem/dsp/smoother.h"

namespace gr::barneswall::modem {

/*!
 * \brief Follows the symbol clock through a frame without knowing its symbols.
 *
 * The power of the signal has a spectral line at the symbol rate, whose phase is the delay.
 * At two samples a symbol the squares give its cosine and the products of neighbours its sine.
 *
 * \param in        2 * symbols + 1 samples without DC, at about unit level
 * \param frequency the carrier offset in radians a symbol
 * \param noise     N0/Es
 * \return the delay in symbols against time in symbols, right but for a constant
 */
curve track_symbol_clock(const sample* in, int symbols, double frequency, double noise);

} // namespace gr::barneswall::modem
