// SPDX-License-Identifier: GPL-3.0-or-later
// Highway compiles this file once for each instruction set. VOLK's kernels are slow at these
// lengths, and version 2.5 crashes in one of them on unaligned arrays.
#include "modem/dsp/kernels.h"

#include "codec/kernels.h"
#include "codec/simd/targets.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modem/dsp/kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "modem/dsp/detector_kernels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::barneswall::modem::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*!
 * Does as many rounds of \p Vectors as fit from \p k on, and returns where it stopped.
 *
 * Taps that lie a whole vector apart meet the same inputs, one sum later. So they are taken
 * in fours, which share their loads. \p step is the taps in the widest vector, and is the
 * same for every \p d, so that each output is summed in the same order.
 */
template <std::size_t Vectors, typename Tag>
std::size_t filter_vectors(Tag d,
                           std::size_t step,
                           std::size_t k,
                           const float* in,
                           const std::vector<float>& taps,
                           std::size_t count,
                           bool add,
                           float* out)
{
    const std::size_t lanes = hn::Lanes(d);
    const std::size_t length = taps.size();
    for (; k + Vectors * lanes <= count; k += Vectors * lanes) {
        hn::Vec<Tag> sums[Vectors];
        for (std::size_t j = 0; j < Vectors; ++j) {
            sums[j] = add ? hn::LoadU(d, out + k + j * lanes) : hn::Zero(d);
        }
        std::size_t t = 0;
        for (; t + 4 * step <= length; t += 3 * step) {
            for (const std::size_t end = t + step; t < end; ++t) {
                const auto input = [&](std::size_t j) HWY_ATTR {
                    return hn::LoadU(d, in + k + 2 * (t + j * step));
                };
                const auto tap0 = hn::Set(d, taps[t]);
                const auto tap1 = hn::Set(d, taps[t + step]);
                const auto tap2 = hn::Set(d, taps[t + 2 * step]);
                const auto tap3 = hn::Set(d, taps[t + 3 * step]);
                for (std::size_t j = 0; j < Vectors; ++j) {
                    sums[j] = hn::MulAdd(tap0, input(j), sums[j]);
                    sums[j] = hn::MulAdd(tap1, input(j + 1), sums[j]);
                    sums[j] = hn::MulAdd(tap2, input(j + 2), sums[j]);
                    sums[j] = hn::MulAdd(tap3, input(j + 3), sums[j]);
                }
            }
        }
        for (; t < length; ++t) {
            const auto tap = hn::Set(d, taps[t]);
            for (std::size_t j = 0; j < Vectors; ++j) {
                sums[j] = hn::MulAdd(tap, hn::LoadU(d, in + k + 2 * t + j * lanes), sums[j]);
            }
        }
        for (std::size_t j = 0; j < Vectors; ++j) {
            hn::StoreU(sums[j], d, out + k + j * lanes);
        }
    }
    return k;
}

void filter_parts(
    const float* in, const std::vector<float>& taps, std::size_t count, bool add, float* out)
{
    const hn::ScalableTag<float> d;
    const std::size_t step = std::max<std::size_t>(hn::Lanes(d) / 2, 1);
    // Eight sums at once hide the latency of each.
    std::size_t k = hn::Lanes(d) > 1 ? filter_vectors<8>(d, step, 0, in, taps, count, add, out) : 0;
    k = filter_vectors<1>(d, step, k, in, taps, count, add, out);
    filter_vectors<1>(hn::CappedTag<float, 1>(), step, k, in, taps, count, add, out);
}

void dot_parts(const float* a, const float* b, std::size_t count, sample* out)
{
    std::size_t k = 0;
    float real = 0;
    float imag = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<float> d;
    const std::size_t lanes = hn::Lanes(d);
    auto same0 = hn::Zero(d);
    auto same1 = same0;
    auto crossed0 = same0;
    auto crossed1 = same0;
    for (; k + 2 * lanes <= count; k += 2 * lanes) {
        const auto x0 = hn::LoadU(d, a + k);
        const auto x1 = hn::LoadU(d, a + k + lanes);
        const auto y0 = hn::LoadU(d, b + k);
        const auto y1 = hn::LoadU(d, b + k + lanes);
        same0 = hn::MulAdd(x0, y0, same0);
        same1 = hn::MulAdd(x1, y1, same1);
        crossed0 = hn::MulAdd(x0, hn::Reverse2(d, y0), crossed0);
        crossed1 = hn::MulAdd(x1, hn::Reverse2(d, y1), crossed1);
    }
    const auto crossed = hn::Add(crossed0, crossed1);
    real = hn::GetLane(hn::SumOfLanes(d, hn::Add(same0, same1)));
    imag = hn::GetLane(hn::SumOfLanes(d, hn::OddEven(crossed, hn::Neg(crossed))));
#endif
    for (; k < count; k += 2) {
        real += a[k] * b[k] + a[k + 1] * b[k + 1];
        imag += a[k + 1] * b[k] - a[k] * b[k + 1];
    }
    *out = { real, imag };
}

