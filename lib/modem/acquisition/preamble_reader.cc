// SPDX-License-Identifier: GPL-3.0-or-later
#include "preamble_reader.h"

#include "clicks.h"
#include "modem/dsp/kernels.h"
#include "modem/dsp/long_echoes.h"
#include "modem/dsp/spectrum.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr int margin = reading_margin;

/*!
 * The share of the energy that \p length symbols of preamble must explain. Noise reaches it with
 * a chance of 1e-20 at any one frequency; one block does down to -3.7 dB. The sidelobes of
 * repeated blocks do not fall as noise does, and stay under the 7% that a preamble has at -11 dB.
 */
double least_coherence(int length) { return std::max(1 - std::exp(-45.6 / length), 0.07); }

//! The first \p length symbols with the preamble's signs taken off: a tone, if it is there.
samples unmodulated(samples symbols, int length)
{
    symbols.resize(length);
    multiply(symbols.data(), preamble().data(), length, symbols.data());
    return symbols;
}

double coherence_of(const samples& tone)
{
    return std::norm(std::complex<double>(mean(tone.data(), tone.size()))) *
           static_cast<double>(tone.size()) / energy(tone.data(), tone.size());
}

samples expected_preamble(int length, double frequency)
{
    samples expected(preamble().begin(), preamble().begin() + length);
    rotate(expected, frequency);
    return expected;
}

double match_at(const sample* in, const samples& expected)
{
    return std::abs(
        correlate(every_other(in, expected.size()).data(), expected.data(), expected.size()));
}

//! The peak of the correlation with the preamble, to a fraction of a sample.
double measure_delay(const sample* in, int length, double frequency)
{
    const samples expected = expected_preamble(length, frequency);
    std::array<double, 5> height{};
    for (int j = 0; j < 5; ++j) {
        height[j] = match_at(in + j - 2, expected);
    }
    const auto top = std::max_element(height.begin() + 1, height.end() - 1) - height.begin();
    return static_cast<double>(top - 2) +
           parabola_peak(height[top - 1], height[top], height[top + 1]);
}

//! How many symbols at the start of \p tone are silence: a radio may be slow to switch on.
int count_missing(const samples& tone, sample gain, double noise)
{
    // The likeliest point of change, if the evidence for it is 12 nats or more.
    double least = -6 * noise;
    double sum = 0;
    int missing = 0;
    for (int k = 0; k + block_symbols / 4 < static_cast<int>(tone.size()); ++k) {
        sum += times_conj(tone[k], gain).real() / power(gain) - 0.5;
        if (sum < least) {
            least = sum;
            missing = k + 1;
        }
    }
    return missing;
}

} // namespace

preamble_reader::preamble_reader(const stream_buffer& stream,
                                 const candidate& likely,
                                 int header_symbols,
                                 bool clean)
    : d_stream(stream), d_length(likely.blocks * block_symbols), d_header_symbols(header_symbols)
{
    const position header = likely.at + 2 * block_symbols;
    const position first = header - 2 * d_length;
    const position end = header + 2 * header_symbols + margin;
    // Neither the earlier blocks nor a longer header need be the frame's.
    d_request = { { first - margin, end },
                  { likely.at, header + 2 * block_symbols },
                  likely.at + samples_for_header(header_symbols),
                  0,
                  clean };
}

std::optional<reading> preamble_reader::read()
{
    const samples signal = excerpt();
    samples tone = unmodulated(every_other(&signal[margin], d_length), d_length);
    const double frequency = strongest_frequency(tone);
    rotate(tone, -frequency);
    if (!(coherence_of(tone) > least_coherence(d_length) / 2)) {
        return std::nullopt;
    }
    if (tuning_for(frequency) == 0) {
        return measure(signal, frequency);
    }
    auto best = tuned_to(frequency);
    // Symbols cannot tell a carrier from one a symbol rate away. The filter can.
    if (std::abs(frequency) > 0.7 * pi) {
        const auto other = tuned_to(frequency - std::copysign(2 * pi, frequency));
        if (other && (!best || other->fit.gain > best->fit.gain)) {
            best = other;
        }
    }
    return best;
}

samples preamble_reader::excerpt() const
{
    samples signal = d_stream.excerpt(d_request);
    if (d_request.clean) {
        blank_interference(signal);
    }
    return signal;
}

std::optional<reading> preamble_reader::tuned_to(double frequency)
{
    d_request.tuning = frequency;
    return measure(excerpt(), 0);
}

