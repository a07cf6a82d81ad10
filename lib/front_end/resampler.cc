// SPDX-License-Identifier: GPL-3.0-or-later
#include "resampler.h"

#include "modem/dsp/filter_design.h"
#include "modem/dsp/samples.h"

#include <algorithm>

namespace gr::barneswall {
namespace {

// Filters a symbol. Taking the nearest leaves an error 75 dB under a close neighbour.
constexpr double grid = 16384;
// In symbol rates: the signal's edge, and that edge with the largest carrier offset.
constexpr double edge = 0.675, shifted_edge = edge + 0.5;
// VOLK takes taps this many at a time, and the rest slowly.
constexpr std::size_t tap_multiple = 16;

} // namespace

resampler::resampler(double from, double to) : d_ratio(from / to)
{
    // Whatever folds about the lower rate's limit lands outside the band that is passed.
    const double limit = std::min(from, to) / 2;
    const double margin = std::max(1 - edge, limit - shifted_edge);
    const int phases = static_cast<int>(std::ceil(grid / from));
    const auto shape = modem::kaiser_low_pass::with_transition(limit / from, 2 * margin / from);
    d_reach = shape.reach;

    const std::size_t length = (2 * d_reach / tap_multiple + 1) * tap_multiple;
    d_bank.reserve(phases);
    for (auto& taps : shape.bank(phases)) {
        // gr-filter's first tap is for the newest sample.
        std::reverse(taps.begin(), taps.end());
        taps.resize(length);
        d_bank.emplace_back(taps);
    }
    d_input.resize(length - 1 - d_reach);
    // So that rounding down finds the nearest.
    d_position = 0.5 / phases;
}

void resampler::append(const front_end::samples& in, front_end::samples& out)
{
    modem::append_samples(d_input, in.data(), in.size());
    const auto starts = static_cast<double>(d_input.size()) - d_bank[0].ntaps() + 1;
    const auto phases = static_cast<double>(d_bank.size());
    for (; d_position < starts; d_position += d_ratio) {
        const auto start = static_cast<std::ptrdiff_t>(d_position);
        const auto phase = static_cast<int>((d_position - static_cast<double>(start)) * phases);
        out.push_back(d_bank[phase].filter(&d_input[start]));
    }
    const auto done = static_cast<std::ptrdiff_t>(d_position);
    d_input.erase(d_input.begin(), d_input.begin() + done);
    d_position -= static_cast<double>(done);
}

} // namespace gr::barneswall
