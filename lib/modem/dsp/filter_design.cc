// SPDX-License-Identifier: GPL-3.0-or-later
#include "filter_design.h"

#include "samples.h"

namespace gr::barneswall::modem {
namespace {

//! The modified Bessel function I0, by its series. libc++ has no std::cyl_bessel_i.
double bessel_i0(double x)
{
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-12 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

double sinc(double x) { return x == 0 ? 1 : std::sin(pi * x) / (pi * x); }

} // namespace

kaiser_low_pass kaiser_low_pass::with_transition(double cutoff, double transition)
{
    // Kaiser's rules for A = 85 dB: beta = 0.1102 (A - 8.7), and this is (A - 8) / 14.36.
    constexpr double length_times_transition = 5.4;
    return { cutoff, static_cast<int>(std::ceil(length_times_transition / transition / 2)), 8.4 };
}

double kaiser_low_pass::operator()(double time) const
{
    const double inside = 1 - time * time / (1.0 * reach * reach);
    if (inside < 0) {
        return 0;
    }
    const double window = bessel_i0(beta * std::sqrt(inside)) / bessel_i0(beta);
    return window * 2 * cutoff * sinc(2 * cutoff * time);
}

std::vector<std::vector<float>> kaiser_low_pass::bank(int phases) const
{
    std::vector<std::vector<float>> filters(phases, std::vector<float>(2 * reach + 1));
    for (int phase = 0; phase < phases; ++phase) {
        for (int t = -reach; t <= reach; ++t) {
            filters[phase][t + reach] = static_cast<float>((*this)(t - 1.0 * phase / phases));
        }
    }
    return filters;
}

double root_raised_cosine(double time, double roll_off)
{
    // The usual quotient is 0 / 0 at three times. This sum of sincs is the same function.
    const double edge = roll_off * time;
    return (1 - roll_off) * sinc((1 - roll_off) * time) +
           roll_off * (sinc(edge + 0.25) * std::cos(pi * (time + 0.25)) +
                       sinc(edge - 0.25) * std::cos(pi * (time - 0.25)));
}

} // namespace gr::barneswall::modem
