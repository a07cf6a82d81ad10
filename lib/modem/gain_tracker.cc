// SPDX-License-Identifier: GPL-3.0-or-later
#include "gain_tracker.h"

#include "smoother.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

// Symbols that are taken to share one gain.
constexpr std::size_t segment = 8;

struct measurement {
    double time;
    sample gain;
    double energy;
};

std::vector<measurement> measure(const samples& received, const samples& known)
{
    std::vector<measurement> measurements;
    for (std::size_t first = 0; first < received.size(); first += segment) {
        sample sum;
        float energy = 0;
        float moment = 0;
        for (std::size_t k = first; k < std::min(first + segment, received.size()); ++k) {
            sum += times_conj(received[k], known[k]);
            energy += power(known[k]);
            moment += power(known[k]) * static_cast<float>(k - first);
        }
        if (energy > 0) {
            measurements.push_back(
                { static_cast<double>(first) + moment / energy, sum / energy, energy });
        }
    }
    return measurements;
}

std::vector<drift_model> wandering(double slope_variance, std::initializer_list<double> walks)
{
    std::vector<drift_model> models;
    for (const double walk : walks) {
        models.push_back({ slope_variance, walk, walk * 1e-6 });
    }
    return models;
}

} // namespace

gain_track track_gain(const samples& received, const samples& known, double noise)
{
    static const auto phase_models = wandering(4e-6, { 1e-9, 3e-7, 5e-6, 5e-5, 5e-4 });
    static const auto amplitude_models = wandering(1e-12, { 1e-10, 3e-7, 3e-5 });

    const auto measurements = measure(received, known);
    std::vector<observation> seen;
    seen.reserve(measurements.size());
    for (const auto& m : measurements) {
        seen.push_back({ m.time, std::arg(m.gain), noise / (2 * m.energy) });
    }
    const curve phase = smooth(seen, phase_models, 2 * pi);
    samples gains(seen.size());
    for (std::size_t j = 0; j < seen.size(); ++j) {
        gains[j] = phasor(phase[j]);
        seen[j].value = times_conj(measurements[j].gain, gains[j]).real();
    }
    const curve amplitude = smooth(seen, amplitude_models);
    for (std::size_t j = 0; j < seen.size(); ++j) {
        // Where the signal has gone, dividing by the gain must still give numbers.
        gains[j] *= static_cast<float>(std::max(amplitude[j], 0.01));
    }

    gain_track track{ samples(received.size(), gains.back()), phase.mean_slope() };
    int k = 0;
    for (std::size_t j = 0; j + 1 < seen.size(); ++j) {
        const auto span = static_cast<float>(seen[j + 1].time - seen[j].time);
        const sample step = (gains[j + 1] - gains[j]) / span;
        for (sample gain = gains[j] + step * static_cast<float>(k - seen[j].time);
             k < seen[j + 1].time;
             gain += step) {
            track.gains[k++] = gain;
        }
    }
    return track;
}

} // namespace gr::barneswall::modem
