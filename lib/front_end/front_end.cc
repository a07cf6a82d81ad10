// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/barneswall/front_end.h>

#include "codec/arguments.h"
#include "dc_remover.h"
#include "modem/dsp/kernels.h"
#include "modem/format/modulator.h"
#include "neighbour_filter.h"
#include "resampler.h"

#include <gnuradio/blocks/rotator.h>

#include <algorithm>
#include <cmath>

namespace gr::barneswall {
namespace {

using samples = front_end::samples;

// Taken at a time, so that the work stays in the cache.
constexpr std::size_t chunk = 8192;

double checked_ratio(double sample_rate, double symbol_rate)
{
    checked_range("symbol_rate", symbol_rate, 1e-9, 1e12);
    // A correction for a crystal may take the ratio just past either limit.
    const double ratio = sample_rate / symbol_rate, least = 2;
    const double most = max_capture_samples_per_symbol;
    if (!(ratio > 0.998 * least && ratio < 1.002 * most)) {
        checked_range("sample_rate / symbol_rate", ratio, least, most);
    }
    return ratio;
}

bool differ(double a, double b) { return std::abs(a / b - 1) > 1e-9; }

} // namespace

class frequency_shifter
{
public:
    //! \p sign is that of the shift for a positive offset.
    frequency_shifter(double sample_rate, double offset, int sign)
        : d_sample_rate(sample_rate), d_sign(sign)
    {
        set_offset(offset);
    }

    void set_offset(double offset)
    {
        checked_range("offset", offset, -d_sample_rate / 2, d_sample_rate / 2);
        d_rotator.set_phase_incr(
            std::complex<float>(std::polar(1.0, d_sign * 2 * modem::pi * offset / d_sample_rate)));
        // Once it has turned, stopping would make the phase jump.
        d_needed = d_needed || offset != 0;
    }

    bool needed() const { return d_needed; }

    void apply(samples& signal)
    {
        if (d_needed) {
            d_rotator.rotateN(signal.data(), signal.data(), static_cast<int>(signal.size()));
        }
    }

private:
    double d_sample_rate;
    int d_sign;
    bool d_needed = false;
    gr::blocks::rotator d_rotator;
};

struct front_end::impl {
    dc_remover dc;
    frequency_shifter shift;
    neighbour_filter neighbours;
    std::unique_ptr<resampler> resample{};
    samples tuned{}, resampled{};
};

front_end::front_end(double sample_rate, double symbol_rate, double offset, int samples_per_symbol)
{
    const double from = checked_ratio(sample_rate, symbol_rate);
    const int to = modem::checked_samples_per_symbol(samples_per_symbol);
    d_impl = std::make_unique<impl>(
        impl{ dc_remover(from), frequency_shifter(sample_rate, offset, -1), neighbour_filter(to) });
    if (differ(from, to)) {
        d_impl->resample = std::make_unique<resampler>(from, to);
    }
}

front_end::~front_end() = default;

samples front_end::process(const std::complex<float>* in, std::size_t count)
{
    auto& [dc, shift, neighbours, resample, tuned, resampled] = *d_impl;
    samples out;
    out.reserve(static_cast<std::size_t>(count / ratio()) + neighbours.latency());
    for (std::size_t done = 0; done < count; done += chunk) {
        tuned.resize(std::min(chunk, count - done));
        modem::copy_sane(in + done, tuned.size(), tuned.data());
        // With no shift, the receiver does better: it fits the DC within each burst.
        if (shift.needed()) {
            dc.apply(tuned);
        }
        shift.apply(tuned);
        if (resample) {
            resampled.clear();
            resample->append(tuned, resampled);
        }
        neighbours.append(resample ? resampled : tuned, out);
    }
    return out;
}

samples front_end::flush()
{
    const auto& resample = d_impl->resample;
    const auto held = static_cast<std::size_t>((d_impl->neighbours.latency() + 1) * ratio());
    const samples silence(held + (resample ? resample->reach() + 1 : 0));
    return process(silence.data(), silence.size());
}

void front_end::set_offset(double offset) { d_impl->shift.set_offset(offset); }

double front_end::ratio() const
{
    const auto& resample = d_impl->resample;
    return resample ? resample->ratio() : 1;
}

struct back_end::impl {
    frequency_shifter shift;
    int samples_per_symbol;
    float amplitude;
    std::unique_ptr<resampler> resample{};
};

back_end::back_end(double sample_rate, double symbol_rate, double offset, double amplitude)
{
    const double to = checked_ratio(sample_rate, symbol_rate);
    const int nearest = static_cast<int>(std::lround(to));
    const bool direct = !differ(to, nearest) && nearest <= modem::most_samples_per_symbol;
    // At 4 samples a symbol the images are far away, and the filter is short.
    d_impl = std::make_unique<impl>(impl{ frequency_shifter(sample_rate, offset, 1),
                                          direct ? nearest : 4,
                                          static_cast<float>(amplitude) });
    if (!direct) {
        d_impl->resample = std::make_unique<resampler>(d_impl->samples_per_symbol, to);
    }
}

back_end::~back_end() = default;

int back_end::samples_per_symbol() const { return d_impl->samples_per_symbol; }

samples back_end::process(const std::complex<float>* in, std::size_t count)
{
    auto& [shift, samples_per_symbol, amplitude, resample] = *d_impl;
    samples out;
    if (resample) {
        resample->append(samples(in, in + count), out);
    } else {
        out.assign(in, in + count);
    }
    shift.apply(out);
    if (resample || shift.needed()) {
        // The waveform may peak between the old samples, and turning adds rounding.
        modem::limit_magnitude(out.data(), out.size(), amplitude);
    }
    return out;
}

samples back_end::flush()
{
    const samples silence(d_impl->resample ? d_impl->resample->reach() : 0);
    return process(silence.data(), silence.size());
}

} // namespace gr::barneswall
