// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/gray_labels.h"

#include <algorithm>
#include <cmath>

namespace gr::barneswall {
namespace {

//! By the bits in a label: the best orders found among those that shaping allows.
constexpr std::array<std::array<int, gray_labels::max_bits>, gray_labels::max_bits> block_orders{
    { { 0 }, { 1, 0 }, { 2, 0, 1 }, { 3, 2, 1, 0 }, { 4, 1, 0, 2, 3 } }
};

//! A point and its mirror, which differ in being in the inner half, share a fixed probability. The
//! encoder takes the dearer one by the logistic of \p bias times its cost.
std::vector<octaves> prior_for(int bits, octaves bias)
{
    const int half = 1 << (bits - 1);
    std::vector<octaves> prior(2 * std::size_t(half));
    for (int amplitude = 0; amplitude < half; ++amplitude) {
        const int cost = 2 * amplitude + 1 - half;
        prior[half + amplitude] = prior[half - 1 - amplitude] =
            -log2_of(unity + exp2_of(std::int64_t(bias) * cost / half));
    }
    return prior;
}

//! In 1/10,000, as the designs give it.
std::int64_t variance_of(const std::vector<octaves>& prior)
{
    const int points = int(prior.size());
    std::int64_t energy = 0;
    std::int64_t total = 0;
    for (int i = 0; i < points; ++i) {
        const int doubled = 2 * i + 1 - points;
        energy += exp2_of(prior[i]) * doubled * doubled;
        total += exp2_of(prior[i]);
    }
    return 2500 * energy / total;
}

//! Exact for any number that a double holds.
std::int64_t square_root(std::int64_t x) { return std::int64_t(std::sqrt(double(x))); }

//! Of each block: Z = 2 * the integral of sqrt(p(y, 0) p(y, 1)), summed at steps of 1/4.
std::array<octaves, gray_labels::max_bits> block_strengths(const gray_labels& labels,
                                                           int log_precision)
{
    constexpr int steps = 4;
    // exp(-precision (j / steps)^2 / 2), as far as it is not 0. The shifts divide by 32.
    std::vector<std::int64_t> bell;
    for (std::int64_t j = 0; bell.empty() || bell.back() > 0; ++j) {
        bell.push_back(exp2_of(-((j * j * log2_of_e << 16) >> (21 - log_precision))));
    }
    const int points = int(labels.prior.size());
    const int reach = int(bell.size());
    std::vector<std::int64_t> prior(points);
    std::transform(labels.prior.begin(), labels.prior.end(), prior.begin(), exp2_of);

    std::array<std::int64_t, gray_labels::max_bits> overlap{};
    std::int64_t total = 0;
    for (int y = -reach; y < steps * (points - 1) + reach; ++y) {
        std::array<std::int64_t, gray_labels::max_bits> ones{};
        std::int64_t density = 0;
        for (int i = 0; i < points; ++i) {
            if (const int distance = std::abs(y - steps * i); distance < reach) {
                // Over `points` too, so that a product of two sums fits a double.
                const std::int64_t joint = prior[i] * bell[distance] / (8 * unity) / points;
                density += joint;
                for (int block = 0; block < labels.bits; ++block) {
                    ones[block] += joint * ((i ^ i >> 1) >> labels.bit_of_block[block] & 1);
                }
            }
        }
        total += density;
        for (int block = 0; block < labels.bits; ++block) {
            overlap[block] += square_root(ones[block] * (density - ones[block]));
        }
    }
    std::array<octaves, gray_labels::max_bits> strengths{};
    for (int block = 0; block < labels.bits; ++block) {
        // 2 * unity is 2^31, taken in two steps so that nothing overflows.
        strengths[block] = strength_of((overlap[block] << 27) / total * 16);
    }
    return strengths;
}

//! In octaves. Past this Z is under 1e-7, and steps of 1/4 are too coarse for the noise.
constexpr int highest_precision = 7;

//! Two paths of nearly equal strength, whose notches are deeper than Rayleigh's: 16 equally likely
//! values of 1 + 0.995 cos(phase).
std::vector<channel_state> two_ray_states()
{
    constexpr std::array<std::int16_t, 16> weights{
        254, 247, 233, 211, 181, 142, 94, 34, -38, -126, -234, -368, -541, -775, -1123, -1709
    };
    std::vector<channel_state> states;
    states.reserve(weights.size());
    for (const int weight : weights) {
        states.push_back({ unity / 16, weight * (one_octave / 256) });
    }
    return states;
}

} // namespace

gray_labels::gray_labels(int label_bits, bool shaped, double variance)
    : bits(label_bits), bit_of_block(block_orders.at(bits - 1))
{
    const auto* inner = std::find(bit_of_block.begin(), bit_of_block.end(), bits - 2);
    shaping_block = shaped ? int(inner - bit_of_block.begin()) : 0;

    octaves bias = 0;
    for (octaves step = 8 * one_octave; shaped && step >= one_octave / 256; step /= 2) {
        if (variance_of(prior_for(bits, bias + step)) >= std::llround(1e4 * variance)) {
            bias += step;
        }
    }
    prior = prior_for(bits, bias);
}

gray_channel::gray_channel(const gray_labels& labels, int block_stages, int copies)
    : d_blocks(labels.bits),
      d_block_stages(block_stages),
      d_copies(copies),
      d_lowest(-2 * labels.bits)
{
    for (int precision = d_lowest; precision <= highest_precision && d_blocks > 1; ++precision) {
        d_curves.push_back(block_strengths(labels, precision));
    }
}

octaves gray_channel::block_strength(int block, octaves precision) const
{
    if (d_blocks == 1) {
        // Z = exp(-precision / 8), at any precision however low.
        return precision + log2_of(log2_of_e * (unity / one_octave) / 8);
    }
    const int last = int(d_curves.size()) - 1;
    const std::int64_t along = std::clamp(precision - d_lowest * one_octave, 0, last * one_octave);
    const int i = std::min(int(along / one_octave), last - 1);
    const octaves rise = d_curves[i + 1][block] - d_curves[i][block];
    return d_curves[i][block] + octaves(rise * (along - i * one_octave) / one_octave);
}

std::vector<octaves> gray_channel::row_strengths(const states& channel, octaves precision) const
{
    std::vector<octaves> blocks;
    for (int block = 0; block < d_blocks; ++block) {
        std::int64_t z = 0;
        for (const auto& [probability, weight] : channel) {
            z += probability * z_of(block_strength(block, precision + weight)) / unity;
        }
        blocks.insert(blocks.end(), d_copies, strength_of(z));
    }
    return word_strengths(blocks, d_block_stages);
}

octaves gray_channel::precision_for(const states& channel, int rows, octaves strength) const
{
    return least_precision(
        [&](octaves precision) { return row_strengths(channel, precision); }, rows, strength);
}

octaves gray_channel::precision_for(int rows, octaves strength) const
{
    return precision_for(states_of(channel_kind::awgn), rows, strength);
}

std::vector<octaves> gray_channel::least_strengths(int rows, octaves strength) const
{
    std::vector<octaves> least(std::size_t(d_blocks) * d_copies << d_block_stages, 60 * one_octave);
    for (const states& channel :
         { states_of(channel_kind::awgn), states_of(channel_kind::fading), two_ray_states() }) {
        const auto found = row_strengths(channel, precision_for(channel, rows, strength));
        for (std::size_t row = 0; row < least.size(); ++row) {
            least[row] = std::min(least[row], found[row]);
        }
    }
    return least;
}

} // namespace gr::barneswall
