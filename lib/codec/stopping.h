// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/barneswall/code.h>

#include <cmath>
#include <limits>

namespace gr::barneswall {
double knob(const char* n, double d);

//! What the attempts on one word have found so far.
struct search_state {
    float nearest = std::numeric_limits<float>::infinity();
    float runner_up = std::numeric_limits<float>::infinity();
    int finds = 0;
    int attempts = 0;
    bool finished = false;
};

class stopping_rule
{
public:
    stopping_rule(const code& c, int max_attempts)
        : d_scale(1.0F / c.min_squared_distance()), d_max_attempts(max_attempts),
          d_sure(knob("SURE", 0.25)), d_step(knob("STEP", 0.1))
    {
    }

    bool record(search_state& s, float distance) const
    {
        const bool better = distance < s.nearest;
        if (better) {
            s.runner_up = s.nearest;
            s.nearest = distance;
            s.finds = 1;
        } else if (distance == s.nearest) {
            ++s.finds;
        } else {
            s.runner_up = std::min(s.runner_up, distance);
        }
        s.finished = ++s.attempts == d_max_attempts || settled(s);
        return better;
    }
    bool settled(const search_state& s) const
    {
        return s.nearest * d_scale <= d_sure + d_step * (s.finds - 1);
    }
    bool trusts(const search_state& s, float distance) const
    {
        return settled(s) && std::isfinite(distance);
    }

private:
    float d_scale;
    int d_max_attempts;
    float d_sure, d_step;
};

} // namespace gr::barneswall
