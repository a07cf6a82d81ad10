// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/binary_polar.h"

#include <cmath>
#include <limits>

namespace gr::barneswall {
namespace {

//! Rows are ranked in up to 2^this blocks, and the word is a whole number of those.
constexpr int top_stages = 6;
//! That of channel="any" from m = 6.
constexpr octaves last_strength = 15 * one_octave / 8;

constexpr int nat = 64;
//! In nats. No one bit is believed further, so a click misleads only so far.
constexpr float greatest_llr = 28;

//! The mean of the finite magnitudes, each cut off at \p limit.
float limited_mean(const float* soft, int n, float limit)
{
    // Separate sums in a fixed order can be vectorised, and round alike everywhere.
    std::array<float, 8> sums{};
    const float share = 1 / float(n);
    const auto term = [=](float x) {
        const float size = std::abs(x);
        return size <= std::numeric_limits<float>::max() ? std::min(size, limit) * share : 0;
    };
    int i = 0;
    for (; i + 8 <= n; i += 8) {
        for (int j = 0; j < 8; ++j) {
            sums[j] += term(soft[i + j]);
        }
    }
    float sum = 0;
    for (int j = 0; j < 8; ++j) {
        sum += sums[j] + (i + j < n ? term(soft[i + j]) : 0);
    }
    return sum;
}

//! A mean magnitude that a few huge values do not sway.
float typical_magnitude(const float* soft, int n)
{
    float mean = limited_mean(soft, n, std::numeric_limits<float>::max());
    for (float before = 4 * mean; mean < before / 2;) {
        before = mean;
        mean = limited_mean(soft, n, 16 * mean);
    }
    return mean;
}

} // namespace

binary_polar::binary_polar(int n, int k) : d_positions(n)
{
    const int stages = std::max(4, ceil_log2(n));
    const int block_stages = std::max(0, stages - top_stages);
    const int sent = n >> block_stages << block_stages;
    // So few rows are the first-order Reed-Muller code, which late frozen bits would only spoil.
    const int late_frozen = k <= stages + 1 ? 0 : std::min({ stages - 1, 10, (sent - k) / 2 });

    const gray_channel channel(gray_labels(1, false, 0), block_stages, n >> block_stages);
    std::vector<row_kind> kinds(sent, row_kind::frozen);
    choose_message_rows(
        channel.least_strengths(k + late_frozen, last_strength), k, late_frozen, kinds);
    kinds.resize(std::size_t{ 1 } << stages, row_kind::shortened);

    std::uint64_t seed = n;
    shuffle(d_positions.data(), n, seed);
    for (auto& position : d_positions) {
        position %= sent;
    }
    d_code = polar_code(stages, kinds, seed);
    d_word.resize(sent);
    d_llrs.resize(sent);

    // With points 1 apart an LLR has a mean of half the precision, and twice that variance.
    const double mean = power_of_two(channel.precision_for(k, working_strength)) / 2;
    d_working_magnitude = float(std::sqrt(mean * (mean + 1)));
}

void binary_polar::encode(const std::uint8_t* bits, std::uint8_t* coded, workspace& memory)
{
    active_kernels().list->encode_binary(d_code, memory, bits, d_word.data());
    std::transform(d_positions.begin(), d_positions.end(), coded, [word = d_word.data()](int p) {
        return word[p];
    });
}

void binary_polar::decode(const float* soft, int list_size, std::uint8_t* bits, workspace& memory)
{
    const int n = int(d_positions.size());
    const float typical = std::max(typical_magnitude(soft, n), 1e-30F);
    const float scale = -nat * d_working_magnitude / typical;
    std::fill(d_llrs.begin(), d_llrs.end(), 0);
    for (int i = 0; i < n; ++i) {
        const float llr = std::isnan(soft[i]) ? 0 : soft[i] * scale;
        const float limited = std::min(std::max(llr, -nat * greatest_llr), nat * greatest_llr);
        d_llrs[d_positions[i]] = std::int16_t(d_llrs[d_positions[i]] + int(limited));
    }
    list_batch batch{ d_llrs.data(), nullptr, 1, list_size, bits, nullptr, {}, {} };
    active_kernels().list->decode_binary(d_code, nat, memory, batch);
}

} // namespace gr::barneswall
