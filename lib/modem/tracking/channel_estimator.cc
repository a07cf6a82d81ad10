// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel_estimator.h"

#include "modem/acquisition/clicks.h"
#include "modem/dsp/kernels.h"
#include "modem/dsp/long_echoes.h"
#include "noise_tracker.h"

#include <algorithm>
#include <numeric>

namespace gr::barneswall::modem {

channel_estimator::channel_estimator(const aligned_frame& frame,
                                     const frame_layout& layout,
                                     const samples& known,
                                     double noise)
    : d_frame(frame),
      d_layout(layout),
      d_received(
          mix_every_other(&frame.signal[equalizer::behind], -frame.frequency, frame.symbols)),
      d_usual_noise(noise)
{
    if (frame.blanked.empty()) {
        estimate_quickly(known);
        return;
    }
    samples heard = known;
    for (std::size_t k = 0; k < d_received.size(); ++k) {
        heard[k] = frame.blanked[2 * k / loudness_run] ? 0 : known[k];
    }
    estimate_quickly(heard);
}

void channel_estimator::estimate_quickly(const samples& known)
{
    const auto positions = d_layout.known_positions(d_frame.symbols);
    // With the pilots alone, nothing is gained by following the training more closely than them.
    const auto follow_pilots = [&] {
        d_track = track_gain(d_received, known, positions, d_usual_noise, d_layout.pilot_spacing);
    };
    follow_pilots();
    const samples wanted = expected(known, d_layout.training);
    // A frame that was cut off just after its header has nothing worth the training.
    const bool stump = d_frame.symbols < std::min(d_layout.symbols, d_layout.training * 9 / 8);
    if (!stump && make_equalizer(d_layout.training).is_needed(wanted)) {
        equalizer whole = make_equalizer(d_frame.symbols);
        whole.train(wanted);
        d_received = whole.output();
        d_usual_noise = mean_square_error(
            samples(d_received.data(), d_received.data() + wanted.size()), wanted);
        follow_pilots();
    }
}

equalizer channel_estimator::make_equalizer(int symbols) const
{
    return { d_frame.signal.data(),
             static_cast<std::size_t>(symbols),
             d_frame.frequency,
             d_frame.offset,
             d_layout.blocks * block_symbols };
}

void channel_estimator::refine(const samples& known, const slicer& slice)
{
    equalizer whole = make_equalizer(d_frame.symbols);
    if (const samples training = expected(known, d_layout.training);
        d_has_long_echoes || shows_long_echoes(errors_from(training).data(), training)) {
        d_has_long_echoes = true;
        // About 0.1 s of sound at 4000 symbols a second.
        constexpr int longest_echo = 384;
        whole.allow_for(
            undo_long_echoes(whole.phases(), d_received.size(), training, longest_echo));
    }
    // A transmitter's leakage that is too faint to be seen as a tone.
    whole.allow_for(d_track.gains);
    whole.allow_for_a_notch();
    if (d_noise.empty()) {
        follow_noise(known, slice);
    }
    // The gain, the equaliser and the noise are each estimated from the other two.
    for (int round = 0; round < 2; ++round) {
        const samples usable = undamaged(known);
        d_usual_noise = error_power(usable);
        follow_gain(usable);
        const samples wanted = expected(usable, d_received.size());
        whole.train(wanted);
        d_received = whole.output();
        // Slow changes first, from many symbols, and then what is left from few.
        for (const int rows : { 192, 64 }) {
            whole.follow(d_received, wanted, rows);
        }
        d_usual_noise = error_power(usable);
        follow_gain(usable);
        follow_noise(known, slice);
    }
}

samples channel_estimator::expected(const samples& known, std::size_t count) const
{
    samples out = unset_samples(count);
    multiply(known.data(), d_track.gains.data(), count, out.data());
    return out;
}

samples channel_estimator::errors_from(const samples& wanted) const
{
    samples errors = unset_samples(wanted.size());
    known_errors(d_received.data(), wanted.data(), errors.size(), errors.data());
    return errors;
}

double channel_estimator::error_power(const samples& known) const
{
    return mean_square_error(d_received, expected(known, d_received.size()));
}

void channel_estimator::follow_gain(const samples& known)
{
    d_track = track_gain(d_received, known, known_positions(known), d_usual_noise);
}

void channel_estimator::follow_noise(const samples& known, const slicer& slice)
{
    const auto nearest = slice(d_layout.payload_of(symbols()));
    std::vector<int> positions(d_received.size());
    std::iota(positions.begin(), positions.end(), 0);
    positions = d_layout.payload_of(positions);

    std::vector<noise_evidence> evidence(d_received.size());
    std::vector<float> misses;
    // The preamble and the header count only if the payload has too few known symbols.
    for (auto k = static_cast<int>(evidence.size()) - 1; k >= 0; --k) {
        const sample gain = d_track.gains[k];
        evidence[k] = {
            power(d_received[k]), power(gain), power(d_received[k] - times(known[k], gain)), 0
        };
        if (known[k] != sample() && (k >= d_layout.training || misses.size() < 64)) {
            misses.push_back(evidence[k].miss);
        }
    }
    for (std::size_t j = 0; j < positions.size(); ++j) {
        if (noise_evidence& seen = evidence[positions[j]]; known[positions[j]] == sample()) {
            seen.miss = nearest.misses[j] * seen.gain;
            seen.cell = nearest.cells[j] * seen.gain + 1e-12F;
        }
    }
    // The median of Gaussian noise's power is ln 2 times its mean.
    d_usual_noise = std::max(median(std::move(misses)) / std::log(2), least_noise);
    d_noise = track_noise(evidence, d_usual_noise);
}

//! Leaves out the symbols whose noise would mislead a fit that takes all alike.
samples channel_estimator::undamaged(samples known) const
{
    const double most = std::max(6 * d_usual_noise, 0.1);
    for (std::size_t k = 0; k < d_noise.size(); ++k) {
        if (d_noise[k] > most) {
            known[k] = 0;
        }
    }
    return known;
}

samples channel_estimator::symbols() const
{
    samples out = unset_samples(d_received.size());
    divide(d_received.data(), d_track.gains.data(), out.size(), out.data());
    return out;
}

std::vector<float> channel_estimator::weights() const
{
    if (d_noise.empty() && d_track.steady) {
        return {};
    }
    std::vector<float> out(d_received.size());
    scaled_powers(d_track.gains.data(), 1, 0, out.size(), out.data());
    if (!d_noise.empty()) {
        std::transform(out.begin(), out.end(), d_noise.begin(), out.begin(), std::divides<>());
    }
    // The decoder would throw, and nothing that comes over the air may stop the receiver.
    std::replace_if(out.begin(), out.end(), [](float weight) { return !(weight < 1e30F); }, 0.0F);
    return out;
}

std::vector<float> channel_estimator::snrs(const samples& known) const
{
    float scale = 1;
    if (d_noise.empty()) {
        samples wanted = d_layout.known_part_of(known);
        multiply(wanted.data(),
                 d_layout.known_part_of(d_track.gains).data(),
                 wanted.size(),
                 wanted.data());
        scale =
            static_cast<float>(1 / mean_square_error(d_layout.known_part_of(d_received), wanted));
    }
    // The gain is 1 in the preamble, and 26 dB under that its estimate is mostly noise.
    constexpr float least_gain = 0.0025F;
    std::vector<float> out(d_received.size());
    scaled_powers(d_track.gains.data(), scale, least_gain, out.size(), out.data());
    std::transform(
        d_noise.begin(), d_noise.end(), out.begin(), out.begin(), [](float noise, float gain) {
            return gain / noise;
        });
    return out;
}

} // namespace gr::barneswall::modem
