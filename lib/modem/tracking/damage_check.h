// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/format/frame.h"

namespace gr::barneswall::modem {

/*!
 * \brief Whether more than steady white noise lies between a frame's symbols and those known.
 *
 * It looks for a click, a tone or a notch, long echoes, and a channel that changed after the
 * training. White noise alone sets it off in about one frame of 100, where the careful pass then
 * does no harm.
 */
bool shows_damage(const samples& symbols, const samples& known, const frame_layout& layout);

} // namespace gr::barneswall::modem