//! The sums of the real parts and of the imaginary ones, or of their squares.
template <bool Squares>
sample total(const float* x, std::size_t count)
{
    std::size_t k = 0;
    float real = 0;
    float imag = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<float> d;
    const std::size_t lanes = hn::Lanes(d);
    const auto add = [&](auto sum, std::size_t at) HWY_ATTR {
        const auto part = hn::LoadU(d, x + at);
        return Squares ? hn::MulAdd(part, part, sum) : hn::Add(part, sum);
    };
    auto sum0 = hn::Zero(d);
    auto sum1 = sum0;
    auto sum2 = sum0;
    auto sum3 = sum0;
    for (; k + 4 * lanes <= count; k += 4 * lanes) {
        sum0 = add(sum0, k);
        sum1 = add(sum1, k + lanes);
        sum2 = add(sum2, k + 2 * lanes);
        sum3 = add(sum3, k + 3 * lanes);
    }
    for (; k + lanes <= count; k += lanes) {
        sum0 = add(sum0, k);
    }
    const auto all = hn::Add(hn::Add(sum0, sum1), hn::Add(sum2, sum3));
    real = hn::GetLane(hn::SumOfLanes(d, hn::OddEven(hn::Zero(d), all)));
    imag = hn::GetLane(hn::SumOfLanes(d, hn::OddEven(all, hn::Zero(d))));
#endif
    for (; k < count; k += 2) {
        real += Squares ? x[k] * x[k] : x[k];
        imag += Squares ? x[k + 1] * x[k + 1] : x[k + 1];
    }
    return { real, imag };
}

void total_parts(const float* x, std::size_t count, bool squares, sample* out)
{
    *out = squares ? total<true>(x, count) : total<false>(x, count);
}

float peak_parts(const float* x, std::size_t count)
{
    std::size_t k = 0;
    float peak = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<float> d;
    auto peaks = hn::Zero(d);
    for (; k + hn::Lanes(d) <= count; k += hn::Lanes(d)) {
        const auto part = hn::LoadU(d, x + k);
        const auto square = hn::Mul(part, part);
        peaks = hn::Max(peaks, hn::Add(square, hn::Reverse2(d, square)));
    }
    peak = hn::GetLane(hn::MaxOfLanes(d, peaks));
#endif
    for (; k < count; k += 2) {
        peak = std::max(peak, x[k] * x[k] + x[k + 1] * x[k + 1]);
    }
    return peak;
}

void decimating_parts(
    const float* in, const float* carrier, sample factor, std::size_t count, float* out)
{
    std::size_t k = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::ScalableTag<float> d;
    const hn::Repartition<std::uint64_t, decltype(d)> whole;
    const auto signs = hn::OddEven(hn::Set(d, 1), hn::Set(d, -1));
    const auto product = [&](auto a, auto b) HWY_ATTR {
        return hn::MulAdd(
            hn::Mul(hn::Reverse2(d, a), hn::DupOdd(b)), signs, hn::Mul(a, hn::DupEven(b)));
    };
    const auto factors = hn::OddEven(hn::Set(d, factor.imag()), hn::Set(d, factor.real()));
    for (const std::size_t lanes = hn::Lanes(d); k + lanes < count; k += lanes) {
        const auto even = hn::ConcatEven(whole,
                                         hn::BitCast(whole, hn::LoadU(d, in + 2 * k + lanes)),
                                         hn::BitCast(whole, hn::LoadU(d, in + 2 * k)));
        hn::StoreU(
            product(hn::BitCast(d, even), product(hn::LoadU(d, carrier + k), factors)), d, out + k);
    }
#endif
    for (; k < count; k += 2) {
        const sample turned =
            times({ in[2 * k], in[2 * k + 1] }, times({ carrier[k], carrier[k + 1] }, factor));
        out[k] = turned.real();
        out[k + 1] = turned.imag();
    }
}

