// SPDX-License-Identifier: GPL-3.0-or-later
#include "symbol_clock.h"

#include "modem/dsp/kernels.h"

#include <algorithm>

namespace gr::barneswall::modem {

curve track_symbol_clock(const sample* in, int symbols, double frequency, double noise)
{
    // Triangular windows twice this long: the data's own noise comes from a window's edges.
    // In strong noise they grow until a delay is good to 0.07 symbols, and safe to unwrap.
    // This is the variance of the delay from one symbol: signal times noise, noise times noise,
    // and the data's own, as measured for this pulse.
    const double symbol_variance = 0.4 * noise * (1 + 2 * noise) + 1e-3;
    const auto spacing =
        static_cast<int>(std::clamp(symbol_variance / (0.07 * 0.07), 96.0, 2048.0));
    // Whole vectors are quicker.
    const int length = symbols / std::max(symbols / spacing, 2) / 8 * 8;
    const int segments = symbols / length;

    std::vector<std::complex<double>> lines(segments + 1);
    const sample sample_phasor = phasor(frequency / 2);
    for (int segment = 0; segment < segments; ++segment) {
        const auto [sum, moment] = clock_line_of(in + 2 * segment * length, length, sample_phasor);
        const sample late = moment / static_cast<float>(length);
        lines[segment] += sum - late;
        lines[segment + 1] += late;
    }

    std::vector<float> strengths(lines.size());
    std::transform(lines.begin(), lines.end(), strengths.begin(), [](auto line) {
        return static_cast<float>(std::norm(line));
    });
    // The first line is the training's, which holds even if most of the frame is lost.
    const double usual = std::max(median(strengths), strengths[1] / 2) + 1e-30;
    std::vector<observation> delays;
    for (int node = 1; node < segments; ++node) {
        // In a fade or a dropout the line is weak, and its phase is that of the noise.
        const double doubt = std::clamp(usual / (4 * strengths[node] + 1e-30), 1.0, 1e4);
        delays.push_back({ static_cast<double>(node * length),
                           std::arg(lines[node]) / (2 * pi),
                           symbol_variance / length * doubt * doubt });
    }
    constexpr double likely_clock_error = 100e-6;
    constexpr double slope_variance = likely_clock_error * likely_clock_error;
    return smooth(delays, { { slope_variance, 0, 1e-17 }, { slope_variance, 0, 1e-13 } }, 1);
}

} // namespace gr::barneswall::modem
