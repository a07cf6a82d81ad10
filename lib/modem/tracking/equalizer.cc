// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer.h"

#include "modem/dsp/kernels.h"
#include "modem/dsp/least_squares.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

// The first symbols' taps reach into whatever came before the frame.
constexpr std::size_t skipped_symbols = 8;
// More rows than this improve a fit by under 0.05 dB.
constexpr std::size_t most_rows = 4096;
// Where the taps' groups end: the symbol's own sample, its timing, near echoes, and far ones.
constexpr std::array tap_groups{ 1, 5, 13, equalizer::taps };

//! Where in the input tap \p index lies, when they are counted outwards from the middle.
int tap_offset(int index)
{
    if (index > 2 * equalizer::ahead) {
        return equalizer::taps - 1 - index;
    }
    return equalizer::behind + (index % 2 == 0 ? index / 2 : -(index + 1) / 2);
}

//! At most \p most of the positions from \p first to \p last, evenly chosen.
std::vector<int> thinned(const int* first, const int* last, std::size_t most)
{
    const auto count = static_cast<std::size_t>(last - first);
    std::vector<int> chosen(std::min(count, most));
    for (std::size_t j = 0; j < chosen.size(); ++j) {
        chosen[j] = first[j * count / chosen.size()];
    }
    return chosen;
}

//! The \p rows of each column, end to end.
samples gather(const std::vector<const sample*>& columns, const std::vector<int>& rows)
{
    samples out = unset_samples(columns.size() * rows.size());
    sample* next = out.data();
    for (const sample* column : columns) {
        next = std::transform(rows.begin(), rows.end(), next, [&](int k) { return column[k]; });
    }
    return out;
}

//! Fits \p columns to the \p known symbols of \p wanted near \p centre, the nearer the more.
grouped_fit fit_around(const std::vector<const sample*>& columns,
                       const samples& wanted,
                       const std::vector<int>& known,
                       int centre,
                       int reach)
{
    const int* first = std::upper_bound(known.data(), known.data() + known.size(), centre - reach);
    const int* last = std::lower_bound(first, known.data() + known.size(), centre + reach);
    const auto rows = thinned(first, last, most_rows / 8);
    samples window(rows.size());
    double sum = 0;
    double squares = 0;
    for (std::size_t j = 0; j < rows.size(); ++j) {
        const double weight = 1 - std::abs(rows[j] - centre) / static_cast<double>(reach);
        window[j] = static_cast<float>(std::sqrt(weight));
        sum += weight;
        squares += weight * weight;
    }
    const auto windowed = [&](samples x) {
        for (std::size_t at = 0; at < x.size(); at += rows.size()) {
            multiply(&x[at], window.data(), rows.size(), &x[at]);
        }
        return x;
    };
    return { windowed(gather(columns, rows)),
             windowed(gather({ wanted.data() }, rows)),
             { 1, 1 + tap_groups[1], 1 + 9, 1 + tap_groups[2], 1 + tap_groups[3] },
             sum,
             squares / (sum + 1e-9) };
}

} // namespace

equalizer::equalizer(
    const sample* input, std::size_t symbols, double frequency, double offset, int preamble)
    : d_group_ends(tap_groups.begin(), tap_groups.end()), d_weights(taps)
{
    for (std::size_t half = 0; half < 2; ++half) {
        d_halves[half] = mix_every_other(input + half,
                                         -frequency,
                                         symbols + (taps - half) / 2,
                                         frequency / 2 * static_cast<double>(behind - half));
    }
    samples image = oscillator(2 * offset, symbols);
    multiply(image.data(), tap(0), symbols, image.data());
    std::transform(
        image.begin(), image.end(), image.begin(), [](sample x) { return std::conj(x); });
    // Real symbols are their own image unless the carrier turns. A fit would use that to lower
    // the preamble's noise, at the payload's cost.
    if (std::abs(std::sin(offset)) * preamble < 2 * pi) {
        std::fill_n(image.begin(), preamble, sample());
    }
    d_group_ends.insert(d_group_ends.end(), { taps + 1, taps + 2 });
    d_extras.push_back(oscillator(-offset, symbols));
    d_extras.push_back(std::move(image));
    d_weights[0] = 1;
}

const sample* equalizer::tap(int index) const
{
    const int offset = tap_offset(index);
    return &d_halves[offset % 2][offset / 2];
}

void equalizer::allow_for(samples signal)
{
    d_extras.push_back(std::move(signal));
    d_group_ends.push_back(taps + static_cast<int>(d_extras.size()));
}

void equalizer::allow_for_a_notch()
{
    // One-pole filters around DC, forwards and backwards. Their sums come close to the inverse
    // of any notch there, be it from moving averages or from a pole of its own.
    const samples dc = d_extras[0];
    const std::size_t count = dc.size();
    const sample* input = tap(0);
    for (const float memory : { 4.0F, 12.0F, 36.0F, 108.0F }) {
        for (const bool forwards : { true, false }) {
            samples column(count);
            sample state;
            for (std::size_t step = 0; step < count; ++step) {
                const std::size_t k = forwards ? step : count - 1 - step;
                column[k] = times(state, dc[k]) * std::sqrt(2 / memory);
                state = state * (1 - 1 / memory) + times_conj(input[k], dc[k]);
            }
            d_extras.push_back(std::move(column));
        }
    }
    d_group_ends.push_back(taps + static_cast<int>(d_extras.size()));
}

