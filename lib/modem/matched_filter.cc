// SPDX-License-Identifier: GPL-3.0-or-later
#include "matched_filter.h"

#include "format.h"
#include "kernels.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr std::size_t branch_taps = 2 * pulse_reach + 1;

float sane(float part) { return std::abs(part) < 1e15F ? part : 0.0F; }

} // namespace

matched_filter::matched_filter(int samples_per_symbol) : d_branches(samples_per_symbol)
{
    const std::size_t step = d_branches.size();
    const auto fine_taps = pulse(2 * samples_per_symbol);
    std::array<double, 2> dc_gains{};
    for (std::size_t t = 0; t < fine_taps.size(); ++t) {
        dc_gains[t % 2] += fine_taps[t];
    }
    for (std::size_t half = 0; half < 2; ++half) {
        for (auto& branch : d_branches) {
            branch.input.resize(pulse_reach);
            branch.taps[half].resize(branch_taps);
        }
        // Both halves get the same gain at DC, or a large offset would become a tone.
        for (std::size_t t = half * step % 2; t < fine_taps.size(); t += 2) {
            const std::size_t position = (t + half * step) / 2;
            d_branches[position % step].taps[half][position / step] =
                static_cast<float>(fine_taps[t] / dc_gains[t % 2]);
        }
    }
}

void matched_filter::append(const sample* in, std::size_t count, samples& out)
{
    const std::size_t step = d_branches.size();
    for (std::size_t first = 0; first < std::min(step, count); ++first) {
        samples& input = d_branches[(d_next_branch + first) % step].input;
        const std::size_t fresh = (count - first + step - 1) / step;
        input.resize(input.size() + fresh);
        sample* tail = &input[input.size() - fresh];
        for (std::size_t k = 0; k < fresh; ++k) {
            tail[k] = { sane(in[first + k * step].real()), sane(in[first + k * step].imag()) };
        }
    }
    d_next_branch = (d_next_branch + count) % step;
    if (d_branches.back().input.size() < branch_taps) {
        return;
    }

    const std::size_t symbols = d_branches.back().input.size() - branch_taps + 1;
    std::array<samples, 2> halves{ samples(symbols), samples(symbols) };
    for (auto& [input, taps] : d_branches) {
        add_filtered(input.data(), taps[0], symbols, halves[0].data());
        add_filtered(input.data(), taps[1], symbols, halves[1].data());
        input.erase(input.begin(), input.begin() + symbols);
    }
    out.resize(out.size() + 2 * symbols);
    sample* tail = &out[out.size() - 2 * symbols];
    for (std::size_t k = 0; k < symbols; ++k) {
        tail[2 * k] = halves[0][k];
        tail[2 * k + 1] = halves[1][k];
    }
}

} // namespace gr::barneswall::modem
