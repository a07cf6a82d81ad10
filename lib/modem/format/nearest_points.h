// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <functional>

namespace gr::barneswall::modem {

//! All that the waveform may ask of a payload's constellation, for each of its symbols.
struct nearest_points {
    //! The squared distance to the nearest point.
    std::vector<float> misses;
    //! The area that one point has to itself.
    std::vector<float> cells;
};

using slicer = std::function<nearest_points(const samples& symbols)>;

} // namespace gr::barneswall::modem
