// SPDX-License-Identifier: GPL-3.0-or-later
// The modem's kernels against plain loops, on every SIMD target, at odd lengths and alignments.
#include "modem/dsp/kernels.h"
#include "modem/dsp/spectrum.h"

#include <gnuradio/barneswall/simd.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <random>

using namespace gr::barneswall;
using namespace gr::barneswall::modem;

namespace {

class kernel : public testing::TestWithParam<std::tuple<std::string, int>>
{
protected:
    // Room on each side for kernels that read around their place. It is odd, to misalign them.
    static constexpr int margin = 1001;

    kernel()
    {
        set_simd_target(std::get<0>(GetParam()));
        std::mt19937 random(1);
        const auto part = [&] { return static_cast<float>(random() % 2001) / 1000 - 1; };
        std::generate(d_samples.begin(), d_samples.end(), [&] { return sample{ part(), part() }; });
        std::generate(
            d_bytes.begin(), d_bytes.end(), [&] { return static_cast<int>(random() % 21) - 10; });
    }
    ~kernel() override { set_simd_target(simd_targets()[0]); }

    void expect_each(const std::function<sample(int)>& wanted) const
    {
        for (int k = 0; k < count; ++k) {
            ASSERT_LE(std::abs(out[k] - wanted(k)), 1e-5 * (1 + std::abs(wanted(k)))) << k;
        }
        ASSERT_EQ(out[count], before);
    }

    const int count = std::get<1>(GetParam());
    //! For the detector's kernels, which take whole runs.
    const int run_bytes = divide_up(count, 2 * mean_run) * 2 * mean_run;
    const sample before{ 0.5, -2 };
    samples out = samples(count + 1, before);

private:
    samples d_samples = samples(4 * margin);
    std::vector<std::int8_t> d_bytes = std::vector<std::int8_t>(2 * margin);

protected:
    sample* const a = &d_samples[margin];
    sample* const b = &d_samples[2 * margin];
    const std::int8_t* const bytes = &d_bytes[margin];
};

INSTANTIATE_TEST_SUITE_P(every_target,
                         kernel,
                         testing::Combine(testing::ValuesIn(simd_targets()),
                                          testing::Values(0, 1, 7, 64, 333)));

} // namespace

TEST_P(kernel, add_filtered)
{
    add_filtered(a, { 1, -2, 0.5 }, count, out.data());
    expect_each([&](int k) { return before + a[k] - 2.0F * a[k + 1] + 0.5F * a[k + 2]; });

    const std::vector<float> taps(parts(b), parts(b) + 67);
    std::fill(out.begin(), out.end(), before);
    add_filtered(a, taps, count, out.data());
    expect_each([&](int k) { return std::inner_product(taps.begin(), taps.end(), a + k, before); });
    // To the last bit, or results would depend on how a stream is cut.
    for (int k = 0; k < count; ++k) {
        sample alone = before;
        add_filtered(a + k, taps, 1, &alone);
        ASSERT_EQ(alone, out[k]) << k;
    }

    set_filtered(a, taps, count, out.data());
    expect_each(
        [&](int k) { return std::inner_product(taps.begin(), taps.end(), a + k, sample()); });
}

TEST_P(kernel, sums_and_peak_power)
{
    std::complex<double> sum;
    float peak = 0;
    for (int k = 0; k < count; ++k) {
        sum += a[k] * std::conj(b[k]);
        peak = std::max(peak, std::norm(a[k]));
    }
    EXPECT_LT(std::abs(dot(a, b, count) - sample(sum)), 1e-4);
    EXPECT_NEAR(peak_power(a, count), peak, 1e-6);
    EXPECT_LT(std::abs(sum_of(a, count) - std::accumulate(a, a + count, sample())), 1e-4);
    EXPECT_NEAR(energy_of(a, count), dot(a, a, count).real(), 1e-3);
}

TEST_P(kernel, multiply)
{
    multiply(a, b, count, out.data());
    expect_each([&](int k) { return a[k] * b[k]; });
}

