// SPDX-License-Identifier: GPL-3.0-or-later
#include "interpolator.h"

#include "filter_design.h"
#include "kernels.h"

namespace gr::barneswall::modem {
namespace {

// Taking the nearest leaves an error 60 dB under the signal.
constexpr int phases = 512;

// GNU Radio's MMSE interpolator covers a quarter of the sample rate; the pulse needs a third.
std::vector<std::vector<float>> fractional_delays()
{
    auto bank = kaiser_low_pass{ 0.5, interpolator_reach, 7.5 }.bank(phases);
    for (auto& taps : bank) {
        taps.erase(taps.begin()); // always 0
    }
    return bank;
}

} // namespace

void interpolate(const sample* in, double position, std::size_t count, sample* out)
{
    static const auto bank = fractional_delays();
    const double steps = std::round(position * phases);
    const double whole = std::floor(steps / phases);
    set_filtered(in + static_cast<std::ptrdiff_t>(whole) - (interpolator_reach - 1),
                 bank[static_cast<std::size_t>(steps - whole * phases)],
                 count,
                 out);
}

} // namespace gr::barneswall::modem
