// SPDX-License-Identifier: GPL-3.0-or-later
#include "acquisition.h"

#include "clicks.h"
#include "modem/dsp/kernels.h"
#include "modem/dsp/spectrum.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr int margin = acquisition::margin;
// Noise reaches this score about once in 1e7 positions, so what does is worth cleaning.
constexpr int convincing_score = 4000;

/*!
 * The share of the energy that \p length symbols of preamble must explain. Noise reaches it with
 * a chance of 1e-20 at any one frequency; one block does down to -3.7 dB, and eight to -13 dB.
 */
double least_coherence(int length) { return 1 - std::exp(-45.6 / length); }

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

//! The peak of the correlation with the preamble, to a fraction of a sample.
double measure_delay(const sample* in, int length, double frequency)
{
    samples expected(preamble().begin(), preamble().begin() + length);
    rotate(expected, frequency);
    std::array<double, 5> height{};
    for (int j = 0; j < 5; ++j) {
        height[j] =
            std::abs(correlate(every_other(in + j - 2, length).data(), expected.data(), length));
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

//! A preamble, and the symbols after it at unit gain.
struct reading {
    preamble_fit fit;
    samples following;
    //! Whether they are one more block.
    bool more_blocks;
};

//! One candidate's samples, with or without cleaning.
class preamble_reader
{
public:
    preamble_reader(const stream_buffer& stream,
                    const candidate& likely,
                    int header_symbols,
                    bool clean)
        : d_stream(stream),
          d_length(likely.blocks * block_symbols),
          d_header_symbols(header_symbols)
    {
        const position header = likely.at + 2 * block_symbols;
        const position first = header - 2 * d_length;
        const position end = header + 2 * header_symbols + margin;
        // Neither the earlier blocks nor a longer header need be the frame's.
        d_request = {
            { first - margin, end }, { likely.at, header + 2 * block_symbols }, end, 0, clean
        };
    }

    std::optional<reading> read()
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

private:
    samples excerpt() const
    {
        samples signal = d_stream.excerpt(d_request);
        if (d_request.clean) {
            blank_interference(signal);
        }
        return signal;
    }

    std::optional<reading> tuned_to(double frequency)
    {
        d_request.tuning = frequency;
        return measure(excerpt(), 0);
    }

    std::optional<reading> measure(const samples& signal, double rough_frequency) const
    {
        preamble_fit fit;
        fit.delay = measure_delay(&signal[margin], d_length, rough_frequency);
        samples aligned(2 * (d_length + d_header_symbols));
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
        samples following(symbols.begin() + d_length, symbols.end());
        for (auto& symbol : following) {
            symbol = times_conj(symbol / fit.gain, gain / fit.gain);
        }
        return reading{ fit, std::move(following), more_blocks };
    }

    const stream_buffer& d_stream;
    int d_length;
    int d_header_symbols;
    excerpt_request d_request{};
};

//! Tries the spectrum both ways up, and each kind of header that \p read may hold.
bool read_header(const reading& read, const header_reader& decode_header, acquisition& found)
{
    const auto longest = static_cast<int>(read.following.size());
    std::vector<int> lengths{ longest };
    if (longest == version1_header_symbols) {
        lengths.push_back(128);
    }
    // The header lies so far from the preamble's middle that a small frequency error rotates it.
    // These are radians at its own middle; the estimate's deviation there is up to 0.25.
    for (const double phase_error : { 0.0, -0.25, 0.25, -0.5, 0.5 }) {
        const double error = phase_error / (read.fit.heard + longest) * 2;
        samples corrected = read.following;
        rotate(corrected, error);
        const sample start = phasor(error * read.fit.heard / 2);
        for (const bool inverted : { false, true }) {
            for (const int length : lengths) {
                samples symbols(length);
                for (int k = 0; k < length; ++k) {
                    const sample symbol = times(corrected[k], start);
                    symbols[k] = inverted ? std::conj(symbol) : symbol;
                }
                found.header = decode_header(symbols);
                if (found.header) {
                    found.inverted = inverted;
                    return true;
                }
            }
        }
    }
    return false;
}

//! The longest headers to look for after \p blocks, likeliest first: a late start loses blocks.
std::vector<int> header_lengths(int blocks)
{
    switch (blocks) {
    case 1:
        return { version1_header_symbols };
    case 2:
        return { version1_header_symbols, 256, 512 };
    case 4:
        return { 256, version1_header_symbols, 512 };
    default:
        return { 512, 256, version1_header_symbols };
    }
}

} // namespace

acquisition acquire(const stream_buffer& stream,
                    const candidate& likely,
                    position limit,
                    const header_reader& decode_header)
{
    acquisition found;
    for (const int length : header_lengths(likely.blocks)) {
        for (const bool clean : { false, true }) {
            if (clean && found.result == acquisition::outcome::no_frame &&
                likely.score < convincing_score) {
                break;
            }
            // Whether there is a frame at all is settled without waiting for a long header.
            found.needed = likely.at + 2 * (block_symbols + length) + margin;
            const bool arrived = found.needed <= limit;
            const bool first_look = found.result == acquisition::outcome::no_frame;
            std::optional<reading> read;
            if (first_look) {
                read = preamble_reader(stream, likely, version1_header_symbols, clean).read();
                if (!read) {
                    continue;
                }
                if (read->more_blocks) {
                    found.result = acquisition::outcome::more_blocks;
                    return found;
                }
                found.result = acquisition::outcome::bad_header;
            }
            if (!arrived) {
                found.result = acquisition::outcome::needs_more;
                return found;
            }
            if (!first_look || length != version1_header_symbols) {
                read = preamble_reader(stream, likely, length, clean).read();
            }
            if (read && read_header(*read, decode_header, found)) {
                found.result = acquisition::outcome::good_header;
                found.fit = read->fit;
                return found;
            }
        }
        if (found.result == acquisition::outcome::no_frame) {
            break;
        }
    }
    return found;
}

} // namespace gr::barneswall::modem
