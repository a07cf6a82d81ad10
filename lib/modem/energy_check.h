// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/samples.h"

#include <optional>
#include <string>

namespace gr::barneswall::modem {

//! Notices symbols on the wrong scale. GNU Radio's own constellations have energies from 1 to 4.
class energy_check
{
public:
    //! Says what is wrong, if anything is, when it has just seen enough.
    std::optional<std::string> add(const samples& symbols);

private:
    double d_energy = 0;
    std::size_t d_symbols = 0;
    std::size_t d_clipped = 0;
};

} // namespace gr::barneswall::modem
