// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/tailoring.h"

#include "codec/bit_counts.h"
#include "codec/random.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall {
namespace {

//! log2 of the squared length of a row's shortest vector.
int log_length(int row, int n) { return 2 * (row / n) + popcount(row % n); }

//! Strongest first, and of equals the later.
std::vector<int> ranked(const std::vector<octaves>& strengths)
{
    std::vector<int> rows(strengths.size());
    std::iota(rows.rbegin(), rows.rend(), 0);
    std::stable_sort(
        rows.begin(), rows.end(), [&](int a, int b) { return strengths[a] > strengths[b]; });
    return rows;
}

std::vector<row_kind> choose_kinds(const recipe& r)
{
    const level_model model = r.model();
    const int n = 1 << model.stages;
    std::vector<row_kind> kinds(std::size_t(r.levels) * n, row_kind::frozen);
    if (r.shaping_rows > 0) {
        const auto best = ranked(shaping_strengths(model));
        for (int i = 0; i < r.shaping_rows; ++i) {
            kinds[(r.levels - 1) * n + best[i]] = row_kind::shaping;
        }
    }

    int wanted = r.k + r.late_frozen;
    const octaves precision =
        precision_for(model, r.channel, wanted + r.shaping_rows, r.last_strength);
    auto strengths = row_strengths(model, r.channel, precision);
    for (int row = 0; row < r.levels * n; ++row) {
        strengths[row] += r.length_bonus * log_length(row, n);
    }
    for (const int row : ranked(strengths)) {
        if (wanted > 0 && kinds[row] == row_kind::frozen) {
            kinds[row] = row_kind::message;
            --wanted;
        }
    }
    for (int row = r.levels * n - 1, left = r.late_frozen; left > 0; --row) {
        if (kinds[row] == row_kind::message) {
            kinds[row] = row_kind::frozen;
            --left;
        }
    }
    return kinds;
}

//! Turns a binary word into its rows' bits, or back, in each bit plane.
void butterflies(std::int16_t* values, int size)
{
    for (int half = 1; half < size; half *= 2) {
        for (int i = 0; i < size; i = (i + half + 1) & ~half) {
            values[i] ^= values[i + half];
        }
    }
}

//! Frozen rows come in blocks, each as long as alignment allows. The bits of the hash, taken in
//! turn, are a block's word, so that a decoder need not encode it.
std::vector<std::int16_t>
choose_masks(const std::vector<row_kind>& kinds, int n, std::uint64_t& seed)
{
    const auto is_frozen = [](row_kind kind) { return kind == row_kind::frozen; };
    std::vector<std::int16_t> masks(kinds.size());
    for (int row = 0, size = 1, frozen = 0; row < int(kinds.size()); row += size) {
        size = 1;
        if (kinds[row] == row_kind::message) {
            masks[row] = std::int16_t(1 + splitmix64(seed) % ((1 << hash_bits) - 1));
        } else if (kinds[row] == row_kind::frozen) {
            while (size < n && row % (2 * size) == 0 &&
                   std::all_of(&kinds[row], &kinds[row] + 2 * size, is_frozen)) {
                size *= 2;
            }
            for (int p = 0; p < size; ++p) {
                masks[row + p] = std::int16_t(1 << frozen++ % hash_bits);
            }
            butterflies(&masks[row], size);
        }
    }
    return masks;
}

} // namespace

double recipe::working_noise() const
{
    constexpr octaves strength = 5 * one_octave / 2;
    return power_of_two(-precision_for(model(), channel_kind::awgn, k + shaping_rows, strength));
}

polar_tree::polar_tree(const std::vector<bool>& free, std::vector<std::int16_t> masks)
    : nodes(2 * free.size()),
      hashed(std::any_of(masks.begin(), masks.end(), [](int mask) { return mask != 0; })),
      terms(masks)
{
    const int n = int(free.size());
    for (int row = 0; row < n; ++row) {
        nodes[n + row] = free[row] ? all_free : all_frozen;
    }
    for (int half = 1; half < n; half *= 2) {
        for (int row = 0; row < n; row += 2 * half) {
            const int i = (n + row) / (2 * half);
            nodes[i] = nodes[2 * i] == nodes[2 * i + 1] ? nodes[2 * i] : mixed;
            for (int p = row; p < row + half; ++p) {
                // A frozen node's word follows the code's matrix, and the hash's terms its
                // transpose.
                masks[nodes[i] == all_frozen ? p : p + half] =
                    std::int16_t(masks[p] ^ masks[p + half]);
            }
        }
        terms.insert(terms.end(), masks.begin(), masks.end());
    }
}

tailoring::tailoring(const recipe& made_from)
    : stages(made_from.m + 1),
      n(1 << stages),
      levels(made_from.levels),
      variance(made_from.variance),
      noise(made_from.working_noise()),
      shaped(made_from.shaping_rows > 0),
      min_squared_distance(1 << 30),
      kinds(choose_kinds(made_from)),
      scrambling(n),
      interleaver(n)
{
    std::uint64_t seed = made_from.m;
    for (auto& bits : scrambling) {
        bits = std::int16_t(splitmix64(seed) % (1 << levels));
    }
    // A shuffle puts the two parts of a symbol, which fade together, far apart in the code.
    for (int p = 0; p < n; ++p) {
        const auto other = splitmix64(seed) % (p + 1);
        interleaver[p] = interleaver[other];
        interleaver[other] = std::uint16_t(p);
    }
    masks = choose_masks(kinds, n, seed);

    std::vector<bool> free(n);
    for (int first = 0; first < levels * n; first += n) {
        for (int row = first; row < first + n; ++row) {
            free[row - first] = kinds[row] != row_kind::frozen;
            if (free[row - first]) {
                min_squared_distance = std::min(min_squared_distance, 1 << log_length(row, n));
            }
            if (kinds[row] == row_kind::message) {
                message_rows.push_back(row);
            }
        }
        trees.emplace_back(free, std::vector(&masks[first], &masks[first] + n));
    }
    if (shaped) {
        for (int row = 0; row < n; ++row) {
            free[row] = kinds[(levels - 1) * n + row] == row_kind::shaping;
        }
        trees.emplace_back(free, std::vector<std::int16_t>(n));
    }
}

code tailoring::trial_code(const recipe& made_from)
{
    code_options options{ made_from.m, "tailored" };
    options.k = made_from.k;
    return { options.checked(), std::make_shared<tailoring>(made_from) };
}

} // namespace gr::barneswall
