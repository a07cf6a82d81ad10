// SPDX-License-Identifier: GPL-3.0-or-later
#include "tone_notch.h"

#include "modem/dsp/kernels.h"

#include <algorithm>
#include <array>

namespace gr::barneswall::modem {
namespace {

constexpr std::size_t order = 16;
constexpr std::size_t reach = 2 * order;
constexpr std::size_t period_symbols = 256;

using number = std::complex<double>;

//! Levinson's recursion.
samples predictor_for(const std::array<number, order + 1>& correlations)
{
    std::vector<number> weights;
    double error = correlations[0].real();
    for (std::size_t size = 0; size < order; ++size) {
        number rest = correlations[size + 1];
        for (std::size_t j = 0; j < size; ++j) {
            rest -= weights[j] * correlations[size - j];
        }
        const number reflection = rest / error;
        const auto old = weights;
        for (std::size_t j = 0; j < size; ++j) {
            weights[j] -= reflection * std::conj(old[size - 1 - j]);
        }
        weights.push_back(reflection);
        error *= 1 - std::norm(reflection);
    }
    return { weights.begin(), weights.end() };
}

} // namespace

tone_notch::tone_notch() : d_past(reach), d_symbols(period_symbols + order) {}

void tone_notch::append(const sample* in, std::size_t count, sample_queue& out)
{
    constexpr std::size_t full = reach + 2 * period_symbols;
    while (count > 0) {
        const std::size_t first = d_past.size();
        const std::size_t taken = std::min(count, full - first);
        d_past.append(in, taken);
        out.append(in, taken);
        if (!d_predictor.empty()) {
            std::size_t end = first / reach * reach + reach;
            while (end <= d_past.size() && level_holds(end)) {
                end += reach;
            }
            subtract_prediction(first, std::min(end, d_past.size()) - first, out.last(taken));
            if (end <= d_past.size()) {
                d_predictor.clear();
            }
        }
        if (d_past.size() == full) {
            learn();
            d_past.keep_last(reach);
        }
        in += taken;
        count -= taken;
    }
}

void tone_notch::subtract_prediction(std::size_t first, std::size_t count, sample* out) const
{
    // DC is left as it is, for the detector's own mean.
    samples centred(reach + count);
    level_samples(d_past.data() + first - reach, d_dc, {}, centred.size(), centred.data());
    for (std::size_t j = 0; j < d_predictor.size(); ++j) {
        add_scaled(&centred[reach - 2 * (j + 1)], -d_predictor[j], count, out);
    }
}

//! A loud frame needs no notch, and what was learnt from one must not spoil a quiet one after it.
bool tone_notch::level_holds(std::size_t end) const
{
    const sample* latest = d_past.data() + end - reach;
    const double variance = energy(latest, reach) / reach - power(mean(latest, reach));
    return variance > d_power / 32 && variance < d_power * 32;
}

void tone_notch::learn()
{
    sample* symbols = d_symbols.data();
    copy_every_other(d_past.data() + reach, period_symbols, symbols);
    d_dc = mean(symbols, period_symbols);
    level_samples(symbols, d_dc, {}, period_symbols, symbols);
    std::array<number, order + 1> correlations{};
    const auto measure = [&](std::size_t first_lag, std::size_t last_lag) {
        double sum = 0;
        for (std::size_t lag = first_lag; lag <= last_lag; ++lag) {
            correlations[lag] = correlate(&symbols[lag], symbols, period_symbols);
            sum += std::norm(correlations[lag]);
        }
        return sum;
    };
    // A tone 6 dB under the rest passes this, and noise once in 1e11 periods.
    d_predictor.clear();
    if (measure(1, 3) > 0.12 * measure(0, 0)) {
        d_power = correlations[0].real() / period_symbols;
        measure(4, order);
        // As if there were more noise, which keeps each notch narrow. It is still 30 dB deep.
        correlations[0] *= 1.05;
        d_predictor = predictor_for(correlations);
    }
}

} // namespace gr::barneswall::modem
