// SPDX-License-Identifier: GPL-3.0-or-later
// The shapes of filters, as functions of time, so that they can be sampled at any rate and phase.
#pragma once

#include <vector>

namespace gr::barneswall::modem {

//! A low-pass filter: a sinc under a Kaiser window. Its area is about 1.
struct kaiser_low_pass {
    /*!
     * One that stops 85 dB, so that a neighbour 40 dB up ends 45 dB down. Its reach is a whole
     * number, which GNU Radio's firdes cannot be asked for.
     */
    static kaiser_low_pass with_transition(double cutoff, double transition);

    double operator()(double time) const;

    //! A polyphase bank: for each of \p phases delays from 0 up to 1, the taps from -reach on.
    std::vector<std::vector<float>> bank(int phases) const;

    //! In cycles a unit of time.
    double cutoff;
    //! It is 0 from this far on, either way.
    int reach;
    //! By Kaiser's rule it stops 8.7 + beta / 0.1102 dB.
    double beta;
};

//! Against time in symbols.
double root_raised_cosine(double time, double roll_off);

} // namespace gr::barneswall::modem
