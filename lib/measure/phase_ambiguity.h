// SPDX-License-Identifier: GPL-3.0-or-later
// A carrier loop on QAM may lock any number of quarter turns off.
#pragma once

#include <gnuradio/barneswall/decoder.h>

namespace gr::barneswall {

//! Takes \p quarter_turns of 90 degrees off the symbols' phase, exactly. May work in place.
void derotate(const std::complex<float>* in,
              std::size_t count,
              int quarter_turns,
              std::complex<float>* out);

//! How many quarter turns the code can tell apart: 4, or 2 if a half turn takes codewords to
//! codewords, or 1 if a quarter turn does.
int distinct_rotations(decoder& with);

} // namespace gr::barneswall
