// SPDX-License-Identifier: GPL-3.0-or-later
#include "smoother.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::barneswall::modem {
namespace {

//! What the forward filter expected of an observation, and how far off it was.
struct prediction {
    double value;
    double value_variance;
    double covariance;
    double error;
    double error_variance;
};

//! Returns minus twice the log-likelihood, but for a constant.
double filter_forward(const std::vector<observation>& observations,
                      const drift_model& model,
                      double period,
                      std::vector<prediction>& predictions)
{
    predictions.clear();
    predictions.reserve(observations.size());
    double time = observations.front().time;
    double value = observations.front().value;
    double slope = 0;
    double value_variance = 1;
    double covariance = 0;
    double slope_variance = model.slope_variance;
    double cost = 0;
    // Variances wait here, since a logarithm of each would take most of the time.
    double product = 1;
    for (const auto& seen : observations) {
        const double dt = seen.time - time;
        const double slope_gain = model.slope_walk * dt;
        time = seen.time;
        value += slope * dt;
        value_variance +=
            dt * (model.value_walk + 2 * covariance + dt * (slope_variance + slope_gain / 3));
        covariance += dt * (slope_variance + slope_gain / 2);
        slope_variance += slope_gain;

        double error = seen.value - value;
        if (period > 0 && std::abs(error) > period / 2) {
            error = std::remainder(error, period);
        }
        const double error_variance = value_variance + seen.variance;
        predictions.push_back({ value, value_variance, covariance, error, error_variance });
        const double weight = 1 / error_variance;
        cost += error * error * weight;
        product *= error_variance;
        if (product < 1e-200 || product > 1e200) {
            cost += std::log(std::exchange(product, 1));
        }

        value += value_variance * weight * error;
        slope += covariance * weight * error;
        slope_variance -= covariance * covariance * weight;
        covariance *= seen.variance * weight;
        value_variance *= seen.variance * weight;
    }
    return cost + std::log(product);
}

} // namespace

curve::curve(std::vector<point> points) : d_points(std::move(points))
{
    if (d_points.size() == 1) {
        d_points.push_back({ d_points[0].time + 1, d_points[0].value });
    }
}

double curve::at(double time) const
{
    const auto right = std::partition_point(
        d_points.begin() + 1, d_points.end() - 1, [&](const point& p) { return p.time < time; });
    const auto left = right - 1;
    return left->value +
           (right->value - left->value) * (time - left->time) / (right->time - left->time);
}

double curve::mean_slope() const
{
    return (d_points.back().value - d_points.front().value) /
           (d_points.back().time - d_points.front().time);
}

curve smooth(const std::vector<observation>& observations,
             const std::vector<drift_model>& models,
             double period)
{
    std::vector<prediction> best;
    std::vector<prediction> trial;
    double best_cost = 0;
    for (const auto& model : models) {
        const double cost = filter_forward(observations, model, period, trial);
        if (!best.empty() && !(cost < best_cost)) {
            break;
        }
        best_cost = cost;
        best.swap(trial);
    }

    // The Bryson-Frazier backward pass, which inverts no matrix.
    std::vector<curve::point> points(observations.size());
    double value_adjoint = 0;
    double slope_adjoint = 0;
    double later = observations.back().time;
    for (std::size_t j = points.size(); j-- > 0;) {
        const prediction& p = best[j];
        slope_adjoint += (later - observations[j].time) * value_adjoint;
        later = observations[j].time;
        value_adjoint +=
            (p.error - p.value_variance * value_adjoint - p.covariance * slope_adjoint) /
            p.error_variance;
        points[j] = { later,
                      p.value + p.value_variance * value_adjoint + p.covariance * slope_adjoint };
    }
    return curve(std::move(points));
}

} // namespace gr::barneswall::modem
