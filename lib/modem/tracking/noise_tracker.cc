// SPDX-License-Identifier: GPL-3.0-or-later
#include "noise_tracker.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace gr::barneswall::modem {
namespace {

constexpr int levels = 9;
//! The levels, then a gap.
using states = std::array<float, levels + 1>;
constexpr int usual_level = 1;
constexpr int gap = levels;
constexpr float loudest = 100;
// Symbols that are weighed together, which bounds the memory.
constexpr std::size_t longest_run = 1 << 14;

class noise_model
{
public:
    explicit noise_model(double usual)
    {
        const double step =
            std::max(std::pow(loudest / usual, 1.0 / (levels - 1 - usual_level)), 3.0);
        for (int j = 0; j < levels; ++j) {
            noise[j] = static_cast<float>(usual * std::pow(step, j - usual_level));
        }
        noise[gap] = std::max(loudest, noise[levels - 1]);
        d_leaves.fill(0.02F);
        d_leaves[0] = 0.002F;
        d_leaves[usual_level] = 0.001F;
        d_enters.fill(0.5F / levels);
        d_enters[usual_level] = 0.5F;
    }

    //! The likelihood of \p seen in each state, but for a common factor.
    states likelihoods(const noise_evidence& seen) const
    {
        states exponents{};
        states scales{};
        for (int j = 0; j < levels; ++j) {
            if (seen.cell == 0) {
                exponents[j] = seen.miss / noise[j];
                scales[j] = 1 / noise[j];
                continue;
            }
            // An unknown symbol looks like Gaussian noise, but for clustering at the points.
            const float spread = seen.gain + noise[j];
            const float sharpness = seen.cell / (static_cast<float>(pi) * noise[j]);
            exponents[j] = seen.power / spread + (sharpness > 2 ? seen.miss / noise[j] : 0);
            scales[j] = (sharpness > 2 ? sharpness : 1) / spread;
        }
        const float quiet = noise[usual_level] + 0.02F;
        exponents[gap] = seen.power / quiet;
        scales[gap] = 1 / quiet;

        const float least = *std::min_element(exponents.begin(), exponents.end());
        for (int j = 0; j <= levels; ++j) {
            scales[j] *= std::exp(std::max(least - exponents[j], -30.0F));
        }
        // No state is ever ruled out, or a product of chances might come to 0.
        const float greatest = *std::max_element(scales.begin(), scales.end());
        for (auto& likelihood : scales) {
            likelihood = likelihood / greatest + 1e-12F;
        }
        return scales;
    }

    states start() const { return d_enters; }

    states step_forward(states chances) const
    {
        const float jumping =
            std::inner_product(chances.begin(), chances.end(), d_leaves.begin(), 0.0F);
        for (int j = 0; j <= levels; ++j) {
            chances[j] = chances[j] * (1 - d_leaves[j]) + jumping * d_enters[j];
        }
        return chances;
    }

    states step_back(states fits) const
    {
        const float after_a_jump =
            std::inner_product(fits.begin(), fits.end(), d_enters.begin(), 0.0F);
        for (int j = 0; j <= levels; ++j) {
            fits[j] = fits[j] * (1 - d_leaves[j]) + after_a_jump * d_leaves[j];
        }
        return fits;
    }

    states noise{};

private:
    //! The chance a symbol of a jump from each state, and where a jump lands.
    states d_leaves{};
    states d_enters{};
};

states normalised_product(states a, const states& b)
{
    const float scale = 1 / std::inner_product(a.begin(), a.end(), b.begin(), 0.0F);
    for (std::size_t j = 0; j < a.size(); ++j) {
        a[j] *= b[j] * scale;
    }
    return a;
}

} // namespace

std::vector<float> track_noise(const std::vector<noise_evidence>& evidence, double usual)
{
    const noise_model model(usual);
    std::vector<float> noise(evidence.size());
    std::vector<states> likelihoods(std::min(longest_run, evidence.size()));
    std::vector<states> forward(likelihoods.size());
    states expected = model.start();
    for (std::size_t first = 0; first < evidence.size(); first += longest_run) {
        const std::size_t count = std::min(longest_run, evidence.size() - first);
        for (std::size_t k = 0; k < count; ++k) {
            likelihoods[k] = model.likelihoods(evidence[first + k]);
            forward[k] = normalised_product(expected, likelihoods[k]);
            expected = model.step_forward(forward[k]);
        }
        states later;
        later.fill(1);
        for (std::size_t k = count; k-- > 0;) {
            const states chances = normalised_product(forward[k], later);
            // A decoder's LLRs are linear in the inverse, so that is what is averaged.
            noise[first + k] = 1 / std::inner_product(chances.begin(),
                                                      chances.end(),
                                                      model.noise.begin(),
                                                      0.0F,
                                                      std::plus<>(),
                                                      std::divides<>());
            later = model.step_back(normalised_product(later, likelihoods[k]));
        }
    }
    return noise;
}

} // namespace gr::barneswall::modem
