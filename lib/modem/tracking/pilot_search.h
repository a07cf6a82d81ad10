// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "alignment.h"

namespace gr::barneswall::modem {

/*!
 * \brief How many of a frame's symbols came before its pilots went for good.
 *
 * In a window of pilots with their signs taken off, the carrier is a line in the spectrum. So
 * the test needs no estimate of the phase or the frequency, which noise would seem to follow.
 *
 * \param noise N0/Es, from which the windows get their length
 */
int symbols_with_pilots(const aligned_frame& frame, const frame_layout& layout, double noise);

//! The same with short windows, and erring on the early side: after lost samples all is garbage.
int symbols_in_step(const aligned_frame& frame, const frame_layout& layout, double noise);

} // namespace gr::barneswall::modem
