// SPDX-License-Identifier: GPL-3.0-or-later
// gr::fft would do, but it times its plans, so that its rounding differs from run to run, and it
// must write to the home folder.
#include "spectrum.h"

#include "kernels.h"

#include <algorithm>

namespace gr::barneswall::modem {

std::size_t transform_size(std::size_t count)
{
    std::size_t size = 2;
    while (size < count) {
        size *= 2;
    }
    return size;
}

// Stockham's radix-2 transform, which needs no reordering.
void transform(samples& x)
{
    const std::size_t half = x.size() / 2;
    const samples twiddles = oscillator(-pi / static_cast<double>(half), half);
    samples next = unset_samples(x.size());
    for (std::size_t run = 1; run <= half; run *= 2, x.swap(next)) {
        butterflies(x.data(), twiddles.data(), half, run, next.data());
    }
}

std::vector<float> power_spectrum(const sample* x, std::size_t count)
{
    const std::size_t size = transform_size(2 * count);
    // Scaled, so that the squares stay finite.
    samples bins(size);
    set_scaled(x, 1 / static_cast<float>(count), count, bins.data());
    transform(bins);
    std::vector<float> powers(size);
    scaled_powers(bins.data(), 1, 0, size, powers.data());
    return powers;
}

double peak_frequency(const std::vector<float>& spectrum, std::size_t bin)
{
    const std::size_t size = spectrum.size();
    const double offset = parabola_peak(std::sqrt(spectrum[(bin + size - 1) % size]),
                                        std::sqrt(spectrum[bin]),
                                        std::sqrt(spectrum[(bin + 1) % size]));
    return 2 * pi *
           std::remainder((static_cast<double>(bin) + offset) / static_cast<double>(size), 1);
}

double strongest_frequency(const samples& x)
{
    const auto spectrum = power_spectrum(x.data(), x.size());
    return peak_frequency(spectrum,
                          std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin());
}

} // namespace gr::barneswall::modem
