// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

namespace gr::barneswall::modem {

/*!
 * \brief Takes spurs and a transmitter's carrier leakage out of a frame.
 *
 * A frame's spectrum is smooth, so any line in it is something else. Each is followed as
 * closely as it wanders: a steady one costs the frame about one symbol's energy.
 *
 * \param x     two samples a symbol
 * \param first where the \p count samples start that hold the frame alone
 */
void remove_tones(samples& x, std::size_t first, std::size_t count);

} // namespace gr::barneswall::modem
