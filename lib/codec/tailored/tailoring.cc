// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/tailoring.h"

#include "codec/portable.h"
#include "codec/random.h"

#include <algorithm>

namespace gr::barneswall {
namespace {

//! log2 of the squared length of a row's shortest vector. With Gray labels it is a lower bound.
int log_length(const recipe& r, int row)
{
    const int n = 2 << r.m;
    return r.bit_interleaved() ? popcount(row) : 2 * (row / n) + popcount(row % n);
}

int word_stages(const recipe& r)
{
    return r.m + 1 + (r.bit_interleaved() ? ceil_log2(r.levels) : 0);
}

std::vector<octaves> multilevel_strengths(const recipe& r, int taken)
{
    const octaves precision = precision_for(r.model(), r.channel, taken, r.last_strength);
    return row_strengths(r.model(), r.channel, precision);
}

std::vector<row_kind>
choose_kinds(const recipe& r, std::vector<octaves> strengths, int shaping_block)
{
    const int n = 2 << r.m;
    std::vector<row_kind> kinds(std::size_t(r.levels) * n, row_kind::frozen);
    if (r.shaping_rows > 0) {
        const auto best = ranked(shaping_strengths(r.model()));
        for (int i = 0; i < r.shaping_rows; ++i) {
            kinds[shaping_block * n + best[i]] = row_kind::shaping;
        }
    }
    for (int row = 0; row < r.levels * n; ++row) {
        strengths[row] += r.length_bonus * log_length(r, row);
    }
    choose_message_rows(strengths, r.k, r.late_frozen, kinds);
    kinds.resize(std::max<std::size_t>(kinds.size(), 1 << word_stages(r)), row_kind::shortened);
    return kinds;
}

} // namespace

tailoring::tailoring(const recipe& made_from)
    : bit_interleaved(made_from.bit_interleaved()),
      coordinates(2 << made_from.m),
      levels(made_from.levels),
      variance(made_from.variance),
      shaped(made_from.shaping_rows > 0),
      interleaver(std::size_t(bit_interleaved ? levels : 1) * coordinates)
{
    const int needed = made_from.k + made_from.shaping_rows;
    const int taken = needed + made_from.late_frozen;
    std::vector<octaves> strengths;
    if (bit_interleaved) {
        labels = gray_labels(levels, shaped, variance);
        const gray_channel channel(labels, made_from.m + 1);
        strengths = channel.least_strengths(taken, made_from.last_strength);
        noise = power_of_two(-channel.precision_for(needed, working_strength));
    } else {
        strengths = multilevel_strengths(made_from, taken);
        noise = power_of_two(
            -precision_for(made_from.model(), channel_kind::awgn, needed, working_strength));
    }

    std::uint64_t seed = made_from.m;
    std::vector<std::int16_t> drawn(interleaver.size());
    for (auto& bits : drawn) {
        bits = std::int16_t(splitmix64(seed) % (bit_interleaved ? 2 : 1 << levels));
    }
    for (std::size_t first = 0; first < interleaver.size(); first += coordinates) {
        shuffle(&interleaver[first], coordinates, seed);
    }
    const int shaping_block = bit_interleaved ? labels.shaping_block : levels - 1;
    polar_code::operator=(
        { word_stages(made_from), choose_kinds(made_from, strengths, shaping_block), seed });
    std::copy(drawn.begin(), drawn.end(), scrambling.begin());

    const int sent = levels * coordinates;
    if (bit_interleaved) {
        llr_positions.resize(sent);
        llr_signs.resize(sent);
        for (int p = 0; p < sent; ++p) {
            const int at = labels.bit_of_block[p / coordinates] * coordinates + interleaver[p];
            llr_positions[at] = std::uint16_t(p);
            llr_signs[at] = std::int16_t(-scrambling[p]);
        }
    }
    std::vector<row_kind> searched(coordinates, row_kind::frozen);
    for (int row = 0; row < sent; ++row) {
        if (kinds[row] != row_kind::frozen) {
            min_squared_distance = std::min(min_squared_distance, 1 << log_length(made_from, row));
        }
        if (kinds[row] == row_kind::shaping) {
            searched[row % coordinates] = row_kind::shaping;
        }
    }
    if (shaped) {
        shaping_tree.emplace(searched.data(), std::vector<std::int16_t>(coordinates));
    }
}

code tailoring::trial_code(const recipe& made_from)
{
    code_options options{ made_from.m, "tailored" };
    options.k = made_from.k;
    return { options.checked(), std::make_shared<tailoring>(made_from) };
}

} // namespace gr::barneswall
