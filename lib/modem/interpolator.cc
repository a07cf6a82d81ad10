// SPDX-License-Identifier: GPL-3.0-or-later
#include "interpolator.h"

#include "kernels.h"

#include <gnuradio/fft/window.h>

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr int phases = 512;

// GNU Radio's MMSE interpolator covers a quarter of the sample rate; the pulse needs a third.
std::vector<std::vector<float>> windowed_sincs()
{
    const auto window = gr::fft::window::kaiser(2 * interpolator_reach * phases + 1, 7.5);
    std::vector<std::vector<float>> bank(phases);
    for (int phase = 0; phase < phases; ++phase) {
        for (int t = 1; t <= 2 * interpolator_reach; ++t) {
            const int index = t * phases - phase;
            const double angle = pi * (index - interpolator_reach * phases) / phases;
            const double sinc = angle == 0 ? 1 : std::sin(angle) / angle;
            bank[phase].push_back(static_cast<float>(window[index] * sinc));
        }
    }
    return bank;
}

} // namespace

void interpolate(const sample* in, double position, std::size_t count, sample* out)
{
    static const auto bank = windowed_sincs();
    const double steps = std::round(position * phases);
    const double whole = std::floor(steps / phases);
    std::fill_n(out, count, sample());
    add_filtered(in + static_cast<std::ptrdiff_t>(whole) - (interpolator_reach - 1),
                 bank[static_cast<std::size_t>(steps - whole * phases)],
                 count,
                 out);
}

} // namespace gr::barneswall::modem