void clock_parts(const float* in, std::size_t symbols, sample sample_phasor, clock_line* out)
{
    const float cosine = sample_phasor.real();
    const float sine = sample_phasor.imag();
    clock_line line;
    std::size_t k = 0;
#if HWY_TARGET != HWY_SCALAR
    // Four lanes hold a symbol's two samples. Those of the later sample count against the others.
    const hn::ScalableTag<float> d;
    const std::size_t step = hn::Lanes(d) / 4;
    const auto sines = hn::OddEven(hn::Set(d, sine), hn::Set(d, -sine));
    const auto lane = hn::Iota(hn::RebindToSigned<decltype(d)>(), 0);
    auto places = hn::ConvertTo(d, hn::ShiftRight<2>(lane));
    auto squares = hn::Zero(d);
    auto products = squares;
    auto late_squares = squares;
    auto late_products = squares;
    for (; k + step <= symbols; k += step) {
        const auto x = hn::LoadU(d, in + 4 * k);
        const auto turned = hn::MulAdd(hn::Reverse2(d, x), sines, hn::Mul(x, hn::Set(d, cosine)));
        const auto square = hn::Mul(x, x);
        const auto product = hn::Mul(turned, hn::LoadU(d, in + 4 * k + 2));
        squares = hn::Add(squares, square);
        products = hn::Add(products, product);
        late_squares = hn::MulAdd(places, square, late_squares);
        late_products = hn::MulAdd(places, product, late_products);
        places = hn::Add(places, hn::Set(d, static_cast<float>(step)));
    }
    HWY_ALIGN constexpr float signs[4] = { 1, 1, -1, -1 };
    const auto net = [&](auto sums) HWY_ATTR {
        return hn::GetLane(hn::SumOfLanes(d, hn::Mul(sums, hn::LoadDup128(d, signs))));
    };
    line = { { net(squares), net(products) }, { net(late_squares), net(late_products) } };
#endif
    for (; k < symbols; ++k) {
        const float* x = in + 4 * k;
        // The middle sample against the one before it, less the one after against the middle.
        const sample term(x[0] * x[0] + x[1] * x[1] - x[2] * x[2] - x[3] * x[3],
                          cosine * (x[2] * (x[0] - x[4]) + x[3] * (x[1] - x[5])) +
                              sine * (x[3] * (x[0] + x[4]) - x[2] * (x[1] + x[5])));
        line.sum += term;
        line.moment += term * static_cast<float>(k);
    }
    *out = line;
}

// The compiler makes vectors of the loops below.

void every_other_parts(const float* HWY_RESTRICT in, std::size_t count, float* HWY_RESTRICT out)
{
    for (std::size_t k = 0; k < count; ++k) {
        std::memcpy(out + 2 * k, in + 4 * k, sizeof(sample));
    }
}

void multiply_parts(const float* a, const float* b, std::size_t count, float* out)
{
    for (std::size_t k = 0; k < count; k += 2) {
        const float real = a[k] * b[k] - a[k + 1] * b[k + 1];
        const float imag = a[k] * b[k + 1] + a[k + 1] * b[k];
        out[k] = real;
        out[k + 1] = imag;
    }
}

void scale_parts(const float* in, sample factor, std::size_t count, float* out)
{
    for (std::size_t k = 0; k < count; k += 2) {
        const float real = in[k] * factor.real() - in[k + 1] * factor.imag();
        const float imag = in[k] * factor.imag() + in[k + 1] * factor.real();
        out[k] = real;
        out[k + 1] = imag;
    }
}

void add_scaled_parts(const float* in, sample factor, std::size_t count, float* out)
{
    for (std::size_t k = 0; k < count; k += 2) {
        const float real = in[k] * factor.real() - in[k + 1] * factor.imag();
        const float imag = in[k] * factor.imag() + in[k + 1] * factor.real();
        out[k] += real;
        out[k + 1] += imag;
    }
}

void divide_parts(const float* a, const float* b, std::size_t count, float* out)
{
    for (std::size_t k = 0; k < count; k += 2) {
        const float scale = 1 / (b[k] * b[k] + b[k + 1] * b[k + 1] + 1e-12F);
        const float real = (a[k] * b[k] + a[k + 1] * b[k + 1]) * scale;
        const float imag = (a[k + 1] * b[k] - a[k] * b[k + 1]) * scale;
        out[k] = real;
        out[k + 1] = imag;
    }
}

int error_parts(const float* x, const float* known, std::size_t count, float* HWY_RESTRICT out)
{
    int found = 0;
    for (std::size_t k = 0; k < count; k += 2) {
        const int is_known = std::abs(known[k]) + std::abs(known[k + 1]) != 0 ? 1 : 0;
        out[k] = (x[k] - known[k]) * static_cast<float>(is_known);
        out[k + 1] = (x[k + 1] - known[k + 1]) * static_cast<float>(is_known);
        found += is_known;
    }
    return found;
}

