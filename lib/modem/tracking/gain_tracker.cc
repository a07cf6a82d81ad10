// SPDX-License-Identifier: GPL-3.0-or-later
#include "gain_tracker.h"

#include "modem/dsp/kernels.h"
#include "modem/dsp/smoother.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr double one_db = 1.12;

struct measurement {
    double time;
    sample gain;
    double energy;
};

std::vector<measurement> measure(const samples& received,
                                 const samples& known,
                                 const std::vector<int>& positions,
                                 double noise,
                                 int segment)
{
    // Segments are joined until their phase is safe to unwrap.
    const double enough_energy = std::min(4 * noise, 32.0);
    std::vector<measurement> measurements;
    measurements.reserve(received.size() / segment + 1);
    sample sum;
    float energy = 0;
    double moment = 0;
    for (auto next = positions.begin(); next != positions.end();) {
        for (const int end = (*next / segment + 1) * segment;
             next != positions.end() && *next < end;
             ++next) {
            sum += times_conj(received[*next], known[*next]);
            energy += power(known[*next]);
            moment += power(known[*next]) * static_cast<double>(*next);
        }
        if (energy > (next != positions.end() ? enough_energy : 0)) {
            measurements.push_back({ moment / energy, sum / energy, energy });
            sum = energy = 0;
            moment = 0;
        }
    }
    if (measurements.empty()) {
        measurements.push_back({ 0, 1, 1 });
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

gain_track track_gain(const samples& received,
                      const samples& known,
                      const std::vector<int>& positions,
                      double noise,
                      int segment)
{
    // Variances a symbol. A linewidth of W symbol rates walks the phase by 2 pi W, so these reach
    // about 1e-4. The preamble leaves the frequency within 2e-3 radians a symbol.
    static const auto phase_models = wandering(4e-6, { 1e-9, 3e-7, 5e-6, 5e-5, 5e-4 });
    static const auto amplitude_models = wandering(1e-12, { 1e-10, 3e-7, 3e-5 });

    const auto measurements = measure(received, known, positions, noise, segment);
    std::vector<observation> seen;
    seen.reserve(measurements.size());
    for (const auto& m : measurements) {
        // In a fade the phase is less sure.
        const double strength = std::clamp(std::sqrt(power(m.gain)), 0.01F, 2.0F);
        seen.push_back({ m.time, std::arg(m.gain), noise / (2 * m.energy * strength) });
    }
    const curve phase = smooth(seen, phase_models, 2 * pi);
    samples gains(seen.size());
    std::vector<double> instants(seen.size());
    for (std::size_t j = 0; j < seen.size(); ++j) {
        gains[j] = phasor(phase[j]);
        instants[j] = seen[j].time;
        seen[j].value = times_conj(measurements[j].gain, gains[j]).real();
        seen[j].variance = noise / (2 * measurements[j].energy);
    }
    const curve amplitude = smooth(seen, amplitude_models);
    double least = amplitude[0];
    double most = least;
    for (std::size_t j = 0; j < seen.size(); ++j) {
        least = std::min(least, amplitude[j]);
        most = std::max(most, amplitude[j]);
        // Where the signal has gone, dividing by the gain must still give numbers.
        gains[j] *= static_cast<float>(std::max(amplitude[j], 0.01));
    }

    gain_track track{ unset_samples(received.size()), phase.mean_slope(), most < one_db * least };
    std::fill_n(track.gains.begin(), static_cast<int>(std::ceil(instants[0])), gains[0]);
    join_by_lines(gains.data(), instants.data(), gains.size(), track.gains.data());
    const auto k = static_cast<int>(std::ceil(instants.back()));
    // The carrier goes on turning after the last measurement.
    const samples carrier = oscillator(track.frequency, received.size() - k);
    const sample last = times(gains.back(), phasor(track.frequency * (k - seen.back().time)));
    std::transform(carrier.begin(), carrier.end(), track.gains.begin() + k, [&](sample rotation) {
        return times(last, rotation);
    });
    return track;
}

} // namespace gr::barneswall::modem
