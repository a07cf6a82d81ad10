// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/attempts.h"

#include "codec/portable.h"
#include "codec/random.h"

#include <cmath>
#include <cstring>

namespace gr::barneswall {
namespace {

//! The noise variance of a real part, on the points' grid, in the words that are only just
//! decodable. Soft values are shaped for these, so the decoder needs no estimate of the SNR. At
//! m = 6 the ensemble loses 1% of words at 0.45; the growth with length is empirical.
double hard_word_variance(const code& c)
{
    return 0.45 * std::pow(c.n() / 64.0, 0.3) * (c.checkerboard() ? 2 : 1);
}

knee make_knee(int points, int fraction_bits)
{
    const double unit = 1 << fraction_bits;
    const double edge = 0.5 * (points - 1) * unit;
    const int gain =
        static_cast<int>(std::lround(std::sqrt(32768 / ((points >= 8 ? 2 : 1) * unit))));
    const double length = 32768.0 / (gain * gain);
    if (edge < length / 2) {
        return { 0, static_cast<int>(length - std::sqrt(length * (length - 2 * edge))), gain };
    }
    return { static_cast<int>(edge - length / 2), static_cast<int>(edge + length / 2), gain };
}

//! The log-likelihood ratio on an inner point over that on an edge point, which has one
//! neighbour and not two. Points are 1 apart.
double inner_to_edge_ratio(double variance)
{
    std::array<double, 2> density{};
    for (int x = -12; x <= 12; ++x) {
        density[x & 1] += std::exp(-x * x / (2 * variance));
    }
    return variance < 0.01 ? 1 : 2 * variance * std::log(density[0] / density[1]);
}

constexpr int cycle = 3 * max_lanes;

//! How many attempts of each cycle permute. They pay when enough samples lie on the box's edges
//! to settle the first level. Up to m = 5, rotations alone are as good as maximum likelihood.
int permuting_share(const code& c)
{
    constexpr std::array<int, code::max_extra_bits + 1> thirds{ 2, 2, 1, 1, 0 };
    if (c.m() <= 5) {
        return 0;
    }
    return thirds[c.extra_bits()] * cycle / 3;
}

basis random_rotation(int m, std::uint64_t& state)
{
    basis b{};
    for (int a = 0; a < m; ++a) {
        b.matrix[a] = static_cast<std::int16_t>(splitmix64(state) % (2U << a));
    }
    return b;
}

basis random_permutation(int m, double dither, std::uint64_t& state)
{
    basis b{};
    // Reduced copies of the entries so far, to tell whether a new one is independent of them.
    std::array<unsigned, code::max_m> reduced{};
    for (int a = 0; a < m; ++a) {
        while (reduced[a] == 0) {
            b.matrix[a] = static_cast<std::int16_t>(splitmix64(state) % (1U << m));
            reduced[a] = b.matrix[a];
            for (int earlier = 0; earlier < a; ++earlier) {
                reduced[a] = std::min(reduced[a], reduced[a] ^ reduced[earlier]);
            }
        }
    }
    b.dither = static_cast<std::int16_t>(dither);
    b.seed = static_cast<std::int16_t>(splitmix64(state));
    return b;
}

//! Calls move(p, source of p) for each position of a permutation.
template <typename Move>
void for_each_move(int m, const basis& map, Move move)
{
    const unsigned a = map.matrix[0];
    const unsigned b = map.matrix[1];
    const unsigned c = map.matrix[2];
    // In Gray-code order each group of eight is one entry away from the last.
    for (unsigned step = 0, group = 0, source = 0;;) {
        const std::array<unsigned, 8> sources{ 0, a, b, a ^ b, c, a ^ c, b ^ c, a ^ b ^ c };
#pragma GCC unroll 8
        for (unsigned i = 0; i < 8; ++i) {
            move(8 * group + i, source ^ sources[i]);
        }
        if (++step == 1U << (m - 3)) {
            return;
        }
        const int changed = countr_zero(step);
        group ^= 1U << changed;
        source ^= map.matrix[3 + changed];
    }
}

} // namespace

attempt_plan make_attempt_plan(const code& c)
{
    const geometry g(c);
    attempt_plan plan{ g, 0, g.m + (g.m + g.first_power) % 2, (g.m + 1) / 2, 0, {}, {} };
    plan.rotation_bits = 16 - plan.real_levels - (plan.stages + g.first_power) / 2;
    plan.fraction_bits = std::min(6, plan.rotation_bits);
    plan.trim = { make_knee(g.width, plan.fraction_bits), make_knee(g.height, plan.fraction_bits) };
    double variance = hard_word_variance(c);
    for (int& soft : plan.inner_soft) {
        soft = static_cast<int>(std::lround(edge_soft * inner_to_edge_ratio(variance)));
        variance /= 4;
    }
    return plan;
}

attempt_schedule make_attempt_schedule(const code& c, int attempts)
{
    attempt_schedule schedule{ {}, std::vector<basis>(attempts) };
    std::uint64_t state = 0;
    const int share = permuting_share(c);
    // Permutations can repeat one wrong first level until it is accepted. At m = 6 that would set
    // a floor, so rotations go first there; longer words' wrong candidates are too far for it.
    const int lead = c.m() == 6 ? share : 0;
    // Longer words have more edge samples, and less doubt about their first level. The figures
    // are empirical.
    const double full_dither = 1.5 * edge_soft * std::pow(64.0 / c.n(), 0.35);
    for (int attempt = 1; attempt < attempts; ++attempt) {
        const bool permuting = (attempt - 1 + lead) % cycle < share;
        if (schedule.phases.empty() || schedule.phases.back().permuting != permuting) {
            schedule.phases.push_back({ permuting, attempt });
        }
        ++schedule.phases.back().end;
        // It starts at nothing, since the likeliest first level deserves the first tries.
        const double dither = full_dither * std::sqrt(std::min(1.0, (attempt - 1) / 32.0));
        schedule.bases[attempt] =
            permuting ? random_permutation(c.m(), dither, state) : random_rotation(c.m(), state);
    }
    return schedule;
}

void permute(int m, const basis& map, const std::int16_t* row, std::int16_t* permuted)
{
    for_each_move(m, map, [=](std::size_t p, std::size_t source) {
        std::memcpy(permuted + 2 * p, row + 2 * source, 2 * sizeof(*row));
    });
}

void unpermute(int m, const basis& map, const std::int16_t* permuted, std::int16_t* row)
{
    for_each_move(m, map, [=](std::size_t p, std::size_t source) {
        std::memcpy(row + 2 * source, permuted + 2 * p, 2 * sizeof(*row));
    });
}

} // namespace gr::barneswall
