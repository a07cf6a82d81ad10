// SPDX-License-Identifier: GPL-3.0-or-later
#include "equalizer.h"

#include "kernels.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall::modem {
namespace {

using number = std::complex<double>;
using vector = std::array<number, equalizer::weights>;
//! Hermitian; only entries [i][j] with i >= j are kept.
using matrix = std::array<vector, equalizer::weights>;

// The first symbols' taps reach into whatever came before the burst.
constexpr std::size_t skipped_symbols = 8;

struct fit {
    vector weights{};
    //! How much of the wanted signal's energy the weights account for.
    double explained = 0;
};

//! Solves the normal equations for the weights \p used, by Cholesky's method.
fit solve(const matrix& gram, const vector& projections, const std::vector<int>& used)
{
    // Beyond the pulse's band there is next to nothing, so the matrix is nearly singular.
    const double ridge = 1e-4 * gram[0][0].real() + 1e-20;
    matrix lower{};
    vector forward{};
    fit result;
    for (std::size_t i = 0; i < used.size(); ++i) {
        forward[i] = projections[used[i]];
        double pivot = gram[used[i]][used[i]].real() + ridge;
        for (std::size_t j = 0; j < i; ++j) {
            number entry = gram[used[i]][used[j]];
            for (std::size_t k = 0; k < j; ++k) {
                entry -= lower[i][k] * std::conj(lower[j][k]);
            }
            lower[i][j] = entry / lower[j][j].real();
            pivot -= std::norm(lower[i][j]);
            forward[i] -= lower[i][j] * forward[j];
        }
        lower[i][i] = std::sqrt(std::max(pivot, ridge));
        forward[i] /= lower[i][i].real();
        result.explained += std::norm(forward[i]);
    }
    for (std::size_t i = used.size(); i-- > 0;) {
        number weight = forward[i];
        for (std::size_t j = i + 1; j < used.size(); ++j) {
            weight -= std::conj(lower[j][i]) * result.weights[used[j]];
        }
        result.weights[used[i]] = weight / lower[i][i].real();
    }
    return result;
}

//! gram[i][j] = the sum of conj(column i) column j.
matrix gram_matrix(const std::array<const sample*, equalizer::weights>& columns, std::size_t rows)
{
    const auto term = [&](int i, int j, std::size_t row) {
        return std::conj(number(columns[i][row])) * number(columns[j][row]);
    };
    matrix gram{};
    for (int i = 0; i < equalizer::weights; ++i) {
        for (int j = 0; j <= i; ++j) {
            // A tap's column is that of the tap two before it, moved by one row.
            gram[i][j] = j >= 2 && i < equalizer::taps
                             ? gram[i - 2][j - 2] - term(i - 2, j - 2, 0) + term(i, j, rows - 1)
                             : correlate(columns[j], columns[i], rows);
        }
    }
    return gram;
}

} // namespace

equalizer::equalizer(const samples& input, double frequency)
    : d_dc(oscillator(-frequency, (input.size() + 1) / 2)), d_image((input.size() - behind) / 2)
{
    for (std::size_t half = 0; half < 2; ++half) {
        const sample turn = phasor(-frequency / 2 * static_cast<double>(half));
        d_halves[half].resize((input.size() + 1 - half) / 2);
        for (std::size_t k = 0; k < d_halves[half].size(); ++k) {
            d_halves[half][k] = times(input[2 * k + half], times(d_dc[k], turn));
        }
    }
    for (std::size_t k = 0; k < d_image.size(); ++k) {
        d_image[k] = times_conj(d_dc[k], input[behind + 2 * k]);
    }
    d_weights[behind] = 1;
}

void equalizer::train(const samples& wanted)
{
    const std::size_t rows = wanted.size() - skipped_symbols;
    const sample* target = &wanted[skipped_symbols];
    std::array<const sample*, weights> columns{};
    for (int i = 0; i < taps; ++i) {
        columns[i] = &d_halves[i % 2][skipped_symbols + i / 2];
    }
    columns[taps] = &d_dc[skipped_symbols];
    columns[taps + 1] = &d_image[skipped_symbols];

    const matrix gram = gram_matrix(columns, rows);
    vector projections{};
    for (int i = 0; i < weights; ++i) {
        projections[i] = correlate(target, columns[i], rows);
    }
    const std::vector<int> few{ behind - 2, behind - 1, behind, behind + 1, behind + 2, taps };
    std::vector<int> all(weights);
    std::iota(all.begin(), all.end(), 0);
    const fit plain = solve(gram, projections, few);
    const fit full = solve(gram, projections, all);

    // Each weight also fits some noise. So the further ones count only as far as they explain
    // more than noise would (James and Stein), which saves 0.2 dB where there is no echo.
    const double residue = correlate(target, target, rows).real() - full.explained;
    const double chance = std::max(residue, 0.0) * static_cast<double>(all.size() - few.size()) /
                          static_cast<double>(rows - weights);
    const double gained = full.explained - plain.explained;
    const double share = gained > chance ? 1 - chance / gained : 0;
    for (int i = 0; i < weights; ++i) {
        d_weights[i] = sample(share * full.weights[i] + (1 - share) * plain.weights[i]);
    }
}

samples equalizer::output(std::size_t count) const
{
    samples out(count);
    samples quadrature(count);
    for (int half = 0; half < 2; ++half) {
        std::vector<float> real_parts;
        std::vector<float> imaginary_parts;
        for (int i = half; i < taps; i += 2) {
            real_parts.push_back(d_weights[i].real());
            imaginary_parts.push_back(d_weights[i].imag());
        }
        add_filtered(d_halves[half].data(), real_parts, count, out.data());
        add_filtered(d_halves[half].data(), imaginary_parts, count, quadrature.data());
    }
    const sample dc_weight = d_weights[taps];
    const sample image_weight = d_weights[taps + 1];
    for (std::size_t k = 0; k < count; ++k) {
        out[k] += sample(-quadrature[k].imag(), quadrature[k].real()) + times(dc_weight, d_dc[k]) +
                  times(image_weight, d_image[k]);
    }
    return out;
}

} // namespace gr::barneswall::modem
