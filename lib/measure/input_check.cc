// SPDX-License-Identifier: GPL-3.0-or-later
#include "measure/input_check.h"

#include "measure/erasures.h"
#include "measure/phase_ambiguity.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <numeric>
#include <random>
#include <sstream>
#include <utility>

namespace gr::barneswall {
namespace {

using symbol_list = std::vector<std::complex<float>>;

//! How far an input must beat its scrambled copy, in either way. The paper's short codes trust
//! almost anything, so for them the distance counts too.
struct margin {
    double distance_ratio;
    double more_trusted;
};
constexpr margin enough{ 0.85, 0.3 };
//! Several cures are tried, and none may seem to work by chance.
constexpr margin clearly{ 0.7, 0.5 };
//! The stock Channel Model's advance is 3.
constexpr int farthest_shift = 4;

std::size_t sample_words(const code& c) { return std::max(32, 2048 / c.n()); }

struct sample {
    symbol_list symbols;
    std::vector<float> weights;

    //! Weighted, since a faded symbol is mostly noise.
    template <typename Value, typename Measure>
    Value average(Measure measure) const
    {
        Value sum = 0;
        double total = 0;
        for (std::size_t j = 0; j < symbols.size(); ++j) {
            sum += weights[j] > 0 ? double(weights[j]) * Value(measure(symbols[j])) : Value(0);
            total += weights[j];
        }
        return total > 0 ? sum / total : sum;
    }

    double energy() const
    {
        return average<double>([](std::complex<double> z) { return std::norm(z); });
    }

    std::complex<double> mean() const
    {
        return average<std::complex<double>>([](auto z) { return z; });
    }

    template <typename Change>
    sample with_each(Change change) const
    {
        sample changed = *this;
        std::transform(symbols.begin(), symbols.end(), changed.symbols.begin(), change);
        return changed;
    }

