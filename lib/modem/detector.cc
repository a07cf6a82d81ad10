// SPDX-License-Identifier: GPL-3.0-or-later
#include "detector.h"

#include "kernels.h"

#include <algorithm>
#include <functional>

namespace gr::barneswall::modem {
namespace {

std::int8_t sign(float x) { return static_cast<std::int8_t>((x > 0 ? 1 : 0) - (x < 0 ? 1 : 0)); }

} // namespace

preamble_detector::preamble_detector()
{
    for (int k = 0; k + 1 < preamble_symbols; ++k) {
        (preamble()[k] == preamble()[k + 1] ? d_keeps : d_changes).push_back(4 * k);
    }
}

void preamble_detector::take_signs(const sample* in, std::size_t count)
{
    // Sums by doubling: unlike a running sum, they forget a strong burst completely.
    d_sums.assign(in - behind, in + count + behind);
    for (std::size_t gap = 2; gap <= behind; gap *= 2) {
        auto* parts = reinterpret_cast<float*>(d_sums.data());
        std::transform(parts + 2 * gap, parts + 2 * d_sums.size(), parts, parts, std::plus<>());
    }
    d_centred.resize(count);
    for (std::size_t k = 0; k < count; ++k) {
        d_centred[k] = in[k] - d_sums[k] * (1.0F / behind);
    }

    d_signs.resize(2 * count);
    const sample* centred = d_centred.data();
    std::int8_t* signs = d_signs.data();
    for (std::size_t k = 0; k + 2 < count; ++k) {
        const sample turn = times_conj(centred[k + 2], centred[k]);
        signs[2 * k] = sign(turn.real());
        signs[2 * k + 1] = sign(turn.imag());
    }
}

void preamble_detector::append_scores(const sample* in, std::size_t count, std::vector<int>& scores)
{
    take_signs(in, count + 2 * preamble_symbols);
    // The sum of 127 signs just fits in a byte.
    d_correlations.resize(2 * count);
    signed_sums(d_signs.data(), d_keeps, d_changes, 2 * count, d_correlations.data());
    scores.resize(scores.size() + count);
    int* fresh = &scores[scores.size() - count];
    const std::int8_t* sums = d_correlations.data();
    for (std::size_t k = 0; k < count; ++k) {
        fresh[k] = sums[2 * k] * sums[2 * k] + sums[2 * k + 1] * sums[2 * k + 1];
    }
}

} // namespace gr::barneswall::modem
