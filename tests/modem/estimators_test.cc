// SPDX-License-Identifier: GPL-3.0-or-later
// Each estimator alone, on signals whose truth is known.
#include "modem/acquisition/detector.h"
#include "modem/dsp/filter_design.h"
#include "modem/dsp/interpolator.h"
#include "modem/dsp/spectrum.h"
#include "modem/format/pulse.h"
#include "modem/tracking/equalizer.h"
#include "modem/tracking/gain_tracker.h"
#include "modem/tracking/noise_tracker.h"
#include "modem/tracking/symbol_clock.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

using namespace gr::barneswall::modem;

namespace {

class estimator : public testing::Test
{
protected:
    samples random_qpsk(std::size_t count)
    {
        samples out(count);
        for (auto& symbol : out) {
            const auto bits = d_random();
            symbol = qpsk((bits & 1) != 0, (bits & 2) != 0);
        }
        return out;
    }

    //! Box and Muller's, since the standard libraries' normal distributions differ.
    sample noise(double variance)
    {
        const auto uniform = [&] { return (static_cast<double>(d_random()) + 0.5) / 0x1p32; };
        const double magnitude = std::sqrt(-variance * std::log(uniform()));
        return sample(std::polar(magnitude, 2 * pi * uniform()));
    }

    //! The matched filter's output at \p time in symbols: raised-cosine pulses, by their formula.
    static sample signal_at(const samples& symbols, double time)
    {
        sample sum;
        const int middle = static_cast<int>(time);
        for (int k = std::max(middle - 16, 0); k < std::min<int>(middle + 16, symbols.size());
             ++k) {
            const double t = time - k + 1e-7;
            const double pulse = std::sin(pi * t) / (pi * t) * std::cos(pi * roll_off * t) /
                                 (1 - std::pow(2 * roll_off * t, 2));
            sum += symbols[k] * static_cast<float>(pulse);
        }
        return sum;
    }

private:
    std::mt19937 d_random{ 1 };
};

} // namespace

TEST(smoother, without_a_walk_it_is_the_least_squares_line)
{
    // Regression through (0, 0), (1, 0.3), (2, 0), (3, 0.5) gives 0.02 + 0.12 t.
    const curve line = smooth(
        { { 0, 0, 1e-6 }, { 1, 0.3, 1e-6 }, { 2, 0, 1e-6 }, { 3, 0.5, 1e-6 } }, { { 1, 0, 0 } });
    for (const double time : { -1.0, 0.0, 1.5, 3.0, 5.0 }) {
        EXPECT_NEAR(line.at(time), 0.02 + 0.12 * time, 1e-4);
    }
}

TEST(smoother, unwraps_and_picks_the_model_that_fits)
{
    std::mt19937 random(1);
    std::normal_distribution<double> normal;
    std::vector<observation> seen;
    std::vector<double> truth{ 0 };
    for (int k = 0; k < 20000; ++k) {
        seen.push_back({ 1.0 * k, std::remainder(truth[k] + 0.05 * normal(random), 1), 0.0025 });
        truth.push_back(truth[k] + 0.01 + 0.01 * normal(random));
    }
    const curve found = smooth(seen, { { 1e-3, 0, 0 }, { 1e-3, 1e-4, 0 }, { 1e-3, 1e-1, 0 } }, 1);
    double error = 0;
    for (std::size_t k = 0; k < seen.size(); ++k) {
        error += std::pow(found[k] - truth[k], 2) / static_cast<double>(seen.size());
    }
    // The optimum is half the root of the product of the two variances; 15% is 4 deviations.
    EXPECT_NEAR(error, 2.5e-4, 0.15 * 2.5e-4);
}

TEST(filter_design, the_low_pass_is_flat_and_then_stops_85_db)
{
    const auto taps = kaiser_low_pass::with_transition(0.2, 0.05).bank(1)[0];
    const samples as_samples(taps.begin(), taps.end());
    for (int step = 0; step <= 500; ++step) {
        const double frequency = step / 1000.0;
        const samples tone = oscillator(2 * pi * frequency, taps.size());
        const double gain = std::abs(correlate(as_samples.data(), tone.data(), taps.size()));
        if (std::abs(frequency - 0.2) >= 0.025) {
            EXPECT_NEAR(gain, frequency < 0.2 ? 1 : 0, 7e-5) << frequency;
        }
    }
}

TEST_F(estimator, the_interpolator_gives_the_signal_between_its_samples)
{
    const samples symbols = random_qpsk(100);
    samples signal(200);
    for (int k = 0; k < 200; ++k) {
        signal[k] = signal_at(symbols, k / 2.0);
    }
    for (const double delay : { -1.3, 0.0, 0.001, 0.5, 0.77 }) {
        samples out(100);
        interpolate(&signal[50], delay, out.size(), out.data());
        for (int k = 0; k < 100; ++k) {
            ASSERT_LT(std::abs(out[k] - signal_at(symbols, (50 + k + delay) / 2)), 3e-3);
        }
    }
}

