// SPDX-License-Identifier: GPL-3.0-or-later
// From a likely preamble to its timing, its carrier and its header.
#pragma once

#include "header.h"
#include "interpolator.h"

namespace gr::barneswall::modem {

struct acquisition {
    //! Samples read before a candidate position and after it.
    static constexpr int behind = interpolator_reach + 2;
    static constexpr int ahead = 2 * training_symbols + behind;

    //! Samples from the candidate position to the first symbol, at most 1.5 either way.
    double delay = 0;
    //! Radians a symbol.
    double frequency = 0;
    //! The magnitude of a symbol of energy 1.
    float gain = 0;
    //! Noise and echoes, as a share of a symbol's energy.
    double noise = 0;
    //! Nothing if the header is bad.
    std::optional<burst_header> header;
};

//! Nothing, unless a coherent test finds a preamble at \p in, at two samples a symbol.
std::optional<acquisition> acquire(const sample* in);

} // namespace gr::barneswall::modem
