// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set. VOLK has only dot products, which
// are slow at these lengths, and version 2.5 crashes in one of them on unaligned arrays.
#include "modem/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::barneswall::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void filter_parts(const float* in, const std::vector<float>& taps, std::size_t count, float* out)
{
    const hn::ScalableTag<float> d;
    const std::size_t lanes = hn::Lanes(d);
    std::size_t k = 0;
    // Four sums at once hide the latency of each.
    for (; k + 4 * lanes <= count; k += 4 * lanes) {
        auto sum0 = hn::LoadU(d, out + k);
        auto sum1 = hn::LoadU(d, out + k + lanes);
        auto sum2 = hn::LoadU(d, out + k + 2 * lanes);
        auto sum3 = hn::LoadU(d, out + k + 3 * lanes);
        for (std::size_t t = 0; t < taps.size(); ++t) {
            const auto tap = hn::Set(d, taps[t]);
            const float* x = in + k + 2 * t;
            sum0 = hn::MulAdd(tap, hn::LoadU(d, x), sum0);
            sum1 = hn::MulAdd(tap, hn::LoadU(d, x + lanes), sum1);
            sum2 = hn::MulAdd(tap, hn::LoadU(d, x + 2 * lanes), sum2);
            sum3 = hn::MulAdd(tap, hn::LoadU(d, x + 3 * lanes), sum3);
        }
        hn::StoreU(sum0, d, out + k);
        hn::StoreU(sum1, d, out + k + lanes);
        hn::StoreU(sum2, d, out + k + 2 * lanes);
        hn::StoreU(sum3, d, out + k + 3 * lanes);
    }
    const hn::CappedTag<float, 1> one;
    for (; k < count; ++k) {
        auto sum = hn::LoadU(one, out + k);
        for (std::size_t t = 0; t < taps.size(); ++t) {
            sum = hn::MulAdd(hn::Set(one, taps[t]), hn::LoadU(one, in + k + 2 * t), sum);
        }
        hn::StoreU(sum, one, out + k);
    }
}

//! Does as many whole vectors as fit from \p k on, and returns where it stopped.
template <typename Tag>
std::size_t sum_vectors(Tag d,
                        std::size_t k,
                        const std::int8_t* in,
                        const std::vector<int>& plus,
                        const std::vector<int>& minus,
                        std::size_t count,
                        std::int8_t* out)
{
    for (; k + hn::Lanes(d) <= count; k += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (const int offset : plus) {
            sum = hn::Add(sum, hn::LoadU(d, in + k + offset));
        }
        for (const int offset : minus) {
            sum = hn::Sub(sum, hn::LoadU(d, in + k + offset));
        }
        hn::StoreU(sum, d, out + k);
    }
    return k;
}

void sum_bytes(const std::int8_t* in,
               const std::vector<int>& plus,
               const std::vector<int>& minus,
               std::size_t count,
               std::int8_t* out)
{
    const std::size_t done =
        sum_vectors(hn::ScalableTag<std::int8_t>(), 0, in, plus, minus, count, out);
    sum_vectors(hn::CappedTag<std::int8_t, 1>(), done, in, plus, minus, count, out);
}

} // namespace gr::barneswall::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::barneswall::modem {

HWY_EXPORT(filter_parts);
HWY_EXPORT(sum_bytes);

void add_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out)
{
    const auto* parts = reinterpret_cast<const float*>(in);
    HWY_DYNAMIC_DISPATCH(filter_parts)(parts, taps, 2 * count, reinterpret_cast<float*>(out));
}

void signed_sums(const std::int8_t* in,
                 const std::vector<int>& plus,
                 const std::vector<int>& minus,
                 std::size_t count,
                 std::int8_t* out)
{
    HWY_DYNAMIC_DISPATCH(sum_bytes)(in, plus, minus, count, out);
}

} // namespace gr::barneswall::modem
#endif