TEST_P(kernel, multiply_every_other)
{
    multiply_every_other(a, b, before, count, out.data());
    expect_each([&](int k) { return a[2 * k] * b[k] * before; });
    copy_every_other(a, count, out.data());
    expect_each([&](int k) { return a[2 * k]; });
}

TEST_P(kernel, the_default_levelling_only_subtracts)
{
    level_samples(a, b[0], {}, count, out.data());
    expect_each([&](int k) { return a[k] - b[0]; });
}

TEST_P(kernel, add_scaled)
{
    add_scaled(a, b[0], count, out.data());
    expect_each([&](int k) { return before + a[k] * b[0]; });
    set_scaled(a, b[0], count, out.data());
    expect_each([&](int k) { return a[k] * b[0]; });
}

TEST_P(kernel, divide)
{
    b[0] = 0;
    divide(a, b, count, out.data());
    expect_each([&](int k) { return k == 0 ? 0 : a[k] / b[k]; });
}

TEST_P(kernel, known_errors)
{
    for (int k = 0; k < count; k += 3) {
        b[k] = 0;
    }
    EXPECT_EQ(known_errors(a, b, count, out.data()), count - (count + 2) / 3);
    expect_each([&](int k) { return k % 3 == 0 ? 0 : a[k] - b[k]; });
}

TEST_P(kernel, level_samples)
{
    level_samples(a, b[0], { 2, -3, 1 }, count, out.data());
    expect_each([&](int k) {
        return sample(std::clamp(2 * (a[k] - b[0]).real(), -1.0F, 1.0F),
                      std::clamp(-3 * (a[k] - b[0]).imag(), -1.0F, 1.0F));
    });
}

TEST_P(kernel, clock_line_of)
{
    const sample rotation = phasor(0.3);
    sample sum, moment;
    for (int k = 0; k < count; ++k) {
        const sample* x = a + 2 * k;
        const sample change =
            (x[1] * std::conj(x[0]) - x[2] * std::conj(x[1])) * std::conj(rotation);
        const sample term(std::norm(x[0]) - std::norm(x[1]), change.real());
        sum += term;
        moment += term * static_cast<float>(k);
    }
    const clock_line line = clock_line_of(a, count, rotation);
    EXPECT_LT(std::abs(line.sum - sum), 1e-4);
    EXPECT_LE(std::abs(line.moment - moment), 1e-4 * count);
}

TEST_P(kernel, copy_sane)
{
    const std::array bad{ std::numeric_limits<float>::quiet_NaN(),
                          -std::numeric_limits<float>::infinity(),
                          1e20F };
    for (int k = 0; k < count; k += 2) {
        a[k].imag(bad[k % 3]);
    }
    copy_sane(a, count, out.data());
    expect_each([&](int k) { return k % 2 == 0 ? a[k].real() : a[k]; });
}

TEST_P(kernel, differential_signs)
{
    // Over two pieces of the kernel's work, at the most.
    const int length = count / 2 * mean_run;
    std::vector<std::int8_t> signs(2 * length + 1, 9);
    differential_signs(a, length, signs.data());
    for (int k = 0; k < length; ++k) {
        sample dc;
        for (int t = -mean_reach; t < mean_reach; t += 2) {
            dc += a[k - k % mean_run + k % 2 + t] / static_cast<float>(mean_reach);
        }
        const sample product = (a[k + 2] - dc) * std::conj(a[k] - dc);
        ASSERT_EQ(signs[2 * k], product.real() > 0 ? 1 : -1) << k;
        ASSERT_EQ(signs[2 * k + 1], product.imag() > 0 ? 1 : -1) << k;
    }
    EXPECT_EQ(signs.back(), 9);

    std::fill_n(a - mean_reach, length + 2 * mean_reach, sample());
    differential_signs(a, length, signs.data());
    EXPECT_EQ(std::count(signs.begin(), signs.end(), 0), 2 * length);
}

