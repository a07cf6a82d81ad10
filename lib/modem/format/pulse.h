// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/resampler.h"

namespace gr::barneswall::modem {

constexpr double roll_off = 0.35;
//! The pulse reaches this many symbols to each side.
constexpr int pulse_reach = 8;

//! Makes a root-raised-cosine pulse of each symbol. Symbols of energy 1 give an RMS of \p rms.
resampler pulse_shaper(int samples_per_symbol, double rms);

//! The pulse as a filter, which leaves two samples a symbol. An RMS of 1 gives symbols of energy 1.
resampler matched_filter(int samples_per_symbol);

} // namespace gr::barneswall::modem
