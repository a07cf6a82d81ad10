// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/api.h>

#include <string>
#include <vector>

namespace gr::barneswall {

//! The instruction sets that this build can run on this processor, best first.
BARNESWALL_API std::vector<std::string> simd_targets();

//! The one in use: the best, unless the variable BARNESWALL_SIMD names another.
BARNESWALL_API std::string simd_target();

//! Switches encoders, and decoders made from now on. Every target gives the same bits.
BARNESWALL_API void set_simd_target(const std::string& name);

} // namespace gr::barneswall