HWY_INLINE void butterfly(const float* HWY_RESTRICT a,
                          const float* HWY_RESTRICT b,
                          const float* twiddle,
                          float* HWY_RESTRICT sum,
                          float* HWY_RESTRICT difference)
{
    const float real = a[0] - b[0];
    const float imag = a[1] - b[1];
    sum[0] = a[0] + b[0];
    sum[1] = a[1] + b[1];
    difference[0] = real * twiddle[0] - imag * twiddle[1];
    difference[1] = real * twiddle[1] + imag * twiddle[0];
}

void butterfly_parts(const float* HWY_RESTRICT in,
                     const float* HWY_RESTRICT twiddles,
                     std::size_t half,
                     std::size_t run,
                     float* HWY_RESTRICT out)
{
    std::size_t first = 0;
#if HWY_TARGET != HWY_SCALAR
    const auto join = [&](auto d) HWY_ATTR {
        for (; run >= hn::Lanes(d) && first < half; first += run) {
            const auto cosine = hn::Set(d, twiddles[first]);
            const auto sine =
                hn::OddEven(hn::Set(d, twiddles[first + 1]), hn::Set(d, -twiddles[first + 1]));
            for (std::size_t k = first; k < first + run; k += hn::Lanes(d)) {
                const auto a = hn::LoadU(d, in + k);
                const auto b = hn::LoadU(d, in + half + k);
                const auto less = hn::Sub(a, b);
                hn::StoreU(hn::Add(a, b), d, out + first + k);
                hn::StoreU(hn::Add(hn::Mul(less, cosine), hn::Mul(hn::Reverse2(d, less), sine)),
                           d,
                           out + first + k + run);
            }
        }
    };
    // The first that fits leaves nothing for the others.
    join(hn::ScalableTag<float>());
    join(hn::CappedTag<float, 4>());
#endif
    if (run == 2) {
        for (; first < half; first += 2) {
            butterfly(in + first,
                      in + half + first,
                      twiddles + first,
                      out + 2 * first,
                      out + 2 * first + 2);
        }
    }
    for (; first < half; first += run) {
        for (std::size_t k = first; k < first + run; k += 2) {
            butterfly(
                in + k, in + half + k, twiddles + first, out + first + k, out + first + k + run);
        }
    }
}

void line_parts(const sample* values, const double* times, std::size_t count, float* out)
{
    auto first = static_cast<int>(std::ceil(times[0]));
    for (std::size_t j = 0; j + 1 < count; ++j) {
        const sample step =
            (values[j + 1] - values[j]) * (1 / static_cast<float>(times[j + 1] - times[j]));
        const sample start = values[j] + step * static_cast<float>(first - times[j]);
        const int length = static_cast<int>(std::ceil(times[j + 1])) - first;
        float* line = out + 2 * first;
        for (int k = 0; k < length; ++k) {
            line[2 * k] = start.real() + step.real() * static_cast<float>(k);
            line[2 * k + 1] = start.imag() + step.imag() * static_cast<float>(k);
        }
        first += length;
    }
}

void power_parts(const float* HWY_RESTRICT x,
                 float scale,
                 float least,
                 std::size_t count,
                 float* HWY_RESTRICT out)
{
    for (std::size_t k = 0; k < count; ++k) {
        const float square = x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1];
        out[k] = square > least ? scale * square : 0.0F;
    }
}

void level_parts(const float* in, sample dc, levelling how, std::size_t count, float* out)
{
    const auto clipped = [limit = how.limit](float part) {
        const float low = part < limit ? part : limit;
        return low > -limit ? low : -limit;
    };
    for (std::size_t k = 0; k < count; k += 2) {
        const float real = clipped((in[k] - dc.real()) * how.real_scale);
        const float imag = clipped((in[k + 1] - dc.imag()) * how.imag_scale);
        out[k] = real;
        out[k + 1] = imag;
    }
}

void copy_sane_parts(const float* in, std::size_t count, float* out)
{
    for (std::size_t k = 0; k < count; ++k) {
        out[k] = std::abs(in[k]) < 1e15F ? in[k] : 0.0F;
    }
}

} // namespace gr::barneswall::modem::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::barneswall::modem {

namespace {

//! The codec's switch rules these kernels too.
template <typename Function>
Function pick(Function portable, const std::array<Function, 3>& others)
{
    const auto index = static_cast<std::size_t>(active_instruction_set());
    return index < others.size() && others[index] != nullptr ? others[index] : portable;
}

} // namespace

