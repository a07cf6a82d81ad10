// SPDX-License-Identifier: GPL-3.0-or-later
// The two loops that do most of the modem's arithmetic, in SIMD.
#pragma once

#include "samples.h"

#include <cstdint>

namespace gr::barneswall::modem {

//! Adds to out[k] the sum over t of taps[t] in[k + t]. How the work is cut changes nothing.
void add_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out);

//! out[k] = the sum of in[k + t] over t in \p plus, less that over t in \p minus.
void signed_sums(const std::int8_t* in,
                 const std::vector<int>& plus,
                 const std::vector<int>& minus,
                 std::size_t count,
                 std::int8_t* out);

} // namespace gr::barneswall::modem
