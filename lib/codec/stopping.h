// SPDX-License-Identifier: GPL-3.0-or-later
// When the ensemble has tried a word often enough.
//
// The nearer a candidate is to the input, the less room there is for a nearer one. So a near
// candidate is accepted at once, and a farther one must be found again, more often the farther it
// is. Only distances enter, so no estimate of the SNR is needed.
#pragma once

#include <gnuradio/barneswall/code.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace gr::barneswall {

//! What the attempts on one word have found so far. Distances are squared.
struct search_state {
    float nearest = std::numeric_limits<float>::infinity();
    float runner_up = std::numeric_limits<float>::infinity();
    //! How many later attempts came to the nearest candidate again.
    int repeats = 0;
    int attempts = 0;
    bool finished = false;
};

class stopping_rule
{
public:
    stopping_rule(const code& c, int max_attempts)
        : d_at_once(at_once[c.m() - 1] * float(c.min_squared_distance())),
          d_per_repeat(per_repeat[c.m() - 1] * float(c.min_squared_distance())),
          d_symbols(float(c.n())),
          d_max_attempts(max_attempts)
    {
    }

    //! Takes an attempt's result. Returns whether it is the new winner.
    bool record(search_state& search, float distance) const
    {
        const bool nearer = distance < search.nearest;
        // Distances are sums of integers, so a candidate always has exactly the same one.
        if (distance == search.nearest) {
            ++search.repeats;
        } else {
            search.runner_up = std::min(search.runner_up, std::max(search.nearest, distance));
        }
        if (nearer) {
            search.nearest = distance;
            search.repeats = 0;
        }
        search.finished = ++search.attempts == d_max_attempts || accepts(search, search.nearest);
        return nearer;
    }

    //! \p distance is from the input as it came: with its outliers, and 1% off for rounding.
    bool trusts(const search_state& search, float distance) const
    {
        const float noise_variance = search.nearest / d_symbols;
        return accepts(search, distance * 0.99F) &&
               search.runner_up - search.nearest > trusted_log_odds * noise_variance;
    }

private:
    bool accepts(const search_state& search, float distance) const
    {
        return distance <= d_at_once + d_per_repeat * float(search.repeats);
    }

    // By m, in units of the minimum squared distance. 0.25 is the packing radius. From m = 6 the
    // first is below the nearest wrong candidate seen in simulation at any SNR.
    static constexpr std::array<float, code::max_m> at_once{ 0.25F, 0.25F, 0.26F, 0.32F, 0.45F,
                                                             0.70F, 0.95F, 1.20F, 1.40F, 1.65F };
    static constexpr std::array<float, code::max_m> per_repeat{ 0.03F, 0.03F, 0.03F, 0.04F, 0.05F,
                                                                0.05F, 0.05F, 0.07F, 0.08F, 0.10F };
    //! The winner must be e^5 times as likely as the runner-up.
    static constexpr float trusted_log_odds = 5;

    float d_at_once;
    float d_per_repeat;
    float d_symbols;
    int d_max_attempts;
};

} // namespace gr::barneswall
