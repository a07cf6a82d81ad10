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
    //! The inverse of the error's variance.
    double weight;
};

class forward_filter
{
public:
    forward_filter(const std::vector<observation>& observations, const drift_model& model)
        : predictions(observations.size()),
          d_model(model),
          d_value(observations.front().value),
          d_slope_variance(model.slope_variance)
    {
    }

    //! Takes observation \p index, which comes \p dt after the last.
    void step(std::size_t index, const observation& seen, double dt, double period)
    {
        const double slope_gain = d_model.slope_walk * dt;
        d_value += d_slope * dt;
        d_variance += dt * (d_model.value_walk + 2 * d_covariance +
                            dt * (d_slope_variance + slope_gain * (1.0 / 3)));
        d_covariance += dt * (d_slope_variance + slope_gain / 2);
        d_slope_variance += slope_gain;

        double error = seen.value - d_value;
        if (period > 0 && std::abs(error) > period / 2) {
            error -= period * std::floor(error / period + 0.5);
        }
        const double error_variance = d_variance + seen.variance;
        const double weight = 1 / error_variance;
        predictions[index] = { d_value, d_variance, d_covariance, error, weight };
        d_cost += error * error * weight;
        d_product *= error_variance;
        if (d_product < 1e-200 || d_product > 1e200) {
            d_cost += std::log(std::exchange(d_product, 1));
        }

        d_value += d_variance * weight * error;
        d_slope += d_covariance * weight * error;
        d_slope_variance -= d_covariance * d_covariance * weight;
        d_covariance *= seen.variance * weight;
        d_variance *= seen.variance * weight;
    }

    //! Minus twice the log-likelihood, but for a constant.
    double cost() const { return d_cost + std::log(d_product); }

    std::vector<prediction> predictions;

private:
    drift_model d_model;
    double d_value;
    double d_slope = 0;
    double d_variance = 1;
    double d_covariance = 0;
    double d_slope_variance;
    double d_cost = 0;
    //! Variances wait here, since a logarithm of each would take most of the time.
    double d_product = 1;
};

//! The predictions of the first model that the next does not beat.
std::vector<prediction> predict(const std::vector<observation>& observations,
                                const std::vector<drift_model>& models,
                                double period)
{
    std::vector<prediction> best;
    double best_cost = 0;
    // Two at a time take hardly longer than one, each of whose steps waits for the last.
    for (std::size_t first = 0; first < models.size(); first += 2) {
        forward_filter calmer(observations, models[first]);
        forward_filter livelier(observations, models[std::min(first + 1, models.size() - 1)]);
        double time = observations.front().time;
        for (std::size_t j = 0; j < observations.size(); ++j) {
            const observation seen = observations[j];
            const double dt = seen.time - std::exchange(time, seen.time);
            calmer.step(j, seen, dt, period);
            livelier.step(j, seen, dt, period);
        }
        for (auto* filter : { &calmer, &livelier }) {
            if (!best.empty() && !(filter->cost() < best_cost)) {
                return best;
            }
            best_cost = filter->cost();
            best = std::move(filter->predictions);
        }
    }
    return best;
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
    const auto best = predict(observations, models, period);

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
            (p.error - p.value_variance * value_adjoint - p.covariance * slope_adjoint) * p.weight;
        points[j] = { later,
                      p.value + p.value_variance * value_adjoint + p.covariance * slope_adjoint };
    }
    return curve(std::move(points));
}

} // namespace gr::barneswall::modem
