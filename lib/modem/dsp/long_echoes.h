// SPDX-License-Identifier: GPL-3.0-or-later
// Echoes beyond the equaliser's taps, such as a room gives to sound.
#pragma once

#include "samples.h"

#include <array>

namespace gr::barneswall::modem {

//! Whether \p errors, one for each of the \p training symbols, hold copies of those that are
//! over \p short_reach symbols late. The equaliser's own taps undo about 4.
bool shows_long_echoes(const sample* errors, const samples& training, int short_reach = 4);

/*!
 * \brief The symbols of a frame, from an equaliser as long as its echoes need.
 *
 * Taps that are fitted directly would need many times more training than there are taps. But the
 * channel's own response is short by comparison, and only noise disturbs its fit. So that is
 * fitted, as far as the training shows it, and the least-squares inverse follows from its spectrum.
 *
 * \param phases   \p symbols samples at the symbols' times, and as many half a symbol later
 * \param training the symbols that the frame starts with
 * \param longest_response in symbols; it is also kept to half the training. Time goes as its
 * square.
 */
samples undo_long_echoes(const std::array<const sample*, 2>& phases,
                         std::size_t symbols,
                         const samples& training,
                         int longest_response);

} // namespace gr::barneswall::modem
