// SPDX-License-Identifier: GPL-3.0-or-later
#include "stream_buffer.h"

#include "clicks.h"
#include "modem/dsp/filter_design.h"
#include "modem/format/pulse.h"
#include "tones.h"

#include <algorithm>

namespace gr::barneswall::modem {
namespace {

constexpr int most_kept_rate = 4;

//! Flat to 1.2 symbol rates, and 80 dB down from 2.8, which would alias into that band.
resampler decimator(int samples_per_symbol)
{
    const kaiser_low_pass shape{ most_kept_rate / 2.0, 2, 8 };
    return { samples_per_symbol, most_kept_rate, shape.reach, shape };
}

//! A Hann window one symbol long, which is 6 dB down at one symbol rate.
resampler broad_filter(int rate)
{
    return { rate, 2, 1, [](double time) {
                return std::abs(time) < 0.5 ? 1 + std::cos(2 * pi * time) : 0;
            } };
}

//! \p count of \p in from \p first on, which may be negative, less \p dc. Beyond \p in, zeros.
samples copy_without_dc(const sample* in,
                        std::ptrdiff_t size,
                        std::ptrdiff_t first,
                        std::ptrdiff_t count,
                        sample dc,
                        levelling level = {})
{
    samples out = unset_samples(count);
    const auto begin = std::clamp<std::ptrdiff_t>(-first, 0, count);
    const auto end = std::clamp(size - first, begin, count);
    std::fill_n(out.begin(), begin, sample());
    if (begin < end) {
        level_samples(in + first + begin, dc, level, end - begin, &out[begin]);
    }
    std::fill(out.begin() + end, out.end(), sample());
    return out;
}

} // namespace

stream_buffer::stream_buffer(int samples_per_symbol, int silence)
    : d_rate(std::min(samples_per_symbol, most_kept_rate)),
      d_unused_filter(matched_filter(d_rate)),
      d_filter(d_unused_filter),
      d_first(-silence),
      d_raw(silence / 2 * d_rate),
      d_filtered(silence)
{
    if (samples_per_symbol > d_rate) {
        d_decimator = decimator(samples_per_symbol);
    }
    if (d_rate > 2) {
        d_broad_filter = broad_filter(d_rate);
    }
}

void stream_buffer::append(const sample* in, std::size_t count)
{
    const std::size_t old = d_raw.size();
    if (d_decimator) {
        d_sane.keep_last(0);
        copy_sane(in, count, d_sane.grow(count));
        d_decimator->append(d_sane.data(), count, d_raw);
    } else {
        copy_sane(in, count, d_raw.grow(count));
    }
    d_filter.append(d_raw.data() + old, d_raw.size() - old, d_filtered);
    if (d_broad_filter) {
        d_broad.keep_last(0);
        d_broad_filter->append(d_raw.data() + old, d_raw.size() - old, d_broad);
    }
}

void stream_buffer::forget(position needed)
{
    const position symbols = (needed - d_first) / 2 - pulse_reach - 1;
    // Only when it frees more than it moves.
    if (4 * symbols < end() - d_first) {
        return;
    }
    d_first += 2 * symbols;
    d_raw.drop(d_rate * symbols);
    d_filtered.drop(2 * symbols);
}

samples stream_buffer::excerpt(const excerpt_request& request) const
{
    const auto& [wanted, own, limit, tuning, clean, level] = request;
    if (tuning == 0 && !clean) {
        return copy_without_dc(d_filtered.data(),
                               std::min(limit, end()) - d_first,
                               wanted.first - d_first,
                               wanted.end - wanted.first,
                               mean(filtered(own.first), own.size()),
                               level);
    }
    samples signal = filter_again(request);
    if (clean) {
        remove_tones(signal, own.first - wanted.first, own.size());
    }
    level_samples(signal.data(), 0, level, signal.size(), signal.data());
    return signal;
}

samples stream_buffer::filter_again(const excerpt_request& request) const
{
    const auto& [wanted, own, limit, tuning, clean, level] = request;
    const auto raw_index = [&](position at) { return (at - d_first) * d_rate / 2; };
    // On a whole symbol, like the stream's own filter.
    const position first = (wanted.first & ~position{ 1 }) - 2 * pulse_reach;
    const position count = raw_index(wanted.end + 2 * pulse_reach + 2) - raw_index(first);
    const sample* own_samples = d_raw.data() + raw_index(own.first);
    const std::size_t own_count = own.size() * d_rate / 2;
    samples raw = copy_without_dc(d_raw.data(),
                                  raw_index(std::min(limit, end()) + 2 * pulse_reach),
                                  raw_index(first),
                                  count,
                                  clean ? mean_without_clicks(own_samples, own_count)
                                        : mean(own_samples, own_count));
    rotate(raw, -tuning / d_rate);
    if (clean) {
        remove_clicks(raw, d_rate);
    }

    sample_queue signal;
    resampler(d_unused_filter).append(raw.data(), raw.size(), signal);
    const sample* kept = signal.data() + (wanted.first - first);
    return { kept, kept + wanted.size() };
}

} // namespace gr::barneswall::modem
