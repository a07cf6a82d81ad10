// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

// The share of the energy that the preamble must explain. Noise reaches it with a chance of
// 0.7^128 = 1e-20 at any one frequency; a burst does down to an Es/N0 of -3.7 dB.
constexpr double least_coherence = 0.3;

//! Every other sample, without \p dc.
samples symbols_at(const sample* in, sample dc, std::size_t count)
{
    samples symbols(count);
    for (std::size_t k = 0; k < count; ++k) {
        symbols[k] = in[2 * k] - dc;
    }
    return symbols;
}

void rotate(samples& symbols, double step)
{
    const samples turns = oscillator(step, symbols.size());
    std::transform(symbols.begin(), symbols.end(), turns.begin(), symbols.begin(), times);
}

//! Each stage measures the turn between longer blocks, within the range the last one left.
double measure_frequency(const samples& symbols)
{
    double frequency = 0;
    for (const int block : { 1, 4, 16, 64 }) {
        const samples turns = oscillator(frequency, preamble_symbols);
        std::complex<double> turn;
        std::complex<double> previous;
        for (int first = 0; first < preamble_symbols; first += block) {
            std::complex<double> sum;
            for (int k = first; k < first + block; ++k) {
                sum += times_conj(symbols[k], turns[k]) * preamble()[k].real();
            }
            turn += sum * std::conj(previous);
            previous = sum;
        }
        frequency += std::arg(turn) / block;
    }
    return frequency;
}

//! The peak of the correlation with \p expected, to a fraction of a sample.
double measure_delay(const sample* in, sample dc, const samples& expected)
{
    std::array<double, 5> height{};
    for (int j = 0; j < 5; ++j) {
        const samples symbols = symbols_at(in + j - 2, dc, preamble_symbols);
        height[j] = std::abs(correlate(symbols.data(), expected.data(), preamble_symbols));
    }
    const auto top = std::max_element(height.begin() + 1, height.end() - 1) - height.begin();
    const double bend = 2 * height[top] - height[top - 1] - height[top + 1];
    const double fraction = bend > 0 ? (height[top + 1] - height[top - 1]) / (2 * bend) : 0;
    return static_cast<double>(top - 2) + std::clamp(fraction, -0.5, 0.5);
}

//! The header lies so far from the preamble's middle that a small frequency error turns it.
std::optional<burst_header> read_header(const samples& symbols, sample gain)
{
    header_decision best;
    for (const double error : { 0.0, -0.002, 0.002, -0.004, 0.004 }) {
        samples turned = oscillator(error, header_symbols);
        const sample start = phasor(error * preamble_symbols / 2) / gain;
        for (int k = 0; k < header_symbols; ++k) {
            turned[k] = times(times(turned[k], start), symbols[preamble_symbols + k]);
        }
        const header_decision decision = decode_header(turned.data());
        if (decision.correlation > best.correlation) {
            best = decision;
            if (const auto header = parse_header(best.bytes)) {
                return header;
            }
        }
    }
    return std::nullopt;
}

} // namespace

std::optional<acquisition> acquire(const sample* in)
{
    const sample dc = mean(in, 2 * preamble_symbols);
    acquisition found;
    samples expected = preamble();
    rotate(expected, measure_frequency(symbols_at(in, dc, preamble_symbols)));
    found.delay = measure_delay(in, dc, expected);

    samples aligned(2 * training_symbols);
    interpolate(in, found.delay, aligned.size(), aligned.data());
    samples symbols = symbols_at(aligned.data(), dc, training_symbols);
    found.frequency = measure_frequency(symbols);
    rotate(symbols, -found.frequency);

    constexpr double length = preamble_symbols;
    const auto gain = correlate(symbols.data(), preamble().data(), preamble_symbols) / length;
    const double energy = correlate(symbols.data(), symbols.data(), preamble_symbols).real();
    const double coherence = std::norm(gain) * length / energy;
    // Below this the squares of the samples are no longer normal numbers.
    constexpr double least_gain = 1e-17;
    if (!(coherence > least_coherence && std::abs(gain) > least_gain)) {
        return std::nullopt;
    }
    found.gain = static_cast<float>(std::abs(gain));
    found.noise = std::max(1 / coherence - 1, 1e-6);
    found.header = read_header(symbols, sample(gain));
    return found;
}

} // namespace gr::barneswall::modem
