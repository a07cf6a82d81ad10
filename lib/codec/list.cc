// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/list.h"

#include <cmath>

namespace gr::barneswall {
namespace {

//! In nats. At odds of 400 to 1, about 95% of wrong words fall short.
constexpr int trusted_log_odds = 6;

quantiser centred_quantiser(const code& c, int fraction_bits)
{
    quantiser q{ static_cast<float>((1 << fraction_bits) / c.symbol_spacing()), {}, {} };
    q.limit.fill((1 << 14) - 1);
    return q;
}

} // namespace

list_scales::list_scales(const tailoring& rows)
    // Very noisy symbols have small LLRs, which need finer units.
    : nat(rows.noise < 4 ? 32 : (rows.noise < 16 ? 64 : 128)),
      fraction_bits(13 - rows.levels),
      snr(float(rows.variance / rows.noise))
{
    // The input must reach 16 deviations of the noise, as divided symbols do in a fade.
    double gain = 8 * nat;
    for (double reach = 2 << rows.levels; rows.levels == 1 && reach * reach < 256 * rows.noise;
         reach *= 2) {
        --fraction_bits;
        gain *= 2;
    }
    channel_gain = float(gain / rows.noise);
    prior_gain = rows.shaped ? float(gain / rows.variance) : 0;
}

list_engine::list_engine(const code& c, int list_size)
    : d_code(c),
      d_geometry(c),
      d_simd(active_kernels()),
      d_scales(tailoring::of(c)),
      d_quantiser(centred_quantiser(c, d_scales.fraction_bits)),
      d_list_size(list_size),
      d_points(d_simd.lanes * c.n())
{
    if (tailoring::of(c).bit_interleaved) {
        // Its LLRs are not linear in the SNR, so it pays to use the one that was measured.
        d_scales.snr = float(std::pow(10, c.needed_esn0_db().value_or(0) / 10));
    }
    d_rows.reserve(d_simd.lanes * d_geometry.row_stride * sizeof(std::int16_t));
}

void list_engine::decode(const decode_job& job)
{
    auto* rows = d_rows.as<std::int16_t>();
    for (std::size_t done = 0; done < job.words; done += d_simd.lanes) {
        decode_job part = job.part(d_code, done, d_simd.lanes);
        if (part.needs_points() && part.details.points == nullptr) {
            part.details.points = d_points.data();
        }
        auto* points = reinterpret_cast<float*>(part.details.points);
        list_batch batch{ rows, part.weights, part.words, d_list_size, part.bits, points, {}, {} };
        const bool more = done + 2 * d_simd.lanes <= job.words;
        const decode_job later = more ? job.part(d_code, done + d_simd.lanes, d_simd.lanes) : part;
        batch.later_symbols = later.symbols;
        batch.later_weights = later.weights;
        d_simd.quantise(d_geometry, part.symbols, part.words, d_quantiser, rows);
        d_simd.list->decode(d_geometry, tailoring::of(d_code), d_scales, d_memory, batch);
        describe(part, batch);
    }
}

void list_engine::describe(const decode_job& part, const list_batch& found) const
{
    for (std::size_t w = 0; w < part.words; ++w) {
        const auto [symbols, weights, words, bits, out] = part.part(d_code, w, 1);
        if (out.squared_distance != nullptr || out.trusted != nullptr) {
            const float distance = squared_distance(d_code, symbols, out.points, weights);
            if (out.squared_distance != nullptr) {
                *out.squared_distance = distance;
            }
            if (out.trusted != nullptr) {
                // With weights a fade is accounted for, and an erased sample has no level.
                *out.trusted = std::isfinite(distance) &&
                               found.log_odds[w] >= trusted_log_odds * d_scales.nat &&
                               (weights != nullptr || !faded(d_code, symbols, distance));
            }
        }
        if (out.in_box != nullptr) {
            *out.in_box = 1;
        }
        if (out.attempts != nullptr) {
            *out.attempts = found.longest_list[w];
        }
    }
}

} // namespace gr::barneswall
