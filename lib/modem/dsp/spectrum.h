// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

//! The power in each bin of the transform of \p count samples and as many zeros or more.
std::vector<float> power_spectrum(const sample* x, std::size_t count);

//! Where \p spectrum peaks at \p bin, in radians a sample from -pi to pi.
double peak_frequency(const std::vector<float>& spectrum, std::size_t bin);

//! The frequency of the strongest line in \p x, in radians a sample.
double strongest_frequency(const samples& x);

} // namespace gr::barneswall::modem