std::optional<reading> preamble_reader::measure(const samples& signal, double rough_frequency) const
{
    preamble_fit fit;
    fit.delay = measure_delay(&signal[margin], d_length, rough_frequency);
    samples aligned = unset_samples(2 * (d_length + d_header_symbols));
    interpolate(&signal[margin], fit.delay, aligned.size(), aligned.data());
    samples symbols = every_other(aligned.data(), d_length + d_header_symbols);
    const double frequency = strongest_frequency(unmodulated(symbols, d_length));
    fit.frequency = d_request.tuning + frequency;
    rotate(symbols, -frequency);

    samples tone = unmodulated(symbols, d_length);
    const double coherence = coherence_of(tone);
    sample gain = mean(tone.data(), d_length);
    // Below this the squares of the samples are no longer normal numbers.
    constexpr float least_gain = 1e-17F;
    if (!(coherence > least_coherence(d_length) && std::abs(gain) > least_gain)) {
        return std::nullopt;
    }
    const auto has_block = [&](int first) {
        return std::abs(correlate(&symbols[first], preamble().data(), block_symbols)) >
               std::abs(gain) * block_symbols / 2;
    };
    if (!has_block(d_length - block_symbols)) {
        return std::nullopt;
    }

    const bool more_blocks = has_block(d_length);
    tone.erase(tone.begin(), tone.begin() + count_missing(tone, gain, 1 / coherence - 1));
    gain = mean(tone.data(), tone.size());
    fit.heard = static_cast<int>(tone.size());
    fit.gain = std::abs(gain);
    fit.noise = std::clamp(1 / coherence_of(tone) - 1, 1e-6, 100.0);
    if (!(fit.gain > least_gain)) {
        return std::nullopt;
    }
    samples following = unset_samples(d_header_symbols);
    set_scaled(&symbols[d_length],
               std::conj(gain / fit.gain) / fit.gain,
               following.size(),
               following.data());
    return reading{ fit, std::move(following), more_blocks };
}

int preamble_reader::stronger_path(const preamble_fit& fit, int latest)
{
    d_request.tuning = tuning_for(fit.frequency);
    const position first = d_request.wanted.first;
    d_request.wanted.first -= path_reach;
    const samples signal = excerpt();
    d_request.wanted.first = first;
    const std::array halves{ every_other(&signal[margin], (signal.size() - margin) / 2),
                             every_other(&signal[margin + 1], (signal.size() - margin - 1) / 2) };
    const samples expected = expected_preamble(d_length, fit.frequency - d_request.tuning);
    int best = 0;
    double most = 0;
    for (int offset = -path_reach; offset <= latest; ++offset) {
        const sample* in = &halves[(offset + path_reach) % 2][(offset + path_reach) / 2];
        // The timing can move by a sample anyway, and 1 dB is more than noise explains.
        const bool own = std::abs(offset) <= 1;
        // A share of the energy, or the end of a louder frame would win.
        const double share = (own ? 1.26 : 1) *
                             std::norm(correlate(in, expected.data(), d_length)) /
                             energy(in, d_length);
        if (share > most) {
            most = share;
            best = own ? 0 : offset;
        }
    }
    return best;
}

std::optional<samples> preamble_reader::equalized(const preamble_fit& fit)
{
    d_request.tuning = tuning_for(fit.frequency);
    const samples signal = excerpt();
    const std::size_t symbols = d_length + d_header_symbols;
    samples aligned(2 * symbols);
    interpolate(&signal[margin], fit.delay, aligned.size(), aligned.data());
    level_samples(
        aligned.data(), 0, { 1 / fit.gain, 1 / fit.gain, 16 }, aligned.size(), aligned.data());
    rotate(aligned, (d_request.tuning - fit.frequency) / 2);
    const samples on_time = every_other(aligned.data(), symbols);
    const samples late = every_other(&aligned[1], symbols);

    const samples training = expected_preamble(d_length, 0);
    const auto gain_of = [&](const samples& x) {
        return mean(unmodulated(x, d_length).data(), d_length);
    };
    samples errors = on_time;
    add_scaled(training.data(), -gain_of(on_time), d_length, errors.data());
    if (!shows_long_echoes(errors.data(), training, 0)) {
        return std::nullopt;
    }
    // The blocks repeat, so an echo a block later could not be told from an early one.
    const samples out =
        undo_long_echoes({ on_time.data(), late.data() }, symbols, training, block_symbols);
    samples following(d_header_symbols);
    const samples gains(d_header_symbols, gain_of(out));
    divide(&out[d_length], gains.data(), following.size(), following.data());
    return following;
}

} // namespace gr::barneswall::modem