TEST_P(kernel, triple_sums)
{
    const int stride = run_bytes + 1;
    std::vector<std::int8_t> tables(4 * stride, 99);
    triple_sums(bytes, run_bytes, stride, tables.data());
    for (int table = 0; table < 4; ++table) {
        for (int k = 0; k < run_bytes; ++k) {
            ASSERT_EQ(tables[table * stride + k],
                      bytes[k] + (table % 2 == 0 ? 1 : -1) * bytes[k + 4] +
                          (table < 2 ? 1 : -1) * bytes[k + 8]);
        }
        EXPECT_EQ(tables[table * stride + run_bytes], 99);
    }
}

TEST_P(kernel, signed_sums)
{
    std::vector<std::int8_t> sums(run_bytes + 1, 99);
    signed_sums(bytes, { 0, 5 }, { 17 }, run_bytes, sums.data());
    for (int k = 0; k < run_bytes; ++k) {
        ASSERT_EQ(sums[k], bytes[k] + bytes[k + 5] - bytes[k + 17]) << k;
    }
    EXPECT_EQ(sums.back(), 99);
}

TEST_P(kernel, flag_combs)
{
    // The larger sums overflow a byte.
    for (const int scale : { 1, 8 }) {
        const auto limit = [&](int part) { return static_cast<std::uint8_t>(scale * part); };
        const std::array limits{ limit(9), limit(13), limit(14), limit(15) };
        std::vector<std::int8_t> sums(bytes - 700, bytes + run_bytes);
        for (auto& sum : sums) {
            sum = static_cast<std::int8_t>(scale * sum);
        }
        std::vector<std::uint8_t> flags(run_bytes + 1, 9);
        flag_combs(sums.data() + 700, 100, limits, run_bytes, flags.data());
        for (int k = 0; k < run_bytes; ++k) {
            bool passes = false;
            for (int block = 0, sum = 0; block < 8; ++block) {
                sum += sums[700 + k - 100 * block];
                passes = passes || std::abs(sum) > limits[block < 3 ? block : block / 4 + 2];
            }
            ASSERT_EQ(flags[k], passes ? 1 : 0) << k;
        }
        EXPECT_EQ(flags.back(), 9);
    }
}

TEST_P(kernel, join_by_lines)
{
    const std::array times{ -0.5, 0.3 * count - 0.25, 1.0 * count };
    join_by_lines(a, times.data(), times.size(), out.data());
    expect_each([&](int k) {
        const int j = k < times[1] ? 0 : 1;
        return a[j] +
               (a[j + 1] - a[j]) * static_cast<float>((k - times[j]) / (times[j + 1] - times[j]));
    });
}

TEST_P(kernel, an_oscillator_alone_and_as_a_mixer)
{
    const samples carrier = oscillator(0.3, count, 1);
    std::copy(carrier.begin(), carrier.end(), out.begin());
    expect_each([&](int k) { return phasor(1 + 0.3 * k); });
    const samples mixed = mix_every_other(a, 0.3, count, 1);
    std::copy(mixed.begin(), mixed.end(), out.begin());
    expect_each([&](int k) { return a[2 * k] * phasor(1 + 0.3 * k); });
}

TEST_P(kernel, scaled_powers)
{
    std::vector<float> powers(count);
    scaled_powers(a, 3, 0.4999F, count, powers.data());
    std::copy(powers.begin(), powers.end(), out.begin());
    expect_each([&](int k) { return std::norm(a[k]) > 0.4999F ? 3 * std::norm(a[k]) : 0; });
}

TEST_P(kernel, the_butterflies_make_a_fourier_transform)
{
    samples bins(a, a + transform_size(count));
    transform(bins);
    const auto size = static_cast<int>(bins.size());
    for (int bin = 0; bin < size; ++bin) {
        std::complex<double> sum;
        for (int k = 0; k < size; ++k) {
            sum += std::complex<double>(a[k]) * std::polar(1.0, -2 * pi * bin * k / size);
        }
        ASSERT_LT(std::abs(bins[bin] - sample(sum)), 1e-4) << bin;
    }
}
