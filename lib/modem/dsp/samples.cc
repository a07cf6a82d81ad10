// SPDX-License-Identifier: GPL-3.0-or-later
#include "samples.h"

#include "kernels.h"

#include <algorithm>

namespace gr::barneswall::modem {

namespace {

//! Adds up part(first, count) over runs, since single precision is good for only so many terms.
template <typename Sum, typename Part>
Sum sum_in_runs(std::size_t count, Part part)
{
    constexpr std::size_t run = 1024;
    Sum sum{};
    for (std::size_t k = 0; k < count; k += run) {
        sum += part(k, std::min(run, count - k));
    }
    return sum;
}

//! Calls write(first, carrier, factor, count, out) for each run of an oscillator, which is the
//! carrier times the factor.
template <typename Write>
samples with_oscillator(double step, std::size_t count, double phase, Write write)
{
    // The first run is made by doubling, and the others from it.
    std::size_t run = 16;
    while (run * run < 16 * count) {
        run *= 2;
    }
    samples first_run = unset_samples(run);
    first_run[0] = 1;
    auto run_phasor = std::polar(1.0, step);
    for (std::size_t done = 1; done < run; done *= 2, run_phasor *= run_phasor) {
        set_scaled(first_run.data(), sample(run_phasor), done, &first_run[done]);
    }

    samples out = unset_samples(count);
    auto start = std::polar(1.0, phase);
    for (std::size_t k = 0; k < count; k += run, start *= run_phasor) {
        write(k, first_run.data(), sample(start), std::min(run, count - k), &out[k]);
    }
    return out;
}

} // namespace

samples every_other(const sample* in, std::size_t count)
{
    samples out = unset_samples(count);
    copy_every_other(in, count, out.data());
    return out;
}

sample mean(const sample* x, std::size_t count)
{
    const auto part = [&](std::size_t k, std::size_t n) { return sum_of(x + k, n); };
    return sample(sum_in_runs<std::complex<double>>(count, part) / static_cast<double>(count));
}

double energy(const sample* x, std::size_t count)
{
    return sum_in_runs<double>(count,
                               [&](std::size_t k, std::size_t n) { return energy_of(x + k, n); });
}

std::vector<int> known_positions(const samples& known, std::size_t first)
{
    std::vector<int> positions;
    for (std::size_t k = first; k < known.size(); ++k) {
        if (known[k] != sample()) {
            positions.push_back(static_cast<int>(k));
        }
    }
    return positions;
}

squared_errors errors_between(const samples& x, const samples& known)
{
    samples errors = unset_samples(x.size());
    const int count = known_errors(x.data(), known.data(), x.size(), errors.data());
    return { energy(errors.data(), x.size()), count };
}

std::complex<double> correlate(const sample* a, const sample* b, std::size_t count)
{
    return sum_in_runs<std::complex<double>>(
        count, [&](std::size_t k, std::size_t n) { return dot(a + k, b + k, n); });
}

samples oscillator(double step, std::size_t count, double phase)
{
    return with_oscillator(
        step, count, phase, [](std::size_t, auto... run) { set_scaled(run...); });
}

samples mix_every_other(const sample* in, double step, std::size_t count, double phase)
{
    return with_oscillator(step, count, phase, [in](std::size_t first, auto... run) {
        multiply_every_other(in + 2 * first, run...);
    });
}

void rotate(samples& x, double step)
{
    if (step != 0) {
        const samples carrier = oscillator(step, x.size());
        multiply(x.data(), carrier.data(), x.size(), x.data());
    }
}

void limit_magnitude(sample* x, std::size_t count, float bound)
{
    // Just under the bound, so that rounding cannot pass it.
    const float limit = 0.99999F * bound;
    if (peak_power(x, count) <= limit * limit) {
        return;
    }
    for (std::size_t k = 0; k < count; ++k) {
        if (power(x[k]) > limit * limit) {
            x[k] *= limit / std::abs(x[k]);
        }
    }
}

float median(std::vector<float> values)
{
    const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    return *middle;
}

double parabola_peak(double before, double middle, double after)
{
    const double bend = 2 * middle - before - after;
    return bend > 0 ? std::clamp((after - before) / (2 * bend), -0.5, 0.5) : 0;
}

} // namespace gr::barneswall::modem
