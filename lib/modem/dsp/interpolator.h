// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

//! interpolate() reads this many samples to each side.
constexpr int interpolator_reach = 8;

//! out[k] = the signal at \p position + k, for a signal at two samples a symbol.
void interpolate(const sample* in, double position, std::size_t count, sample* out);

} // namespace gr::barneswall::modem
