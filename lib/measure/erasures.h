// SPDX-License-Identifier: GPL-3.0-or-later
// An erasure is a symbol that never arrived, and is given as exactly 0. No constellation has a
// point there, so it needs no weight (channel state information, CSI) to mark it.
#pragma once

#include <gnuradio/barneswall/decoder.h>

namespace gr::barneswall {

std::size_t count_erasures(const std::complex<float>* symbols, std::size_t count);

//! Whether too little of them arrived to say anything of the link.
inline bool mostly_erased(const std::complex<float>* symbols, std::size_t count)
{
    return 2 * count_erasures(symbols, count) >= count;
}

//! Erases each symbol whose weight is 0, negative or not finite, and makes that weight 0.
//! Returns the first weight that was negative or not finite.
std::optional<float>
erase_by_weight(std::complex<float>* symbols, float* weights, std::size_t count);

/*!
 * Like decoder::decode(), for any decoder with or without weights.
 *
 * A word of erasures alone costs nothing, and gives zeros that are not trusted. A word with some is
 * trusted only by a decoder that has weights to allow for them. Of the details, it fills the
 * points, the attempts and the trust.
 */
void decode_with_erasures(decoder& with,
                          const std::complex<float>* symbols,
                          const float* weights,
                          std::size_t words,
                          std::uint8_t* bits,
                          const decode_details& details);

} // namespace gr::barneswall
