// SPDX-License-Identifier: GPL-3.0-or-later
// The preamble detector's share of kernels.cc, which works on signs.
#if defined(BARNESWALL_DETECTOR_KERNELS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef BARNESWALL_DETECTOR_KERNELS_INL_H
#undef BARNESWALL_DETECTOR_KERNELS_INL_H
#else
#define BARNESWALL_DETECTOR_KERNELS_INL_H
#endif

#include "modem/dsp/kernels.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::barneswall::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t symbol_parts = 4;
constexpr std::size_t run_parts = 2 * mean_run;
constexpr std::size_t runs_in_a_mean = 2 * mean_reach / mean_run;

//! For each of \p runs, the local mean of a symbol's four parts. \p means has room for 7 runs more.
void mean_parts(const float* in, std::size_t runs, float* means)
{
    // Sums in a fixed tree: unlike a running sum, they forget a strong frame completely.
    static_assert(run_parts == 4 * symbol_parts && runs_in_a_mean == 8);
    const hn::CappedTag<float, symbol_parts> d;
    for (std::size_t run = 0; run < runs + runs_in_a_mean - 1; ++run) {
        for (std::size_t part = 0; part < symbol_parts; part += hn::Lanes(d)) {
            const float* x = in - 2 * mean_reach + run * run_parts + part;
            const auto pair = [&](std::size_t at) HWY_ATTR {
                return hn::Add(hn::LoadU(d, x + at), hn::LoadU(d, x + at + symbol_parts));
            };
            hn::StoreU(
                hn::Add(pair(0), pair(2 * symbol_parts)), d, means + run * symbol_parts + part);
        }
    }
    for (std::size_t k = 0; k < runs * symbol_parts; ++k) {
        const auto pair = [&](std::size_t run) {
            return means[k + run * symbol_parts] + means[k + (run + 1) * symbol_parts];
        };
        means[k] = ((pair(0) + pair(2)) + (pair(4) + pair(6))) * (1.0F / mean_reach);
    }
}

HWY_INLINE void signs_of_run(const float* in, const float* mean, std::int8_t* signs)
{
#if HWY_TARGET == HWY_SCALAR
    for (std::size_t k = 0; k < run_parts; k += 2) {
        const sample dc(mean[k % symbol_parts], mean[k % symbol_parts + 1]);
        const sample product =
            times_conj(sample(in[k + symbol_parts], in[k + symbol_parts + 1]) - dc,
                       sample(in[k], in[k + 1]) - dc);
        const auto sign = [](float x) { return (x > 0 ? 1 : 0) - (x < 0 ? 1 : 0); };
        signs[k] = static_cast<std::int8_t>(sign(product.real()));
        signs[k + 1] = static_cast<std::int8_t>(sign(product.imag()));
    }
#else
    const hn::CappedTag<float, run_parts> d;
    const hn::Rebind<std::int8_t, decltype(d)> bytes;
    const auto dc = hn::LoadDup128(d, mean);
    const auto conjugate = hn::OddEven(hn::Set(d, -1), hn::Set(d, 1));
    for (std::size_t k = 0; k < run_parts; k += hn::Lanes(d)) {
        const auto early = hn::Sub(hn::LoadU(d, in + k), dc);
        const auto late = hn::Sub(hn::LoadU(d, in + k + symbol_parts), dc);
        const auto product = hn::MulAdd(hn::Mul(hn::Reverse2(d, late), hn::DupOdd(early)),
                                        conjugate,
                                        hn::Mul(late, hn::DupEven(early)));
        // A float's bits, read as an integer, have its sign.
        const auto bits = hn::BitCast(hn::RebindToSigned<decltype(d)>(), product);
        hn::StoreU(hn::Clamp(hn::DemoteTo(bytes, bits), hn::Set(bytes, -1), hn::Set(bytes, 1)),
                   bytes,
                   signs + k);
    }
#endif
}

void sign_parts(const float* in, std::size_t count, std::int8_t* signs)
{
    // Few enough that the samples are still in the nearest cache for their second reading.
    constexpr std::size_t piece_runs = 128;
    HWY_ALIGN float means[(piece_runs + runs_in_a_mean) * symbol_parts];
    for (std::size_t done = 0; done < count; done += piece_runs * run_parts) {
        const std::size_t runs = std::min(piece_runs, (count - done) / run_parts);
        mean_parts(in + done, runs, means);
        for (std::size_t run = 0; run < runs; ++run) {
            const std::size_t at = done + run * run_parts;
            signs_of_run(in + at, means + run * symbol_parts, signs + at);
        }
    }
}

