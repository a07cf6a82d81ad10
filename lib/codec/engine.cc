// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/engine.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::barneswall {
namespace {

//! Of term(p) over a word's \p n symbols. In four parts, or each addition would wait for the last.
template <typename Term>
float sum_over_word(int n, Term term)
{
    if (n == 2) {
        return term(0) + term(1);
    }
    std::array<float, 4> sums{};
    for (int p = 0; p < n; p += 4) {
        for (int j = 0; j < 4; ++j) {
            sums[j] += term(p + j);
        }
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

float squared_magnitude(std::complex<float> x) { return x.real() * x.real() + x.imag() * x.imag(); }

} // namespace

decode_job decode_job::part(const code& c, std::size_t first, std::size_t count) const
{
    decode_job job = *this;
    const auto skip = [first](auto*& field, std::size_t each_word) {
        if (field != nullptr) {
            field += first * each_word;
        }
    };
    skip(job.symbols, c.n());
    skip(job.weights, c.n());
    skip(job.bits, c.k());
    skip(job.details.points, c.n());
    skip(job.details.squared_distance, 1);
    skip(job.details.in_box, 1);
    skip(job.details.attempts, 1);
    skip(job.details.trusted, 1);
    job.words = std::min(count, words - first);
    return job;
}

float squared_distance(const code& c,
                       const std::complex<float>* symbols,
                       const std::complex<float>* points,
                       const float* weights)
{
    const auto scale = static_cast<float>(1 / c.symbol_spacing());
    const std::complex<float> centre(0.5F * float(c.width() - 1), 0.5F * float(c.height() - 1));
    const auto squared = [&](int p) {
        return squared_magnitude(symbols[p] * scale + centre - points[p]);
    };
    const auto weighted = [&](int p) { return weights[p] > 0 ? weights[p] * squared(p) : 0; };
    const float sum =
        weights == nullptr ? sum_over_word(c.n(), squared) : sum_over_word(c.n(), weighted);
    return std::isnan(sum) ? std::numeric_limits<float>::infinity() : sum;
}

bool faded(const code& c, const std::complex<float>* symbols, float distance)
{
    const float sum = sum_over_word(c.n(), [&](int p) { return squared_magnitude(symbols[p]); });
    // About four standard deviations under a codeword's mean energy.
    const double least_share = std::clamp(1 - 2.6 / std::sqrt(c.n()), 0.04, 0.8);
    if (sum >= least_share * c.n() * c.symbol_energy()) {
        return false;
    }
    // Some codewords are that weak, but they lie close to the input.
    const double energy = sum / (c.symbol_spacing() * c.symbol_spacing());
    return distance > std::min(c.min_squared_distance() / 4.0, energy / 2);
}

} // namespace gr::barneswall
