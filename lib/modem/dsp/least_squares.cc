// SPDX-License-Identifier: GPL-3.0-or-later
#include "least_squares.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

using number = std::complex<double>;

//! The sum of a conj(b).
number inner_product(const number* a, const number* b, int count)
{
    double real = 0;
    double imag = 0;
    for (int k = 0; k < count; ++k) {
        real += a[k].real() * b[k].real() + a[k].imag() * b[k].imag();
        imag += a[k].imag() * b[k].real() - a[k].real() * b[k].imag();
    }
    return { real, imag };
}

} // namespace

grouped_fit::grouped_fit(const samples& columns,
                         const samples& target,
                         const std::vector<int>& group_ends,
                         double rows,
                         double row_weight)
    : d_groups(group_ends.size()),
      d_target_energy(correlate(target.data(), target.data(), target.size()).real())
{
    const int size = group_ends.back();
    const std::size_t length = target.size();
    const auto column = [&](int i) {
        return i < size ? columns.data() + i * length : target.data();
    };
    // Beyond the pulse's band there is next to nothing, so the matrix is nearly singular.
    std::vector<double> energies(size);
    std::vector<double> ridges(size);
    for (int i = 0; i < size; ++i) {
        energies[i] = energy(column(i), length);
        ridges[i] = 1e-4 * std::max(energies[0], energies[i]) + 1e-20;
    }

    // Cholesky's factor of the normal equations, with the target as one more row.
    std::vector<number> factor((size + 1) * size);
    const auto row = [&](int i) { return &factor[i * size]; };
    for (int i = 0; i <= size; ++i) {
        for (int j = 0; j < i; ++j) {
            row(i)[j] =
                (correlate(column(j), column(i), length) - inner_product(row(i), row(j), j)) /
                row(j)[j].real();
        }
        if (i < size) {
            const double left = energies[i] - inner_product(row(i), row(i), i).real();
            row(i)[i] = std::sqrt(std::max(left, 0.0) + ridges[i]);
        }
    }

    double residue = d_target_energy;
    double freedom = rows;
    int first = 0;
    for (std::size_t group = 0; group < group_ends.size(); first = group_ends[group++]) {
        const int end = group_ends[group];
        std::vector<number> step(size);
        for (int i = first; i < end; ++i) {
            step[i] = std::conj(row(size)[i]);
            d_groups[group].explained += std::norm(step[i]);
            // A column that the ridge holds down fits less noise.
            d_groups[group].chance += row_weight * (1 - ridges[i] / std::norm(row(i)[i]));
        }
        for (int i = end - 1; i >= 0; --i) {
            step[i] /= row(i)[i].real();
            for (int j = 0; j < i; ++j) {
                step[j] -= inner_product(&step[i], &row(i)[j], 1);
            }
        }
        d_steps.emplace_back(step.begin(), step.end());
        residue -= d_groups[group].explained;
        freedom -= d_groups[group].chance;
    }
    const double noise = freedom >= 1 ? std::max(residue, 0.0) / freedom : d_target_energy;
    for (auto& group : d_groups) {
        group.chance *= noise;
    }
}

samples grouped_fit::weights(const std::vector<evidence>& evidence) const
{
    samples sum = d_steps[0];
    double explained = d_groups[0].explained;
    for (std::size_t group = 1; group < d_steps.size(); ++group) {
        const double share = evidence[group].share();
        for (std::size_t i = 0; i < sum.size(); ++i) {
            sum[i] += d_steps[group][i] * static_cast<float>(share);
        }
        explained += share * d_groups[group].explained;
    }
    // Only rounding can explain more than there is.
    if (!(explained <= 1.01 * d_target_energy)) {
        sum.assign(sum.size(), 0);
        sum[0] = 1;
        return sum;
    }
    const auto scale =
        static_cast<float>(explained > 0.1 * d_target_energy ? d_target_energy / explained : 10);
    for (auto& weight : sum) {
        weight *= scale;
    }
    return sum;
}

} // namespace gr::barneswall::modem
