// SPDX-License-Identifier: GPL-3.0-or-later
#include "alignment.h"

#include "equalizer.h"
#include "modem/acquisition/clicks.h"
#include "modem/dsp/kernels.h"
#include "modem/format/pulse.h"
#include "symbol_clock.h"

#include <algorithm>

namespace gr::barneswall::modem {

aligned_frame align_frame(const stream_buffer& stream, const located_frame& frame, bool clean)
{
    const frame_layout& layout = frame.header.layout;
    const preamble_fit& fit = frame.fit;
    const position start = frame.start;
    const auto symbols = static_cast<int>(
        std::clamp<position>((frame.limit - start) / 2, layout.training, layout.symbols));
    const int length = 2 * symbols;
    // In half symbols, so this allows a sample clock offset of 1000 ppm.
    const int most_drift = 4 + symbols / 512;
    const int margin = most_drift + equalizer::ahead + interpolator_reach + 4;
    const int preamble_symbols = layout.blocks * block_symbols;
    const int heard = std::min(fit.heard, preamble_symbols);
    const int unheard = 2 * (preamble_symbols - heard);

    const double tuning = tuning_for(fit.frequency);
    // A repeated block has lines in its spectrum, which are no tones.
    const int first_own =
        clean ? std::max(unheard, 2 * (preamble_symbols - block_symbols)) : unheard;
    const float sign = frame.inverted ? -1 : 1;
    // Clipped, so that one wild sample cannot outweigh the whole frame.
    const levelling level{ 1 / fit.gain, sign / fit.gain, 16 };
    const samples window =
        stream.excerpt({ { start - kept_before_a_frame, start + length + margin },
                         { start + first_own, start + length },
                         frame.limit,
                         tuning,
                         clean,
                         level });
    const sample* first = &window[kept_before_a_frame];
    const double frequency = sign * (fit.frequency - tuning);

    samples blanked_signal;
    if (clean) {
        blanked_signal.assign(first, first + length + 1);
        blank_interference(blanked_signal, 1);
    }
    const curve clock =
        track_symbol_clock(clean ? blanked_signal.data() : first, symbols, frequency, fit.noise);
    const double clock_at_preamble = clock.at(preamble_symbols - heard / 2.0);
    samples signal = unset_samples(equalizer::behind + length + equalizer::ahead);
    // Samples that share a delay: 200 ppm moves the outer ones of 64 by 0.003 symbols.
    const std::size_t run = std::abs(clock.mean_slope()) < 70e-6 ? 192 : 64;
    for (std::size_t k = 0; k < signal.size(); k += run) {
        const double at = static_cast<double>(k) - equalizer::behind;
        const double drift =
            2 * (clock.at((at + static_cast<double>(run) / 2) / 2) - clock_at_preamble);
        const double most_here = std::min<double>(most_drift, at + kept_before_a_frame / 2.0);
        interpolate(first,
                    at + fit.delay + std::clamp<double>(drift, -most_here, most_here),
                    std::min(run, signal.size() - k),
                    &signal[k]);
    }

    std::vector<bool> blanked;
    if (clean) {
        blanked_signal.assign(&signal[equalizer::behind], &signal[equalizer::behind + length]);
        blanked = blank_interference(blanked_signal, 1);
    }
    const double filtered_power = energy(first + unheard, length - unheard) / (length - unheard);
    return { std::move(signal),
             symbols,
             frequency,
             sign * fit.frequency,
             filtered_power * fit.gain * fit.gain / (1 - roll_off / 4),
             clock.mean_slope(),
             std::move(blanked) };
}

} // namespace gr::barneswall::modem
