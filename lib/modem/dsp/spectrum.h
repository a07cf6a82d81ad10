// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "samples.h"

namespace gr::barneswall::modem {

//! The least power of 2 that is \p count or more, and at least 2.
std::size_t transform_size(std::size_t count);

//! The discrete Fourier transform, in place, for such a size.
void transform(samples& x);

//! The power in each bin of the transform of \p count samples and as many zeros or more.
std::vector<float> power_spectrum(const sample* x, std::size_t count);

//! Where \p spectrum peaks at \p bin, in radians a sample from -pi to pi.
double peak_frequency(const std::vector<float>& spectrum, std::size_t bin);

//! The frequency of the strongest line in \p x, in radians a sample.
double strongest_frequency(const samples& x);

} // namespace gr::barneswall::modem