    sample from(std::ptrdiff_t first) const
    {
        return { { symbols.begin() + first, symbols.end() },
                 { weights.begin() + first, weights.end() } };
    }
};

struct outcome {
    double median_distance;
    double in_box_share;
    double trusted_share;
};

outcome decoded(decoder& with, const sample& s)
{
    const std::size_t words = s.symbols.size() / with.code().n();
    std::vector<std::uint8_t> bits(words * with.code().k());
    std::vector<std::uint8_t> trusted(words);
    std::vector<std::uint8_t> in_box(words);
    std::vector<float> distances(words);
    decode_details details;
    details.squared_distance = distances.data();
    details.in_box = in_box.data();
    details.trusted = trusted.data();
    with.decode(s.symbols.data(),
                words,
                bits.data(),
                details,
                with.takes_weights() ? s.weights.data() : nullptr);
    std::sort(distances.begin(), distances.end());
    const auto share = [&](const std::vector<std::uint8_t>& flags) {
        return std::accumulate(flags.begin(), flags.end(), 0.0) / double(words);
    };
    return { distances[words / 2], share(in_box), share(trusted) };
}

bool fits(decoder& with, const sample& s, margin needed = clearly)
{
    std::minstd_rand random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the same verdict each run
    const auto signed_at_random = [&](float x) { return (random() & 0x10000U) != 0 ? x : -x; };
    const outcome plain = decoded(with, s);
    // Scrambled words are the costly ones, and a long code never trusts that many by chance.
    if (plain.trusted_share > 0.7 && with.code().n() >= 64 && with.code().k() >= 32) {
        return true;
    }
    const outcome scrambled = decoded(with, s.with_each([&](std::complex<float> z) {
        return std::complex<float>{ signed_at_random(z.real()), signed_at_random(z.imag()) };
    }));
    const double rounding = 1e-3 * with.code().n();
    // How far a tailored code's wrong words lie from the input is a matter of luck.
    const bool telling = !with.code().is_tailored() || plain.trusted_share > 0.9;
    const bool nearer = telling && plain.median_distance <
                                       needed.distance_ratio * scrambled.median_distance + rounding;
    // Three times a lattice point is one too, but outside the box.
    return (nearer && plain.in_box_share > 0.25) ||
           plain.trusted_share > scrambled.trusted_share + needed.more_trusted;
}

//! Whether the symbols centre where the encoder's points do, and not on 0.
bool unmapped(const code& c, const sample& s, double tolerance)
{
    std::complex<float> mean(s.mean());
    c.to_qam(&mean, 1, &mean);
    return std::norm(mean) < tolerance * c.symbol_energy();
}

//! Whether the symbols sit on the constellation's points. With much noise the mean is 1/6.
bool clean(const code& c, sample s)
{
    c.from_qam(s.symbols.data(), s.symbols.size(), s.symbols.data());
    return s.average<double>([](std::complex<float> z) {
        return std::norm(z - std::complex(std::round(z.real()), std::round(z.imag())));
    }) < 0.12;
}

std::string cause(decoder& with, const sample& s)
{
    const code& c = with.code();
    const double ratio = s.energy() / c.symbol_energy();
    if (!std::isfinite(ratio)) {
        return "it holds NaNs or infinities";
    }
    if (unmapped(c, s, 0.25)) {
        return "it is the encoder's points. Put the QAM Mapper after the encoder";
    }
    std::ostringstream energy;
    energy << std::setprecision(3) << "its mean energy is " << s.energy() << " against the code's "
           << c.symbol_energy();
    const auto gain = static_cast<float>(1 / std::sqrt(ratio));
    // The shortest codes fit a shrunken input better even if the energy was all noise.
    if (std::abs(gain - 1) > 0.1 && c.n() >= 8 &&
        fits(with, s.with_each([&](auto z) { return gain * z; }))) {
        return energy.str() + ". Correct its gain";
    }
    for (int quarter_turns = 1; quarter_turns < 4; ++quarter_turns) {
        sample turned = s;
        derotate(s.symbols.data(), s.symbols.size(), quarter_turns, turned.symbols.data());
        if (fits(with, turned)) {
            return "its phase is " + std::to_string(90 * quarter_turns) +
                   " degrees off. Behind a carrier loop, use align=\"search\"";
        }
    }
    for (int shift = 1; shift <= std::min(farthest_shift, c.n() / 2); ++shift) {
        for (const int first : { c.n() - shift, shift }) {
            if (fits(with, s.from(first))) {
                return "its codewords begin " + std::to_string(first) +
                       " symbols later than expected. Behind a filter or the Channel Model, use "
                       "align=\"search\"";
            }
        }
    }
    const auto [weakest, strongest] = std::minmax_element(s.weights.begin(), s.weights.end());
    if (*weakest < 0.1 * *strongest && c.channel() != "fading" && c.channel() != "any") {
        return "few of its words can be trusted. Either the SNR is too low, or its weights call "
               "for a tailored code with channel=\"any\", or the ends differ in their code";
    }
    if (clean(c, s)) {
        return "its symbols are clean, but far from any codeword. The ends differ in their code, "
               "phase or alignment";
    }
    return "it is far from any codeword, and " + energy.str() +
           (ratio < 0.8 ? ". Check its gain, and that both ends use the same code"
                        : ". Either the SNR is too low, or the ends differ in their code, gain, "
                          "phase or alignment");
}

} // namespace

std::string input_check::look(const decoder& model,
                              const std::complex<float>* symbols,
                              const float* weights,
                              std::size_t words)
{
    const std::size_t n = model.code().n();
    const std::uint64_t first = std::exchange(d_words_seen, d_words_seen + words);
    std::string finding;
    while (!d_warned && d_next_sample < d_words_seen) {
        const std::size_t at = (d_next_sample++ - first) * n;
        // What a receiver gives for a lost frame, or between bursts, says nothing of the code.
        if (mostly_erased(symbols + at, n)) {
            continue;
        }
        d_symbols.insert(d_symbols.end(), symbols + at, symbols + at + n);
        d_weights.resize(d_symbols.size(), 1);
        if (weights != nullptr) {
            std::copy_n(weights + at, n, d_weights.end() - std::ptrdiff_t(n));
        }
        if (d_symbols.size() == sample_words(model.code()) * n) {
            finding = judge(model);
            d_next_sample *= 2;
        }
    }
    return finding;
}

std::string input_check::finish(const decoder& model)
{
    const bool usable = d_symbols.size() >= sample_words(model.code()) * model.code().n() / 4;
    const std::string finding = usable ? judge(model) : "";
    d_symbols.clear();
    d_weights.clear();
    d_words_seen = d_next_sample = 0;
    return finding;
}

std::string input_check::judge(const decoder& model)
{
    const sample s{ std::exchange(d_symbols, {}), std::exchange(d_weights, {}) };
    // Scrambled words take all the effort that a decoder is allowed.
    decoder with(model.code(),
                 model.algorithm(),
                 model.epsilon(),
                 std::min(model.attempts(), decoder::default_attempts),
                 1,
                 std::min(model.list_size(), decoder::default_list_size));
    // Scrambling spoils unmapped points, so they seem to fit.
    if (!unmapped(model.code(), s, 0.03) && fits(with, s, enough)) {
        return "";
    }
    d_warned = true;
    return "the input does not look like the code " + model.code().label() + ": " + cause(with, s) +
           ".";
}

} // namespace gr::barneswall
