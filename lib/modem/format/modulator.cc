// SPDX-License-Identifier: GPL-3.0-or-later
#include "modulator.h"

#include "codec/arguments.h"
#include "modem/dsp/kernels.h"

namespace gr::barneswall::modem {
namespace {

// The magnitudes of the pulses that overlap add up to this at most.
constexpr double pulse_peak = 1.604;

} // namespace

int checked_samples_per_symbol(int samples_per_symbol)
{
    return checked_range("samples_per_symbol", samples_per_symbol, 2, most_samples_per_symbol);
}

modulator::modulator(int samples_per_symbol, double amplitude, bool to_peak)
    : d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_amplitude(static_cast<float>(checked_range("amplitude", amplitude, 0.0, 1.0))),
      d_to_peak(to_peak),
      d_unused_shaper(pulse_shaper(samples_per_symbol, rms_at_full_scale * amplitude)),
      d_shaper(d_unused_shaper)
{
}

void modulator::load(const frame_header& header, const samples& payload)
{
    const frame_layout& layout = header.layout;
    d_symbols = known_symbols(header, layout.symbols);
    layout.place(payload, d_symbols);
    if (d_to_peak) {
        const double peak = std::sqrt(peak_power(d_symbols.data(), d_symbols.size()));
        const auto gain =
            static_cast<float>(std::max(1 / (rms_at_full_scale * pulse_peak * peak), 1.0));
        std::for_each(d_symbols.begin(), d_symbols.end(), [&](sample& symbol) { symbol *= gain; });
    }
    d_symbols.resize(layout.symbols + 2 * pulse_reach + layout.guard);
    d_remaining = d_symbols.size() * d_samples_per_symbol;
    d_shaped_symbols = 0;
    d_ready.keep_last(0);
    // The shaper has no delay, so silence comes first to leave room for the first pulse's rise.
    d_shaper = d_unused_shaper;
    d_shaper.append(samples(pulse_reach).data(), pulse_reach, d_ready);
}

std::size_t modulator::read(sample* out, std::size_t count)
{
    count = std::min(count, d_remaining);
    if (count > d_ready.size()) {
        const std::size_t symbols = (count - d_ready.size() - 1) / d_samples_per_symbol + 1;
        d_shaper.append(&d_symbols[d_shaped_symbols], symbols, d_ready);
        d_shaped_symbols += symbols;
    }
    std::copy_n(d_ready.data(), count, out);
    d_ready.drop(count);
    d_remaining -= count;
    limit_magnitude(out, count, d_amplitude);
    return count;
}

} // namespace gr::barneswall::modem