#ifdef HWY_COMPILE_ONLY_STATIC
#define KERNEL(name) pick(&HWY_STATIC_DISPATCH(name), {})
#else
#define KERNEL(name)                                                                               \
    pick(HWY_CHOOSE_FALLBACK(name),                                                                \
         { HWY_CHOOSE_AVX3(name), HWY_CHOOSE_AVX2(name), HWY_CHOOSE_SSE4(name) })
#endif

void add_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out)
{
    KERNEL(filter_parts)(parts(in), taps, 2 * count, true, parts(out));
}

void set_filtered(const sample* in, const std::vector<float>& taps, std::size_t count, sample* out)
{
    KERNEL(filter_parts)(parts(in), taps, 2 * count, false, parts(out));
}

sample dot(const sample* a, const sample* b, std::size_t count)
{
    sample sum;
    KERNEL(dot_parts)(parts(a), parts(b), 2 * count, &sum);
    return sum;
}

sample sum_of(const sample* x, std::size_t count)
{
    sample sum;
    KERNEL(total_parts)(parts(x), 2 * count, false, &sum);
    return sum;
}

float energy_of(const sample* x, std::size_t count)
{
    sample sum;
    KERNEL(total_parts)(parts(x), 2 * count, true, &sum);
    return sum.real() + sum.imag();
}

void multiply_every_other(
    const sample* in, const sample* carrier, sample factor, std::size_t count, sample* out)
{
    KERNEL(decimating_parts)(parts(in), parts(carrier), factor, 2 * count, parts(out));
}

float peak_power(const sample* x, std::size_t count)
{
    return KERNEL(peak_parts)(parts(x), 2 * count);
}

void multiply(const sample* a, const sample* b, std::size_t count, sample* out)
{
    KERNEL(multiply_parts)(parts(a), parts(b), 2 * count, parts(out));
}

void set_scaled(const sample* in, sample factor, std::size_t count, sample* out)
{
    KERNEL(scale_parts)(parts(in), factor, 2 * count, parts(out));
}

void add_scaled(const sample* in, sample factor, std::size_t count, sample* out)
{
    KERNEL(add_scaled_parts)(parts(in), factor, 2 * count, parts(out));
}

void divide(const sample* a, const sample* b, std::size_t count, sample* out)
{
    KERNEL(divide_parts)(parts(a), parts(b), 2 * count, parts(out));
}

int known_errors(const sample* x, const sample* known, std::size_t count, sample* out)
{
    return KERNEL(error_parts)(parts(x), parts(known), 2 * count, parts(out));
}

void butterflies(
    const sample* in, const sample* twiddles, std::size_t half, std::size_t run, sample* out)
{
    KERNEL(butterfly_parts)(parts(in), parts(twiddles), 2 * half, 2 * run, parts(out));
}

void join_by_lines(const sample* values, const double* times, std::size_t count, sample* out)
{
    KERNEL(line_parts)(values, times, count, parts(out));
}

void scaled_powers(const sample* x, float scale, float least, std::size_t count, float* out)
{
    KERNEL(power_parts)(parts(x), scale, least, count, out);
}

void level_samples(const sample* in, sample dc, levelling how, std::size_t count, sample* out)
{
    KERNEL(level_parts)(parts(in), dc, how, 2 * count, parts(out));
}

clock_line clock_line_of(const sample* in, std::size_t symbols, sample sample_phasor)
{
    clock_line line;
    KERNEL(clock_parts)(parts(in), symbols, sample_phasor, &line);
    return line;
}

void copy_every_other(const sample* in, std::size_t count, sample* out)
{
    KERNEL(every_other_parts)(parts(in), count, parts(out));
}

void copy_sane(const sample* in, std::size_t count, sample* out)
{
    KERNEL(copy_sane_parts)(parts(in), 2 * count, parts(out));
}

void differential_signs(const sample* in, std::size_t count, std::int8_t* signs)
{
    KERNEL(sign_parts)(parts(in), 2 * count, signs);
}

void triple_sums(const std::int8_t* in, std::size_t count, std::size_t stride, std::int8_t* out)
{
    KERNEL(triple_bytes)(in, count, out, out + stride, out + 2 * stride, out + 3 * stride);
}

void flag_combs(const std::int8_t* sums,
                int period,
                const std::array<std::uint8_t, 4>& limits,
                std::size_t count,
                std::uint8_t* flags)
{
    KERNEL(flag_bytes)(sums, period, limits, count, flags);
}

void signed_sums(const std::int8_t* in,
                 const std::vector<int>& plus,
                 const std::vector<int>& minus,
                 std::size_t count,
                 std::int8_t* out)
{
    KERNEL(sum_bytes)(in, plus, minus, count, out);
}

} // namespace gr::barneswall::modem
#endif
