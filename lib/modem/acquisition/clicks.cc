// SPDX-License-Identifier: GPL-3.0-or-later
#include "clicks.h"

#include "modem/dsp/kernels.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall::modem {
namespace {

// A click has this many times the median power. Gaussian noise has once in 30,000 samples.
constexpr float click_power = 15;
constexpr int level_symbols = 128;
constexpr int mending_reach = 16;

//! For each block, \p factor times the median power. It follows fades and neighbours.
std::vector<float> thresholds(const samples& x, std::size_t block, float factor)
{
    std::vector<float> limits((x.size() + block - 1) / block);
    for (std::size_t j = 0; j < limits.size(); ++j) {
        std::vector<float> powers(std::min(block, x.size() - j * block));
        std::transform(&x[j * block], &x[j * block] + powers.size(), powers.begin(), power);
        const float limit = factor * median(std::move(powers));
        for (std::size_t near = j > 0 ? j - 1 : 0; near < std::min(j + 2, limits.size()); ++near) {
            limits[near] = std::max(limits[near], limit);
        }
    }
    return limits;
}

//! A filter for what lies outside the frame's band. Its middle tap is 1, so it gives how far a
//! sample is from what its neighbours say.
std::vector<float> stray_filter(int samples_per_symbol)
{
    // The pulse's 1.35 symbol rates, and the window's transition.
    const double band = 1.55 / samples_per_symbol;
    std::vector<float> taps(2 * mending_reach + 1, 1);
    for (int t = 1; t <= mending_reach; ++t) {
        const double window = 0.54 + 0.46 * std::cos(pi * t / (mending_reach + 1));
        taps[mending_reach - t] = taps[mending_reach + t] =
            static_cast<float>(-window * std::sin(pi * band * t) / (pi * t) / (1 - band));
    }
    return taps;
}

//! Gives the samples \p lost the values that leave least outside the band.
void mend(samples& x, const std::vector<std::size_t>& lost, const std::vector<float>& filter)
{
    constexpr int sweeps = 12;
    for (int sweep = 0; sweep < sweeps; ++sweep) {
        for (const std::size_t k : lost) {
            sample stray;
            add_filtered(&x[k - mending_reach], filter, 1, &stray);
            x[k] -= stray;
        }
    }
}

//! Mends single samples that are no larger than the frame's peaks, but stand out beside its band.
void mend_small_clicks(samples& x, std::size_t block, const std::vector<float>& filter)
{
    samples strays(x.size() - 2 * mending_reach);
    add_filtered(x.data(), filter, strays.size(), strays.data());
    const auto limits = thresholds(strays, block, 2 * click_power);
    const auto add_square = [](float sum, float tap) { return sum + tap * tap; };
    const float filter_energy = std::accumulate(filter.begin(), filter.end(), 0.0F, add_square);
    for (std::size_t k = mending_reach; k + mending_reach < strays.size(); ++k) {
        const float height = power(strays[k]);
        if (height <= limits[k / block]) {
            continue;
        }
        // Only if one wrong sample here explains nearly all that strays around it.
        const sample* around = &strays[k - mending_reach];
        sample match;
        add_filtered(around, filter, 1, &match);
        const bool peak = std::none_of(
            around, around + filter.size(), [&](sample s) { return power(s) > height; });
        if (peak && power(match) > 0.8 * filter_energy * energy(around, filter.size())) {
            x[k + mending_reach] -= strays[k];
        }
    }
}

} // namespace

sample mean_without_clicks(const sample* x, std::size_t count)
{
    const std::size_t step = count / 512 + 1;
    const auto median_of = [&](auto measure) {
        std::vector<float> values;
        for (std::size_t k = 0; k < count; k += step) {
            values.push_back(measure(x[k]));
        }
        return median(std::move(values));
    };
    const sample centre(median_of([](sample s) { return s.real(); }),
                        median_of([](sample s) { return s.imag(); }));
    const float limit = 4 * click_power * median_of([&](sample s) { return power(s - centre); });
    std::complex<double> sum;
    for (std::size_t k = 0; k < count; ++k) {
        sum += power(x[k] - centre) <= limit ? x[k] : centre;
    }
    return sample(sum / static_cast<double>(count));
}

void remove_clicks(samples& x, int samples_per_symbol)
{
    const std::size_t block = level_symbols * samples_per_symbol;
    const auto limits = thresholds(x, block, click_power);
    std::vector<std::size_t> hits;
    for (std::size_t k = 0; k < x.size(); ++k) {
        if (const float limit = limits[k / block]; power(x[k]) > limit) {
            x[k] *= std::sqrt(limit) / std::abs(x[k]);
            hits.push_back(k);
        }
    }

    std::vector<std::size_t> lost;
    const auto longest_mended = static_cast<std::size_t>(samples_per_symbol);
    for (auto first = hits.begin(), last = first; first != hits.end(); first = ++last) {
        while (last + 1 != hits.end() && last[1] - *last <= longest_mended) {
            ++last;
        }
        if (*last - *first < longest_mended && *first >= mending_reach &&
            *last + mending_reach < x.size()) {
            std::for_each(first, last + 1, [&](std::size_t k) {
                x[k] = 0;
                lost.push_back(k);
            });
        }
    }
    const auto filter = stray_filter(samples_per_symbol);
    mend(x, lost, filter);
    mend_small_clicks(x, block, filter);
}

std::vector<bool> blank_interference(samples& x, float signal_power)
{
    std::vector<float> powers(x.size() / loudness_run);
    for (std::size_t j = 0; j < powers.size(); ++j) {
        powers[j] = static_cast<float>(energy(&x[j * loudness_run], loudness_run));
    }
    const float usual = std::max(median(powers), signal_power * loudness_run);
    std::vector<bool> loud(powers.size() + 1);
    for (std::size_t j = 0; j < powers.size(); ++j) {
        if (powers[j] > 3 * usual) {
            loud[j] = true;
            std::for_each_n(
                &x[j * loudness_run], loudness_run, [&](sample& s) { s *= usual / powers[j]; });
        }
    }
    return loud;
}

} // namespace gr::barneswall::modem
