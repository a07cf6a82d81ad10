// SPDX-License-Identifier: GPL-3.0-or-later
#include "burst_alignment.h"

#include "equalizer.h"
#include "symbol_clock.h"

#include <algorithm>

namespace gr::barneswall::modem {

aligned_burst
align_burst(const samples& stream, std::size_t start, int symbols, const acquisition& found)
{
    const std::size_t length = 2 * static_cast<std::size_t>(symbols);
    const int most_drift = 4 + symbols / 512;
    const std::size_t margin = most_drift + equalizer::behind + interpolator_reach + 4;

    const sample dc = mean(&stream[start], std::min(length, stream.size() - start));
    const float scale = 1 / found.gain;
    const std::size_t before = std::min(margin, start);
    const std::size_t after = std::min(length + margin, stream.size() - start);
    samples window(length + 2 * margin);
    const sample* first = &window[margin];
    // Clipped, so that one wild sample cannot outweigh the whole burst.
    const auto clip = [](float part) { return std::min(std::max(part, -16.0F), 16.0F); };
    std::transform(
        &stream[start] - before, &stream[start] + after, &window[margin - before], [&](sample x) {
            x = (x - dc) * scale;
            return sample(clip(x.real()), clip(x.imag()));
        });

    const curve clock = track_symbol_clock(first, symbols, found.frequency, found.noise);
    const double clock_at_preamble = clock.at(preamble_symbols / 2.0);
    samples signal(equalizer::behind + length + equalizer::ahead);
    // Samples that share a delay: 200 ppm moves the outer ones by 0.003 symbols.
    constexpr std::size_t run = 64;
    for (std::size_t k = 0; k < signal.size(); k += run) {
        const double position = static_cast<double>(k) - equalizer::behind;
        const double drift = 2 * (clock.at((position + run / 2.0) / 2) - clock_at_preamble);
        interpolate(first,
                    position + found.delay + std::clamp<double>(drift, -most_drift, most_drift),
                    std::min(run, signal.size() - k),
                    &signal[k]);
    }

    const double filtered_power = correlate(first, first, length).real() / (2.0 * symbols);
    return { std::move(signal),
             filtered_power * found.gain * found.gain / (1 - roll_off / 4),
             clock.mean_slope() };
}

} // namespace gr::barneswall::modem
