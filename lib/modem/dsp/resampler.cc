// SPDX-License-Identifier: GPL-3.0-or-later
#include "resampler.h"

#include "kernels.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::barneswall::modem {

resampler::resampler(
    int in_rate, int out_rate, int reach, const std::function<double(double)>& shape, gain scaling)
{
    // The pattern of taps repeats several times a symbol if the rates have a common factor.
    const int periods = std::gcd(in_rate, out_rate);
    in_rate /= periods;
    out_rate /= periods;
    reach *= periods;
    d_span = 2 * reach + 1;
    d_branches.assign(in_rate, { sample_queue(reach), std::vector<filter>(out_rate) });
    for (int phase = 0; phase < out_rate; ++phase) {
        std::vector<std::pair<int, double>> taps;
        double dc_gain = 0;
        for (int t = 0; t < in_rate * (2 * reach + 1); ++t) {
            const double time =
                1.0 * (t * out_rate - phase * in_rate) / (in_rate * out_rate) - reach;
            if (const double tap = std::abs(time) <= reach ? shape(time / periods) : 0; tap != 0) {
                taps.emplace_back(t, tap);
                dc_gain += tap;
            }
        }
        const double scale = scaling == gain::unit_dc ? 1 / dc_gain : 1;
        for (const auto& [t, tap] : taps) {
            filter& part = d_branches[t % in_rate].filters[phase];
            if (part.taps.empty()) {
                part.skipped = t / in_rate;
            }
            part.taps.resize(t / in_rate - part.skipped);
            part.taps.push_back(static_cast<float>(tap * scale));
        }
    }
}

void resampler::append(const sample* in, std::size_t count, sample_queue& out)
{
    const std::size_t step = d_branches.size();
    for (std::size_t first = 0; first < std::min(step, count); ++first) {
        sample_queue& input = d_branches[(d_next_branch + first) % step].input;
        const std::size_t fresh = (count - first + step - 1) / step;
        if (step == 1) {
            input.append(in, count);
        } else if (step == 2) {
            copy_every_other(in + first, fresh, input.grow(fresh));
        } else {
            copy_strided(in + first, step, fresh, input.grow(fresh), 1);
        }
    }
    d_next_branch = (d_next_branch + count) % step;
    if (d_branches.back().input.size() < d_span) {
        return;
    }

    const std::size_t periods = d_branches.back().input.size() - d_span + 1;
    const std::size_t phases = d_branches[0].filters.size();
    sample* fresh = out.grow(phases * periods);
    if (phases == 1) {
        make_phase(0, periods, fresh);
    } else {
        for (std::size_t phase = 0; phase < phases; ++phase) {
            samples sums = unset_samples(periods);
            make_phase(phase, periods, sums.data());
            copy_strided(sums.data(), 1, periods, fresh + phase, phases);
        }
    }
    for (auto& branch : d_branches) {
        branch.input.drop(periods);
    }
}

void resampler::make_phase(std::size_t phase, std::size_t count, sample* out) const
{
    bool first = true;
    for (const auto& [input, filters] : d_branches) {
        if (const auto& [skipped, taps] = filters[phase]; !taps.empty()) {
            (std::exchange(first, false) ? set_filtered
                                         : add_filtered)(input.data() + skipped, taps, count, out);
        }
    }
}

} // namespace gr::barneswall::modem
