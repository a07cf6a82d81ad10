// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tailored/polar_code.h"

#include "codec/random.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall {
namespace {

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
choose_masks(const std::vector<row_kind>& kinds, int n, std::uint64_t seed)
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

polar_tree::node leaf_of(row_kind kind)
{
    if (kind == row_kind::shortened) {
        return polar_tree::mixed;
    }
    return kind == row_kind::frozen ? polar_tree::all_frozen : polar_tree::all_free;
}

} // namespace

polar_tree::polar_tree(const row_kind* kinds, std::vector<std::int16_t> masks)
    : sent(int(std::find(kinds, kinds + masks.size(), row_kind::shortened) - kinds)),
      nodes(2 * masks.size()),
      hashed(std::any_of(masks.begin(), masks.end(), [](int mask) { return mask != 0; })),
      terms(masks)
{
    const int n = int(masks.size());
    for (int row = 0; row < n; ++row) {
        nodes[n + row] = leaf_of(kinds[row]);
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

polar_code::polar_code(int word_stages, std::vector<row_kind> row_kinds, std::uint64_t seed)
    : stages(word_stages),
      n(1 << stages),
      kinds(std::move(row_kinds)),
      masks(choose_masks(kinds, n, seed)),
      scrambling(n)
{
    for (int row = 0; row < int(kinds.size()); ++row) {
        if (row % n == 0) {
            trees.emplace_back(&kinds[row], std::vector(&masks[row], &masks[row] + n));
        }
        if (kinds[row] == row_kind::message) {
            message_rows.push_back(row);
        }
    }
}

void shuffle(std::uint16_t* places, int count, std::uint64_t& seed)
{
    for (int p = 0; p < count; ++p) {
        const auto other = splitmix64(seed) % (p + 1);
        places[p] = places[other];
        places[other] = std::uint16_t(p);
    }
}

std::vector<int> ranked(const std::vector<octaves>& strengths)
{
    std::vector<int> rows(strengths.size());
    std::iota(rows.rbegin(), rows.rend(), 0);
    std::stable_sort(
        rows.begin(), rows.end(), [&](int a, int b) { return strengths[a] > strengths[b]; });
    return rows;
}

void choose_message_rows(const std::vector<octaves>& strengths,
                         int k,
                         int late_frozen,
                         std::vector<row_kind>& kinds)
{
    std::vector<int> taken;
    for (const int row : ranked(strengths)) {
        if (int(taken.size()) < k + late_frozen && kinds[row] == row_kind::frozen) {
            taken.push_back(row);
        }
    }
    std::sort(taken.begin(), taken.end());
    for (int i = 0; i < k; ++i) {
        kinds[taken.at(i)] = row_kind::message;
    }
}

} // namespace gr::barneswall
