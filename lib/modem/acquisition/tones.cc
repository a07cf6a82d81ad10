// SPDX-License-Identifier: GPL-3.0-or-later
#include "tones.h"

#include "modem/dsp/smoother.h"
#include "modem/dsp/spectrum.h"

#include <algorithm>
#include <numeric>
#include <optional>

namespace gr::barneswall::modem {
namespace {

constexpr int most_tones = 8;
constexpr std::size_t longest_transform = 4096;
constexpr std::size_t most_transforms = 8;
// Samples that are taken to share one amplitude.
constexpr std::size_t block = 64;

struct line {
    //! Radians a sample.
    double frequency;
    //! The variance that the frame gives to the mean of a block.
    double noise;
};

std::optional<line> strongest_line(const sample* x, std::size_t count)
{
    const std::size_t length = std::min(count, longest_transform);
    const std::size_t pieces = std::min((count + length - 1) / length, most_transforms);
    auto spectrum = power_spectrum(x, length);
    for (std::size_t piece = 1; piece < pieces; ++piece) {
        const auto more = power_spectrum(x + (count - length) * piece / (pieces - 1), length);
        std::transform(more.begin(), more.end(), spectrum.begin(), spectrum.begin(), std::plus<>());
    }
    const std::size_t size = spectrum.size();
    const std::size_t peak = std::max_element(spectrum.begin(), spectrum.end()) - spectrum.begin();

    // The floor is the higher of two, since echoes raise parts of the band.
    const auto floor_around = [&](std::size_t centre, std::size_t width) {
        std::vector<float> bins(width);
        for (std::size_t j = 0; j < width; ++j) {
            bins[j] = spectrum[(centre + size - width / 2 + j) % size];
        }
        return median(std::move(bins));
    };
    const double looks =
        std::min(static_cast<double>(count) / static_cast<double>(length), 1.0 * most_transforms);
    // The median of the mean of L exponential values is about 1 - 0.31 / L.
    const double floor =
        std::max(floor_around(0, size / 2), floor_around(peak, size / 16)) / (1 - 0.31 / looks);
    // A bin of the frame's own passes this about once in a million.
    if (!(spectrum[peak] > floor * (1 + 5 / std::sqrt(looks) + 8 / looks))) {
        return std::nullopt;
    }
    return line{ peak_frequency(spectrum, peak),
                 floor * static_cast<double>(length) / static_cast<double>(pieces * block) };
}

samples block_means(const samples& x, const samples& tone, std::size_t first, std::size_t count)
{
    samples means(count / block);
    for (std::size_t j = 0; j < means.size(); ++j) {
        const std::size_t at = first + j * block;
        means[j] = sample(correlate(&x[at], &tone[at], block) / static_cast<double>(block));
    }
    return means;
}

void subtract(samples& x, std::size_t first, std::size_t count, line found)
{
    const double rest =
        strongest_frequency(block_means(x, oscillator(found.frequency, x.size()), first, count));
    const samples tone = oscillator(found.frequency + rest / block, x.size());
    const samples means = block_means(x, tone, first, count);

    // In units that make the smoother's first guess a loose one. Time is in blocks.
    constexpr double variance = 1e-3;
    const double unit = std::sqrt(found.noise / 2 / variance) + 1e-30;
    std::vector<drift_model> models{ { 0, 0, 0 } };
    for (const double walk : { 1e-3, 1e-2, 1e-1, 1.0, 10.0 }) {
        models.push_back({ walk * variance / 10, walk * variance, walk * variance / 100 });
    }
    const auto follow = [&](auto part) {
        std::vector<observation> seen(means.size());
        for (std::size_t j = 0; j < means.size(); ++j) {
            seen[j] = { static_cast<double>(j), part(means[j]) / unit, variance };
        }
        return smooth(seen, models);
    };
    const curve real = follow([](sample s) { return s.real(); });
    const curve imag = follow([](sample s) { return s.imag(); });

    const auto last = static_cast<double>(means.size() - 1);
    constexpr std::size_t run = 8;
    for (std::size_t at = 0; at < x.size(); at += run) {
        const double middle = static_cast<double>(at) + run / 2.0 - static_cast<double>(first);
        const double time = std::clamp(middle / block - 0.5, 0.0, last);
        const sample amplitude(std::complex(real.at(time), imag.at(time)) * unit);
        for (std::size_t k = at; k < std::min(at + run, x.size()); ++k) {
            x[k] -= times(amplitude, tone[k]);
        }
    }
}

} // namespace

void remove_tones(samples& x, std::size_t first, std::size_t count)
{
    for (int removed = 0; removed < most_tones; ++removed) {
        const auto found = strongest_line(&x[first], count);
        if (!found) {
            return;
        }
        subtract(x, first, count, *found);
    }
}

} // namespace gr::barneswall::modem
