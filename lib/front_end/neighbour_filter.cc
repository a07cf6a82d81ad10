// SPDX-License-Identifier: GPL-3.0-or-later
#include "neighbour_filter.h"

#include "modem/dsp/filter_design.h"
#include "modem/dsp/kernels.h"

#include <algorithm>

namespace gr::barneswall {
namespace {

// In symbol rates: flat to 0.7, and stopped from 0.85.
constexpr double cutoff = 0.775, transition = 0.15;
constexpr std::size_t block = 256;
// A first look at this many of its outputs spares the filter's cost while there is no neighbour.
constexpr std::size_t probes = 16;
// A neighbour that is weaker than this, against the signal, is left to the matched filter.
constexpr float dominance = 8;

float mean_power(const std::complex<float>* samples, std::size_t count)
{
    return modem::energy_of(samples, count) / static_cast<float>(count);
}

} // namespace

neighbour_filter::neighbour_filter(int samples_per_symbol)
    : d_taps(modem::kaiser_low_pass::with_transition(cutoff / samples_per_symbol,
                                                     transition / samples_per_symbol)
                 .bank(1)[0]),
      d_probe(d_taps),
      d_reach(d_taps.size() / 2),
      d_input(d_reach),
      d_narrow(block)
{
}

std::size_t neighbour_filter::latency() const { return block + d_reach; }

bool neighbour_filter::is_crowded(std::size_t first)
{
    const float power = mean_power(&d_input[first], block);
    const auto* window = &d_input[first - d_reach];
    // With no neighbour, the first few probes settle it.
    const float enough = power / dominance * static_cast<float>(probes);
    float inside = 0;
    for (std::size_t j = 0; j < probes && inside < enough; ++j) {
        inside += modem::power(d_probe.filter(window + j * (block / probes)));
    }
    bool crowded = inside < enough;
    if (crowded) {
        // Several times as fast as gr-filter, where every output is wanted.
        modem::set_filtered(window, d_taps, block, d_narrow.data());
        crowded = power > dominance * mean_power(d_narrow.data(), block);
    }
    d_calm_power = crowded ? 0 : power;
    return crowded;
}

void neighbour_filter::append(const front_end::samples& in, front_end::samples& out)
{
    modem::append_samples(d_input, in.data(), in.size());
    std::size_t first = d_reach;
    for (; first + latency() <= d_input.size(); first += block) {
        const auto* chosen = is_crowded(first) ? d_narrow.data() : &d_input[first];
        const std::size_t given = std::min(d_given, block);
        modem::append_samples(out, chosen + given, block - given);
        d_given -= given;
    }
    d_input.erase(d_input.begin(), d_input.begin() + (first - d_reach));

    // A stream may pause after a burst, whose end must then not be left waiting here.
    const std::size_t waiting = d_input.size() - d_reach - d_given;
    const auto* rest = d_input.data() + d_reach + d_given;
    if (waiting > 0 && mean_power(rest, waiting) < dominance * d_calm_power) {
        modem::append_samples(out, rest, waiting);
        d_given += waiting;
    }
}

} // namespace gr::barneswall
