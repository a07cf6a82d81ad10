// SPDX-License-Identifier: GPL-3.0-or-later
// A Kalman smoother for one slowly changing quantity: a phase, a delay or a gain.
#pragma once

#include <vector>

namespace gr::barneswall::modem {

struct observation {
    double time;
    double value;
    double variance;
};

//! The quantity follows a line of unknown slope, and both it and the slope take a random walk.
struct drift_model {
    //! The slope's variance before anything is seen.
    double slope_variance;
    //! The variance that each walk gains in a unit of time.
    double value_walk;
    double slope_walk;
};

//! Straight lines through points, carried on beyond the first and the last.
class curve
{
public:
    struct point {
        double time;
        double value;
    };

    explicit curve(std::vector<point> points);

    //! The value at the time of observation \p index.
    double operator[](std::size_t index) const { return d_points[index].value; }
    double at(double time) const;
    double mean_slope() const;

private:
    std::vector<point> d_points;
};

/*!
 * \brief The best estimate from all observations, under the model that explains them best.
 *
 * The models are tried from the calmest on, for as long as each does better than the last.
 * Observations are in order of time, and there is at least one. With \p period above 0 they
 * are known only modulo it, and the result is unwrapped.
 */
curve smooth(const std::vector<observation>& observations,
             const std::vector<drift_model>& models,
             double period = 0);

} // namespace gr::barneswall::modem
