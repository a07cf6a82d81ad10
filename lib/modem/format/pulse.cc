// SPDX-License-Identifier: GPL-3.0-or-later
#include "pulse.h"

#include "modem/dsp/filter_design.h"

namespace gr::barneswall::modem {
namespace {

double pulse(double time) { return root_raised_cosine(time, roll_off); }

} // namespace

resampler pulse_shaper(int samples_per_symbol, double rms)
{
    double energy = 0;
    for (int t = -pulse_reach * samples_per_symbol; t <= pulse_reach * samples_per_symbol; ++t) {
        energy += std::pow(pulse(1.0 * t / samples_per_symbol), 2) / samples_per_symbol;
    }
    const auto scaled = [&](double time) { return rms / std::sqrt(energy) * pulse(time); };
    return { 1, samples_per_symbol, pulse_reach, scaled, resampler::gain::as_given };
}

resampler matched_filter(int samples_per_symbol)
{
    return { samples_per_symbol, 2, pulse_reach, pulse };
}

} // namespace gr::barneswall::modem
