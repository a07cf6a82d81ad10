// SPDX-License-Identifier: GPL-3.0-or-later
#include "long_echoes.h"

#include "kernels.h"
#include "least_squares.h"
#include "spectrum.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

// Symbols by which a path may come before the strongest, and the pulse's rise before that.
constexpr int lead = 12;
// Taps that are judged together, so that those where there is no echo add no noise.
constexpr int group = 12;
constexpr int block_of_rows = 128;

struct response {
    //! From `lead` symbols before the strongest path.
    samples taps;
    double noise;
};

//! \p sent is the training after \p length zeros.
response fit_response(const sample* received, const samples& sent, int length)
{
    const int rows = static_cast<int>(sent.size()) - length - lead;
    samples columns;
    for (int tap = 0; tap < length; ++tap) {
        const sample* first = &sent[length + lead - tap];
        columns.insert(columns.end(), first, first + rows);
    }
    std::vector<int> group_ends;
    for (int end = 2 * lead; end <= length; end += group) {
        group_ends.push_back(end);
    }
    samples residue(received, received + rows);
    const grouped_fit fit(columns, residue, group_ends, rows);
    const samples taps = fit.weights(fit.groups());
    for (int tap = 0; tap < length; ++tap) {
        add_scaled(&columns[tap * rows], -taps[tap], rows, residue.data());
    }
    // The fit hides length / rows of the noise, and adds as much to each symbol that follows.
    const double noise = energy(residue.data(), rows) / (rows - length) * (1 + 1.0 * length / rows);
    return { taps, noise };
}

//! For each of \p delays from 0 on, the sum of x[delay + k] conj(pattern[k]) over \p rows.
samples correlations(const sample* x, const sample* pattern, int rows, int delays)
{
    std::vector<float> real(rows);
    std::vector<float> imaginary(rows);
    for (int k = 0; k < rows; ++k) {
        real[k] = pattern[k].real();
        imaginary[k] = pattern[k].imag();
    }
    samples sums(delays);
    samples quadrature(delays);
    set_filtered(x, real, delays, sums.data());
    set_filtered(x, imaginary, delays, quadrature.data());
    add_scaled(quadrature.data(), { 0, -1 }, delays, sums.data());
    return sums;
}

} // namespace

bool shows_long_echoes(const sample* errors, const samples& training, int short_reach)
{
    const auto rows = static_cast<int>(training.size());
    const double chance =
        energy(errors, rows) * energy(training.data(), rows) / rows / rows + 1e-30;
    constexpr int early_delays = 32;
    constexpr int most_delays = 128;
    samples padded(rows + most_delays + block_of_rows);
    std::copy_n(errors, rows, padded.begin());
    // Weak echoes show by their number. A late one alone is strong, or does not matter.
    const samples early = correlations(&padded[1], training.data(), rows, early_delays);
    const samples late = correlations(&padded[early_delays + 1],
                                      training.data(),
                                      std::min(rows, block_of_rows),
                                      most_delays - early_delays);
    // Noise gives each delay 1, with a deviation of 1. It passes this limit in 1 frame of 300.
    double excess = 0;
    for (int delay = short_reach + 1; delay <= std::min(rows / 2, most_delays); ++delay) {
        const bool is_early = delay <= early_delays;
        const int count = is_early ? rows - delay : std::min(rows - delay, block_of_rows);
        const std::complex<double> sum =
            is_early ? early[delay - 1] : late[delay - early_delays - 1];
        excess += std::norm(sum) / (chance * count) - 1;
        if (excess > 5 + 3 * std::sqrt(delay - short_reach)) {
            return true;
        }
    }
    return false;
}

samples undo_long_echoes(const std::array<const sample*, 2>& phases,
                         std::size_t symbols,
                         const samples& training,
                         int longest_response)
{
    const int length =
        std::min(static_cast<int>(training.size()) / 2, longest_response) / group * group;
    samples sent(length);
    sent.insert(sent.end(), training.begin(), training.end());
    // The inverse rings on for longer than the response, and must not wrap round the frame.
    const std::size_t size = transform_size(symbols + 4 * length);

    samples matched(size);
    std::vector<float> powers(size);
    for (const sample* phase : phases) {
        const auto [taps, noise] = fit_response(phase, sent, length);
        samples gains(size);
        std::copy(taps.begin(), taps.end(), gains.begin());
        std::rotate(gains.begin(), gains.begin() + lead, gains.end());
        samples spectrum(size);
        std::copy_n(phase, symbols, spectrum.begin());
        transform(gains);
        transform(spectrum);
        for (std::size_t bin = 0; bin < size; ++bin) {
            matched[bin] += times_conj(spectrum[bin], gains[bin]);
            powers[bin] += power(gains[bin]) + static_cast<float>(noise + least_noise);
        }
    }
    // The inverse transform is the conjugate of the transform of the conjugate.
    for (std::size_t bin = 0; bin < size; ++bin) {
        matched[bin] = std::conj(matched[bin]) / (powers[bin] * static_cast<float>(size));
    }
    transform(matched);
    matched.resize(symbols);
    std::transform(
        matched.begin(), matched.end(), matched.begin(), [](sample x) { return std::conj(x); });
    return matched;
}

} // namespace gr::barneswall::modem
