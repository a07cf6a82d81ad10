// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

namespace gr::barneswall::modem {

/*!
 * \brief Gives each of up to 65,535 symbols a pseudo-random number of quarter turns.
 *
 * Whatever the symbols are, even all the same or a copy of the preamble, what is sent then has
 * no DC and a flat spectrum, as the receiver's estimators need.
 */
void scramble_symbols(samples& symbols);
samples descrambled(const samples& symbols);

} // namespace gr::barneswall::modem