void triple_bytes(const std::int8_t* HWY_RESTRICT in,
                  std::size_t count,
                  std::int8_t* HWY_RESTRICT both_added,
                  std::int8_t* HWY_RESTRICT second_taken,
                  std::int8_t* HWY_RESTRICT third_taken,
                  std::int8_t* HWY_RESTRICT both_taken)
{
    for (std::size_t k = 0; k < count; ++k) {
        both_added[k] = static_cast<std::int8_t>(in[k] + in[k + 4] + in[k + 8]);
        second_taken[k] = static_cast<std::int8_t>(in[k] - in[k + 4] + in[k + 8]);
        third_taken[k] = static_cast<std::int8_t>(in[k] + in[k + 4] - in[k + 8]);
        both_taken[k] = static_cast<std::int8_t>(in[k] - in[k + 4] - in[k + 8]);
    }
}

//! Does as many rounds of \p Vectors as fit from \p k on, and returns where it stopped.
template <std::size_t Vectors, typename Tag>
std::size_t sum_vectors(Tag d,
                        std::size_t k,
                        const std::int8_t* in,
                        const std::vector<int>& plus,
                        const std::vector<int>& minus,
                        std::size_t count,
                        std::int8_t* out)
{
    const std::size_t lanes = hn::Lanes(d);
    for (; k + Vectors * lanes <= count; k += Vectors * lanes) {
        hn::Vec<Tag> sums[Vectors];
        for (std::size_t j = 0; j < Vectors; ++j) {
            sums[j] = hn::Zero(d);
        }
        for (const auto* offsets : { &minus, &plus }) {
            for (std::size_t j = 0; j < Vectors; ++j) {
                sums[j] = hn::Neg(sums[j]);
            }
            for (const int offset : *offsets) {
                for (std::size_t j = 0; j < Vectors; ++j) {
                    sums[j] = hn::Add(sums[j], hn::LoadU(d, in + k + offset + j * lanes));
                }
            }
        }
        for (std::size_t j = 0; j < Vectors; ++j) {
            hn::StoreU(sums[j], d, out + k + j * lanes);
        }
    }
    return k;
}

void sum_bytes(const std::int8_t* in,
               const std::vector<int>& plus,
               const std::vector<int>& minus,
               std::size_t count,
               std::int8_t* out)
{
    const hn::ScalableTag<std::int8_t> d;
    std::size_t k = sum_vectors<8>(d, 0, in, plus, minus, count, out);
    k = sum_vectors<1>(d, k, in, plus, minus, count, out);
    sum_vectors<1>(hn::CappedTag<std::int8_t, 2 * mean_run>(), k, in, plus, minus, count, out);
}

template <typename Tag>
std::size_t flag_vectors(Tag d,
                         std::size_t k,
                         const std::int8_t* sums,
                         int period,
                         std::array<std::uint8_t, 4> limits,
                         std::size_t count,
                         std::uint8_t* flags)
{
    const hn::RebindToUnsigned<Tag> sizes;
    for (; k + hn::Lanes(d) <= count; k += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        auto excess = hn::Zero(sizes);
        // A sum that saturates has passed every limit, so what follows from it does not matter.
        for (int block = 0; block < 8; ++block) {
            sum = hn::SaturatedAdd(sum, hn::LoadU(d, sums + k - block * period));
            const auto limit = hn::Set(sizes, limits[block < 3 ? block : block / 4 + 2]);
            excess = hn::Or(excess, hn::SaturatedSub(hn::BitCast(sizes, hn::Abs(sum)), limit));
        }
        hn::StoreU(hn::Min(excess, hn::Set(sizes, 1)), sizes, flags + k);
    }
    return k;
}

void flag_bytes(const std::int8_t* sums,
                int period,
                std::array<std::uint8_t, 4> limits,
                std::size_t count,
                std::uint8_t* flags)
{
    const std::size_t k =
        flag_vectors(hn::ScalableTag<std::int8_t>(), 0, sums, period, limits, count, flags);
    flag_vectors(hn::CappedTag<std::int8_t, 2 * mean_run>(), k, sums, period, limits, count, flags);
}

} // namespace gr::barneswall::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