bool equalizer::is_needed(const samples& wanted) const
{
    const std::size_t first =
        std::find_if(wanted.begin() + skipped_symbols, wanted.end() - 1, power) - wanted.begin();
    const std::size_t rows = wanted.size() - first;
    const sample* own = tap(0) + first;
    samples residue(wanted.begin() + first, wanted.end());
    const double input = energy(own, rows) + least_noise;
    add_scaled(own, sample(-correlate(residue.data(), own, rows) / input), rows, residue.data());
    const double noise = energy(residue.data(), rows) / static_cast<double>(rows);

    // What noise explains in a column is exponential, with a mean of 1. So the largest of 25 passes
    // 9 with a chance of 25 exp(-9), or 0.3%. Their sum has a mean of 25 and, as neighbours are
    // alike, a deviation of about 7: 46 is three more. What stays under both costs 0.15 dB or so.
    double sum = 0;
    double most = 0;
    for (int i = 1; i < taps + 2; ++i) {
        const sample* column = i < taps ? tap(i) : d_extras[i - taps].data();
        const double explained = std::norm(correlate(residue.data(), column + first, rows)) / input;
        sum += explained;
        most = std::max(most, explained);
    }
    return most > 9 * noise || sum > 46 * noise;
}

void equalizer::train(const samples& wanted)
{
    std::vector<const sample*> columns(taps);
    for (int i = 0; i < taps; ++i) {
        columns[i] = tap(i);
    }
    for (const auto& extra : d_extras) {
        columns.push_back(extra.data());
    }

    const auto known = known_positions(wanted, skipped_symbols);
    const auto rows = thinned(known.data(), known.data() + known.size(), most_rows);
    if (rows.size() > 2 * columns.size()) {
        const grouped_fit fit(gather(columns, rows),
                              gather({ wanted.data() }, rows),
                              d_group_ends,
                              static_cast<double>(rows.size()));
        d_weights = fit.weights(fit.groups());
    }
}

void equalizer::add_taps(const sample* weights,
                         std::size_t first,
                         std::size_t count,
                         sample* out) const
{
    std::array<std::vector<float>, 2> real_parts{ std::vector<float>(taps / 2),
                                                  std::vector<float>(taps / 2) };
    auto imaginary_parts = real_parts;
    for (int i = 0; i < taps; ++i) {
        const int offset = tap_offset(i);
        real_parts[offset % 2][offset / 2] = weights[i].real();
        imaginary_parts[offset % 2][offset / 2] = weights[i].imag();
    }
    samples quadrature(count);
    for (int half = 0; half < 2; ++half) {
        add_filtered(&d_halves[half][first], real_parts[half], count, out);
        add_filtered(&d_halves[half][first], imaginary_parts[half], count, quadrature.data());
    }
    add_scaled(quadrature.data(), { 0, 1 }, count, out);
}

samples equalizer::output() const
{
    const std::size_t count = d_extras[0].size();
    samples out(count);
    add_taps(d_weights.data(), 0, count, out.data());
    for (std::size_t j = taps; j < d_weights.size(); ++j) {
        if (d_weights[j] != sample()) {
            add_scaled(d_extras[j - taps].data(), d_weights[j], count, out.data());
        }
    }
    return out;
}

void equalizer::follow(samples& symbols, const samples& wanted, int rows) const
{
    const auto known = known_positions(wanted, skipped_symbols);
    const auto count = static_cast<int>(symbols.size());
    // The second half has no preamble to flatter its share of known symbols.
    const auto late = known.end() - std::lower_bound(known.begin(), known.end(), count / 2);
    const double density = static_cast<double>(late + 1) / (count / 2.0);
    // A triangular window holds as much as a square one of 1.5 times its reach.
    const auto reach =
        static_cast<int>(std::max({ rows / density / 1.5, 2.0 * rows, count / 1024.0 }));
    if (reach > count) {
        return;
    }
    const int spacing = reach / 3;

    std::vector<const sample*> columns{ symbols.data() };
    for (int i = 0; i < taps; ++i) {
        columns.push_back(tap(i));
    }
    std::vector<grouped_fit> fits;
    std::vector<grouped_fit::evidence> pooled;
    for (int centre = 0; centre < count + spacing; centre += spacing) {
        const auto& groups =
            fits.emplace_back(fit_around(columns, wanted, known, std::min(centre, count), reach))
                .groups();
        pooled.resize(groups.size());
        for (std::size_t j = 0; j < groups.size(); ++j) {
            pooled[j].explained += groups[j].explained;
            pooled[j].chance += groups[j].chance;
        }
    }
    // Overlapping windows fit the same noise, so a group must explain well over its chance.
    if (std::none_of(pooled.begin() + 1, pooled.end(), [](const auto& group) {
            return group.share() > 0.4;
        })) {
        return;
    }

    // Each fit's output fades in from the centre before, and out to the centre after.
    samples blended(count);
    for (int j = 0; j < static_cast<int>(fits.size()); ++j) {
        const samples weights = fits[j].weights(pooled);
        const int first = std::max((j - 1) * spacing, 0);
        samples part(std::min((j + 1) * spacing, count) - first);
        add_scaled(&symbols[first], weights[0], part.size(), part.data());
        add_taps(&weights[1], first, part.size(), part.data());
        for (int k = first; k < first + static_cast<int>(part.size()); ++k) {
            blended[k] += part[k - first] * (1 - static_cast<float>(std::abs(k - j * spacing)) /
                                                     static_cast<float>(spacing));
        }
    }
    symbols = std::move(blended);
}

} // namespace gr::barneswall::modem