TEST_F(estimator, a_tones_frequency_is_found_nearly_as_well_as_it_can_be)
{
    constexpr int length = 128;
    constexpr int trials = 400;
    double squares = 0;
    for (int trial = 0; trial < trials; ++trial) {
        const double frequency = -3 + 0.015 * trial;
        samples tone = oscillator(frequency, length);
        std::for_each(tone.begin(), tone.end(), [&](sample& x) { x += noise(1); });
        squares += std::pow(strongest_frequency(tone) - frequency, 2) / trials;
    }
    // The Cramer-Rao bound. The mean of 400 squares is good to 7%.
    EXPECT_NEAR(squares / (6.0 / (length * length * length)), 1.1, 0.3);
}

TEST_F(estimator, the_detector_finds_a_preamble_at_any_level_and_offset)
{
    for (const float level : { 1e-6F, 1e4F }) {
        samples symbols = random_qpsk(1500);
        std::copy_n(preamble().begin(), block_symbols, &symbols[700]);
        samples signal(3000);
        for (int k = 0; k < 3000; ++k) {
            signal[k] = level * (signal_at(symbols, k / 2.0) * phasor(0.4 * k) + noise(0.3) + 2.0F);
        }
        preamble_detector detector(0);
        detector.append(signal.data(), signal.size());
        EXPECT_NEAR(detector.find({ 0, 2500 }, 0), 1400, 1);
        EXPECT_GT(detector.judge(1400, 0).score, 2 * preamble_detector::threshold);
        EXPECT_EQ(detector.find({ 1403, 2500 }, 1403), 2500);
    }
}

TEST_F(estimator, the_symbol_clock_follows_a_sample_clock_offset)
{
    constexpr int count = 8000;
    const samples symbols = random_qpsk(count + 20);
    for (const double offset : { -300e-6, 0.0, 50e-6 }) {
        samples signal(2 * count + 1);
        for (std::size_t k = 0; k < signal.size(); ++k) {
            const auto time = static_cast<double>(k) / 2;
            signal[k] = signal_at(symbols, 8 + time / (1 + offset)) * phasor(0.1 * time);
        }
        EXPECT_NEAR(track_symbol_clock(signal.data(), count, 0.1, 0.01).mean_slope(), offset, 2e-6);
    }
}

TEST_F(estimator, the_gain_is_followed_from_the_pilots_alone)
{
    constexpr int count = 4000;
    for (const bool fades : { false, true }) {
        const samples sent = random_qpsk(count);
        samples gains(count), known(count), received(count);
        for (int k = 0; k < count; ++k) {
            gains[k] = phasor(0.3 + 1e-3 * k) * (fades ? 1 + 0.4F * std::sin(k / 500.0F) : 1);
            known[k] = k < 128 || k % 16 == 15 ? sent[k] : 0;
            received[k] = gains[k] * sent[k] + noise(0.03);
        }
        const gain_track track = track_gain(received, known, known_positions(known), 0.03);
        EXPECT_EQ(track.steady, !fades);
        EXPECT_NEAR(track.frequency, 1e-3, 3e-5);
        // As a share of the noise: 0.1 dB and 0.6 dB.
        EXPECT_LT(mean_square_error(track.gains, gains) / 0.03, fades ? 0.15 : 0.025);
    }
}

TEST_F(estimator, the_equalizer_undoes_an_echo_and_leaves_a_clean_channel_alone)
{
    constexpr int count = 2000;
    const samples sent = random_qpsk(count);
    const samples training(sent.begin(), sent.begin() + 300);
    for (const float echo : { 0.0F, 0.4F }) {
        samples signal(2 * count + equalizer::taps);
        for (std::size_t k = 0; k < signal.size(); ++k) {
            const double time = (static_cast<double>(k) - equalizer::behind) / 2;
            signal[k] = signal_at(sent, time) + sample(0, echo) * signal_at(sent, time - 1.3) +
                        noise(0.003);
        }
        equalizer filter(signal.data(), count, 0, 0, 0);
        if (echo > 0) {
            EXPECT_TRUE(filter.is_needed(training));
            EXPECT_GT(mean_square_error(filter.output(), sent), 0.1);
        }
        filter.train(training);
        EXPECT_LT(mean_square_error(filter.output(), sent), echo > 0 ? 0.006 : 0.0033);
    }
}

TEST_F(estimator, the_noise_tracker_marks_interference_and_nothing_else)
{
    std::vector<noise_evidence> evidence(1000);
    for (int k = 0; k < 1000; ++k) {
        const sample error = noise(k >= 400 && k < 450 ? 1 : 0.01);
        evidence[k] = { power(1.0F + error), 1, power(error), 0 };
    }
    const auto found = track_noise(evidence, 0.01);
    for (int k = 0; k < 1000; ++k) {
        if (k > 403 && k < 446) {
            ASSERT_NEAR(std::log10(found[k]), 0, 0.6) << k;
        } else if (k < 396 || k > 453) {
            ASSERT_NEAR(std::log10(found[k]), -2, 0.4) << k;
        }
    }
}

TEST(unset_samples, still_grow_with_zeros)
{
    samples x = unset_samples(100);
    std::fill(x.begin(), x.end(), 1.0F);
    x.resize(10);
    x.resize(100);
    EXPECT_EQ(std::count(x.begin(), x.end(), sample()), 90);
}
