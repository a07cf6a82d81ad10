// SPDX-License-Identifier: GPL-3.0-or-later
#include "damage_check.h"

#include "modem/dsp/kernels.h"
#include "modem/dsp/long_echoes.h"
#include "modem/dsp/spectrum.h"

namespace gr::barneswall::modem {
namespace {

// Gaussian noise has this many times its mean power once in 3 million values.
constexpr double outlier = 15;

} // namespace

bool shows_damage(const samples& symbols, const samples& known, const frame_layout& layout)
{
    const samples seen = layout.known_part_of(symbols);
    const samples sent = layout.known_part_of(known);
    samples errors(seen.size());
    const int heard = known_errors(seen.data(), sent.data(), layout.training, errors.data());
    const std::size_t rest = seen.size() - layout.training;
    const int pilots = known_errors(seen.data() + layout.training,
                                    sent.data() + layout.training,
                                    rest,
                                    errors.data() + layout.training);
    const double early = energy(errors.data(), layout.training) / heard + least_noise;
    // Under -35 dB the receiver's own errors show, which harm nothing.
    constexpr double harmless = 3e-4;
    if (pilots > 0) {
        const double late = energy(errors.data() + layout.training, rest) / pilots + least_noise;
        // The mean of n powers has a relative deviation of 1 / sqrt n.
        const double deviation = std::sqrt(1.0 / heard + 1.0 / pilots);
        if (std::abs(std::log((late + harmless) / (early + harmless))) > 3 * deviation) {
            return true;
        }
    }

    if (peak_power(symbols.data(), symbols.size()) > outlier * (1 + early)) {
        return true;
    }
    if (early < harmless) {
        return false;
    }
    const auto spectrum = power_spectrum(errors.data(), layout.training);
    const double mean_bin = early * heard / layout.training / layout.training;
    return *std::max_element(spectrum.begin(), spectrum.end()) > outlier * mean_bin ||
           shows_long_echoes(errors.data(), { known.data(), known.data() + layout.training });
}

} // namespace gr::barneswall::modem
