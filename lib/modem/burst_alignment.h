// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"

namespace gr::barneswall::modem {

//! A burst on its own symbol clock, without DC and at about unit level.
struct aligned_burst {
    //! Two a symbol, with the margins that the equaliser reads.
    samples signal;
    //! The mean power at the receiver's input.
    double level;
    //! By what share the burst is longer than it should be.
    double stretch;
};

/*!
 * \param stream the matched filter's output; anything beyond its ends counts as silence
 * \param start  the position in it at which \p found was acquired
 */
aligned_burst
align_burst(const samples& stream, std::size_t start, int symbols, const acquisition& found);

} // namespace gr::barneswall::modem
