// SPDX-License-Identifier: GPL-3.0-or-later
#include "detector.h"

#include "modem/dsp/kernels.h"

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::barneswall::modem {
namespace {

constexpr int block_bytes = 4 * block_symbols;
constexpr int earlier_bytes = (most_blocks - 1) * block_bytes;

//! Noise scores alike for any number of blocks, but for 1/8 that favours the single block.
int score_of(int square, int blocks) { return blocks == 1 ? square : square * 7 / (8 * blocks); }

// Correlations that are made at a time, which keeps their working memory in the nearest cache.
constexpr int piece_bytes = 2048;
constexpr int table_bytes = piece_bytes + block_bytes;

/*!
 * Three differential phases in a row can have only four patterns of sign, but for a common sign.
 * With a table of each pattern's sums, a correlation takes 43 more additions in place of 127. The
 * fifth table is for the one left over.
 */
struct correlation_plan {
    correlation_plan()
    {
        const auto keeps = [](int k) { return preamble()[k] == preamble()[k + 1]; };
        for (int k = 0; k + 1 < block_symbols; k += 3) {
            const int pattern =
                (keeps(k + 1) != keeps(k) ? 1 : 0) + (keeps(k + 2) != keeps(k) ? 2 : 0);
            const int table = k + 3 < block_symbols ? pattern : 4;
            (keeps(k) ? plus : minus).push_back(table * table_bytes + 4 * k);
        }
    }

    //! Offsets in the tables whose bytes are added, and those whose bytes are subtracted.
    std::vector<int> plus, minus;
};

//! Correlates \p bytes of signs, and reads a block more.
void correlate_signs(const std::int8_t* signs, std::size_t bytes, std::int8_t* out)
{
    static const correlation_plan plan;
    alignas(64) std::array<std::int8_t, 5 * table_bytes> tables;
    for (std::size_t done = 0; done < bytes; done += piece_bytes) {
        const std::size_t count = std::min<std::size_t>(piece_bytes, bytes - done);
        triple_sums(signs + done, count + block_bytes - 2 * mean_run, table_bytes, tables.data());
        std::copy_n(signs + done, count + block_bytes, &tables[4 * table_bytes]);
        signed_sums(tables.data(), plan.plus, plan.minus, count, out + done);
    }
}

} // namespace

preamble_detector::preamble_detector(position first)
    : d_input(mean_reach - first), d_first(first), d_correlations(earlier_bytes)
{
}

void preamble_detector::append(const sample* in, std::size_t fresh_samples)
{
    d_notch.append(in, fresh_samples, d_input);
    constexpr std::size_t overlap = 2 * mean_reach;
    const std::size_t products =
        (std::max(d_input.size(), overlap) - overlap) / mean_run * mean_run;
    d_signs.resize(d_signs.size() + 2 * products);
    differential_signs(
        d_input.data() + mean_reach, products, d_signs.data() + d_signs.size() - 2 * products);
    d_input.drop(products);
    if (d_signs.size() <= block_bytes) {
        return;
    }

    const std::size_t count = (d_signs.size() - block_bytes) / 2;
    // The sum of 127 signs just fits in a byte.
    d_correlations.resize(d_correlations.size() + 2 * count);
    std::int8_t* fresh = &d_correlations[d_correlations.size() - 2 * count];
    correlate_signs(d_signs.data(), 2 * count, fresh);
    d_signs.erase(d_signs.begin(), d_signs.end() - block_bytes);
    // To pass the threshold, one part must have half the square.
    static const auto limits = [] {
        std::array<std::uint8_t, 4> parts{};
        for (int j = 0; j < 4; ++j) {
            while (score_of(2 * (parts[j] + 1) * (parts[j] + 1), 1 << j) < threshold) {
                ++parts[j];
            }
        }
        return parts;
    }();
    d_flags.resize(d_flags.size() + 2 * count);
    flag_combs(fresh, block_bytes, limits, 2 * count, &d_flags[d_flags.size() - 2 * count]);
}

void preamble_detector::forget(position needed)
{
    if (const position stale = needed - d_first; stale > earlier_bytes) {
        d_flags.erase(d_flags.begin(), d_flags.begin() + 2 * stale);
        d_correlations.erase(d_correlations.begin(), d_correlations.begin() + 2 * stale);
        d_first = needed;
    }
}

position preamble_detector::find(span range, position earliest) const
{
    for (position at = range.first; at < range.end; ++at) {
        const std::uint8_t* first = &d_flags[2 * (at - d_first)];
        const void* flag = std::memchr(first, 1, 2 * (range.end - at));
        if (flag == nullptr) {
            break;
        }
        at += (static_cast<const std::uint8_t*>(flag) - first) / 2;
        if (judge(at, earliest).score >= threshold) {
            return at;
        }
    }
    return range.end;
}

candidate preamble_detector::judge(position at, position earliest) const
{
    candidate best{ at };
    int real = 0;
    int imag = 0;
    for (int blocks = 1; blocks <= most_blocks; ++blocks) {
        const position start = at - 2 * block_symbols * (blocks - 1);
        if (blocks > 1 && start < earliest) {
            break;
        }
        const std::int8_t* sum = &d_correlations[earlier_bytes + 2 * (start - d_first)];
        // The sum of 127 random signs has a deviation of 11.3.
        // A block that falls 5 deviations short of those after it is not of the same preamble.
        const std::int64_t later = real * real + imag * imag;
        const std::int64_t shortfall = later - (blocks - 1) * (sum[0] * real + sum[1] * imag);
        if (const int allowed = 60 * (blocks - 1);
            shortfall > 0 && shortfall * shortfall > later * allowed * allowed) {
            break;
        }
        real += sum[0];
        imag += sum[1];
        if ((blocks & (blocks - 1)) != 0) {
            continue;
        }
        if (const int score = score_of(real * real + imag * imag, blocks); score > best.score) {
            best = { at, blocks, score };
        }
    }
    return best;
}

} // namespace gr::barneswall::modem
