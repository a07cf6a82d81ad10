// SPDX-License-Identifier: GPL-3.0-or-later
#include "samples.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>

namespace gr::barneswall::modem {

sample mean(const sample* x, std::size_t count)
{
    std::complex<double> sum;
    for (std::size_t k = 0; k < count; ++k) {
        sum += x[k];
    }
    return sample(sum / static_cast<double>(count));
}

std::complex<double> correlate(const sample* a, const sample* b, std::size_t count)
{
    // Single precision is good for only so many terms.
    constexpr std::size_t run = 1024;
    std::complex<double> sum;
    for (std::size_t k = 0; k < count; k += run) {
        sample part;
        volk_32fc_x2_conjugate_dot_prod_32fc(&part, a + k, b + k, std::min(run, count - k));
        sum += part;
    }
    return sum;
}

samples oscillator(double step, std::size_t count)
{
    constexpr std::size_t run = 64;
    const auto turn = std::polar(1.0, step);
    std::array<sample, run> first_run;
    std::complex<double> run_turn = 1;
    for (auto& value : first_run) {
        value = sample(run_turn);
        run_turn *= turn;
    }

    samples out(count);
    std::complex<double> start = 1;
    for (std::size_t k = 0; k < count; k += run, start *= run_turn) {
        for (std::size_t j = 0; j < std::min(run, count - k); ++j) {
            out[k + j] = times(first_run[j], sample(start));
        }
    }
    return out;
}

} // namespace gr::barneswall::modem
