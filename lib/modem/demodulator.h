// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "acquisition.h"

#include <gnuradio/barneswall/burst.h>

namespace gr::barneswall::modem {

/*!
 * \brief Recovers one burst's payload.
 *
 * The first pass has only the preamble, the header and the pilots to go by. While the CRC
 * fails, the codewords that the decoder trusts join them and everything is estimated again.
 *
 * \param stream  the matched filter's output; anything beyond its ends counts as silence
 * \param start   the position in it at which \p found was acquired
 * \param length  samples from \p start until the stream or the burst is cut off
 */
received_packet demodulate(const samples& stream,
                           std::size_t start,
                           std::size_t length,
                           const acquisition& found,
                           const burst_header& header,
                           decoder& decoder);

} // namespace gr::barneswall::modem
