// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/smoother.h"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

using namespace gr::barneswall::modem;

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
